"""Turn an exception into words for the window."""

import logging
import sys
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

from workbench.model import InputError

P = ParamSpec("P")


def describe(error: BaseException) -> str:
    """Return a message for the user; the trace of an unforeseen error goes to the log."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this."
    logging.getLogger("workbench").error("Unexpected failure", exc_info=error)
    return f"Something went wrong ({type(error).__name__}: {error}). Your work is unchanged."


def guarded(handler: Callable[P, None]) -> Callable[P, None]:
    """Report what a Qt event handler raises: PySide 6.12 crashes on some exceptions that escape one."""

    @wraps(handler)
    def handle(*arguments: P.args, **options: P.kwargs) -> None:
        try:
            handler(*arguments, **options)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)

    return handle
