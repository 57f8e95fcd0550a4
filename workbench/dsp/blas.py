"""Keeps BLAS to one thread while we compute.

Our matrix products are many and small. Shared among threads they gain nothing, take several times as long
when the cores are busy, and may round differently.
"""

import threading
from contextlib import ContextDecorator
from typing import Any

import scipy.linalg  # noqa: F401  # SciPy has a BLAS of its own, which must be loaded to be found
from threadpoolctl import ThreadpoolController


class _OneThread(ContextDecorator):
    """The limit holds for the whole process, so the first to come sets it and the last to go lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._libraries: ThreadpoolController | None = None
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._libraries = self._libraries or ThreadpoolController().select(user_api="blas")
                self._limit = self._libraries.limit(limits=1)
            self._users += 1

    def __exit__(self, *_error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


one_thread = _OneThread()
"""A decorator or context manager; it may be nested, and used from several threads at once."""
