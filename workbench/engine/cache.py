"""Results kept for reuse, within a memory budget."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from workbench.model import Mark, Marks

T = TypeVar("T")
_ENTRY_OVERHEAD_BYTES = 1500


class Cache:
    """Drops the least recently used results first. Safe to share between threads.

    Two threads may compute the same entry at once; they get the same answer, and neither waits.
    """

    def __init__(self, megabytes: float = 48) -> None:
        self.megabytes = megabytes
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Return what is kept under a key, computing it first if need be."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        value = compute()
        size = _ENTRY_OVERHEAD_BYTES + _array_bytes(value)
        with self._lock:
            if key not in self._entries:
                self._entries[key] = value, size
                self._bytes += size
            while self._bytes > self.megabytes * 1e6 and len(self._entries) > 1:
                self._bytes -= self._entries.popitem(last=False)[1][1]
        return value


def _array_bytes(value: object) -> int:
    if isinstance(value, float | int | str):
        return 0
    if isinstance(value, Marks):
        return len(value) * 8 * len(Mark._fields)
    if isinstance(value, np.ndarray):
        return value.base.nbytes if isinstance(value.base, np.ndarray) else value.nbytes
    if isinstance(value, tuple | list):
        return sum(map(_array_bytes, value))
    if isinstance(value, dict):
        return sum(map(_array_bytes, value.values()))
    return sum(map(_array_bytes, getattr(value, "__dict__", {}).values()))
