"""Turn an exception into words for the window."""

import logging

from workbench.model import InputError


def describe(error: BaseException) -> str:
    """Return a message for the user; the trace of an unforeseen error goes to the log."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this."
    logging.getLogger("workbench").error("Unexpected failure", exc_info=error)
    return f"Something went wrong ({type(error).__name__}: {error}). Your work is unchanged."
