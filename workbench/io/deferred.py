"""Annotations that are read when first used, so that a long recording opens as fast as a short one."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from workbench.model import Annotations, Floats, InputError


class DeferredAnnotations(Annotations):
    """If they prove unreadable, one annotation at the start says why: it is too late for a warning."""

    _load: Callable[[], Annotations]

    def __init__(self, load: Callable[[], Annotations]) -> None:
        self._load = load

    @cached_property
    def _loaded(self) -> Annotations:
        try:
            return self._load()
        except (InputError, OSError) as error:
            return Annotations(np.zeros(1), np.zeros(1), (f"The annotations could not be read. {error}",))

    @property
    def time(self) -> Floats:
        return self._loaded.time

    @property
    def duration(self) -> Floats:
        return self._loaded.duration

    @property
    def text(self) -> tuple[str, ...]:
        return self._loaded.text
