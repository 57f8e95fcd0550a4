"""What a cleaning method must declare, and what it is given to work on."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from workbench.engine.parameters import Settings, switch
from workbench.engine.tones import Tones
from workbench.model import Floats, Marks

SLOTS = ("baseline", "narrowband", "smoothing", "modulation")
"""The places in a recipe, in the order they run."""

T = TypeVar("T")


def _always_compute(_key: Hashable, compute: Callable[[], Any]) -> Any:
    return compute()


@dataclass(frozen=True, eq=False)
class Block:
    """A tile with its margins, or the part of that between two gaps."""

    x: Floats
    """Finite and read-only, in any unit."""
    fs: float
    start: int = 0
    """Where `x[0]` is in the record."""
    marks: Marks = field(default_factory=Marks)
    """Counted from `x[0]`; the outermost may reach past the ends. Empty when there are no beats."""
    tones: Tones = field(default_factory=lambda: Tones(harmonics=(), extra=()))
    """Settled and below Nyquist; there may be none."""
    store: Callable[[Hashable, Callable[[], Any]], Any] = _always_compute

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Reuse work that depends only on these samples and marks and on `key` while sliders move."""
        return self.store(key, compute)


@dataclass(frozen=True, eq=False)
class Applied:
    """A stage's answer for one block."""

    signal: Floats
    chosen: Mapping[str, float] = field(default_factory=dict)
    """The value that each automatic parameter took, by field name."""
    notes: tuple[str, ...] = ()
    """Anything the user should know, such as a frequency that was left out."""


@dataclass(frozen=True, kw_only=True)
class Stage(Settings):
    """A method with its settings. Subclasses declare their fields with `engine.parameters`."""

    label: ClassVar[str]
    summary: ClassVar[str]
    slot: ClassVar[str]
    rank: ClassVar[int] = 50
    """Place in its slot's list; the lowest is the slot's default."""
    uses_marks: ClassVar[bool] = False
    uses_tones: ClassVar[bool] = False
    caution: ClassVar[str] = ""
    """Set by a method that distorts morphology; shown with its output and written into exports."""
    local: ClassVar[bool] = False
    """Whether tiles match the whole-record answer. Otherwise the method is defined on the tile grid."""
    tile_seconds: ClassVar[float] = 10.0
    stagger_seconds: ClassVar[float] = 0.0
    """Moves the tiles' borders off those of the stages before, so that a margin seldom needs a tile more."""
    fade_seconds: ClassVar[float] = 0.25
    """Neighbouring tiles are cross-faded from this long before their border to this long after."""

    enabled: bool = switch(True, "On", help="Run this step.")

    def margin(self, fs: float) -> float:
        """Return the seconds of context needed on each side of the samples that are kept."""
        raise NotImplementedError

    def apply(self, block: Block) -> Applied:
        """Clean a block of any length from one sample up."""
        raise NotImplementedError

    def response(self, frequencies: Floats, fs: float, tones: Tones) -> Mapping[str, Floats] | None:
        """Return the amplitude gain per wave class, or under "" for all; None if the method is not linear.

        Call it on a stage whose automatic values have been filled in.
        """
        return None

    def filled(self, choices: list[Mapping[str, float]]) -> Self:
        """Return the stage with each automatic parameter at the median of what the blocks chose."""
        changes: dict[str, Any] = {}
        for name, parameter in self.parameters().items():
            if getattr(self, name) is None and (seen := [each[name] for each in choices if name in each]):
                changes[name] = parameter.nearest(float(np.sort(seen)[len(seen) // 2]))
        return replace(self, **changes)
