"""How long work reports, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called often with the fraction done, 0 to 1. It raises `Cancelled` to stop the work."""


def no_progress(_fraction: float) -> None:
    """Report nothing and never cancel."""
