"""What a cleaning method must declare, and what it is given to work on."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np

from workbench.engine.parameters import Settings, switch
from workbench.engine.tones import NO_TONES, Tones
from workbench.model import Bools, Floats, Marks, Notice

SLOTS = ("baseline", "narrowband", "smoothing", "modulation")
"""The places in a recipe, in the order they run."""
SMOOTHING_SLOTS = SLOTS[2:]
"""Those whose stages could make noise look like a sound trace."""

NO_LINES = "No effect: there is no line to remove here."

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
    tones: Tones = NO_TONES
    """Settled and below Nyquist; there may be none."""
    store: Callable[[Hashable, Callable[[], Any]], Any] = _always_compute
    lead: str = ""
    """The standard name of the lead, or else the channel's own."""
    missing: Bools = field(default_factory=lambda: np.empty(0, bool))
    """The samples of a short dropout, which `x` bridges by a straight line. None of them if not given."""

    def __post_init__(self) -> None:
        if not len(self.missing):
            object.__setattr__(self, "missing", np.zeros(len(self.x), bool))

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Reuse work that depends only on these samples and marks and on `key` while sliders move."""
        return self.store(key, compute)


@dataclass(frozen=True, eq=False)
class Applied:
    """A stage's answer for one block."""

    signal: Floats
    chosen: Mapping[str, float] = field(default_factory=dict)
    """The value that each automatic parameter took, by field name."""
    notices: tuple[Notice, ...] = ()
    """What the user should know of this block, such as a frequency that was left out."""


class Situation(NamedTuple):
    """What a stage meets in a span."""

    tones: Tones
    """Settled and below Nyquist."""
    marks: Marks | None
    """None if the recipe withholds them."""


@dataclass(frozen=True, kw_only=True)
class Stage(Settings):
    """A method with its settings. Subclasses declare their fields with `engine.parameters`."""

    label: ClassVar[str]
    summary: ClassVar[str]
    slot: ClassVar[str]
    references: ClassVar[tuple[str, ...]] = ()
    """The papers that it is based on, each cited in full."""
    rank: ClassVar[int] = 50
    """Place in its slot's list; the lowest is the slot's default."""
    uses_marks: ClassVar[bool] = False
    uses_tones: ClassVar[bool] = False
    for_ecg: ClassVar[bool] = False
    """Whether its automatic settings assume an ECG, so with those it leaves any other signal alone."""
    redraws: ClassVar[bool] = False
    """Whether it is made for noise that hides the beats. Such a stretch is cleaned, and stays flagged."""
    joint: ClassVar[bool] = False
    """Whether it gains from having all the leads of a heart, and so overrides `apply_together`."""
    local: ClassVar[bool] = False
    """Whether tiles match the whole-record answer. Otherwise the method is defined on the tile grid."""
    tile_seconds: ClassVar[float] = 10.0
    stagger_seconds: ClassVar[float] = 0.0
    """Moves the tiles' borders off those of the stages before, so that a margin seldom needs a tile more."""
    fade_seconds: ClassVar[float] = 0.25
    """Neighbouring tiles are cross-faded from this long before their border to this long after."""

    enabled: bool = switch(True, "On", help="Run this step.")

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What these settings mean for any signal, such as that they distort morphology."""
        return ()

    @property
    def automatic(self) -> bool:
        """Whether it chooses any of its settings from the signal."""
        return any(getattr(self, name) is None for name in self.parameters())

    def idle(self, situation: Situation) -> dict[str, str]:
        """Return the fields that can have no effect, each with the reason."""
        if self.slot == "narrowband" and not situation.tones.frequencies:
            return dict.fromkeys(self.parameters(), NO_LINES)
        return {}

    def margin(self, fs: float) -> float:
        """Return the seconds of context needed on each side of the samples that are kept."""
        raise NotImplementedError

    def apply(self, block: Block) -> Applied:
        """Clean a block of any length from one sample up."""
        raise NotImplementedError

    def apply_together(self, blocks: Sequence[Block]) -> Sequence[Applied]:
        """Clean the same span of two or more leads of one heart."""
        return [self.apply(block) for block in blocks]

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
