"""A lesson is a row of steps, and each describes one state of the workbench."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from workbench.engine.marking import MarkEdits
from workbench.engine.parameters import Settings, choice, integer, number, switch
from workbench.engine.recipe import Recipe
from workbench.engine.tones import EXTRA
from workbench.engine.work import LAYOUTS, View
from workbench.lab.lessons.questions import Question
from workbench.lab.noise import Noise
from workbench.lab.synthetic import Heart
from workbench.model import Marks

TEACHING_HEART = Heart(shape="normal", wander=False)
LONGEST_SECONDS = 1e7
MARKS_FS = 1e6
"""A step keeps its marks in microseconds, so that they fit a recording of any rate."""


@dataclass(frozen=True, kw_only=True)
class Staging(Settings):
    """A step's "view": what is on screen."""

    key = "view"

    channel: int = integer(0, "Channel", 0, 9999, help="Of the step's recording, counted from 0.")
    start: float = number(20.0, "Start", 0, LONGEST_SECONDS, unit="s", help="Where the traces begin.")
    seconds: float = number(3.0, "Span", 0.1, LONGEST_SECONDS, unit="s", help="How much of them is shown.")
    amplitude: float = number(1.0, "Height", 0.1, 100, help="Vertical magnification.")
    layout: str = choice("overlaid", "Layout", LAYOUTS, help="Where the raw signal and other leads go.")
    paper: bool = switch(False, "Paper", help="Draw on ECG paper.")
    raw: bool = switch(True, "Raw", help="Draw the raw signal.")
    truth: bool = switch(False, "Truth", help="Draw the signal without its noise.")
    marks: bool = switch(False, "Marks", help="Draw P, QRS and T.")
    removed: bool = switch(False, "Removed", help="Draw raw minus cleaned.")
    weights: bool = switch(False, "Weights", help="Draw λ(t).")
    low_hz: float = number(0.0, "From", 0, EXTRA.high, unit="Hz", help="The spectrum's left end.")
    high_hz: float = number(120.0, "To", 0, EXTRA.high, unit="Hz", help="The spectrum's right end.")

    @classmethod
    def of(cls, view: View, truth: bool, band: tuple[float, float]) -> Staging:
        shown: dict[str, Any] = {name: getattr(view, source) for name, source in _VIEW_FIELDS.items()}
        shown |= {"low_hz": band[0], "high_hz": band[1]}
        for name, value in shown.items():
            if isinstance(value, float):
                shown[name] = cls.parameter(name).nearest(round(float(value), 3))
        return cls(truth=truth, **shown)

    def as_view(self) -> View:
        return View(**{source: getattr(self, name) for name, source in _VIEW_FIELDS.items()})


_VIEW_FIELDS = {name: name for name in ("channel", "start", "seconds", "amplitude", "layout", "paper")} | {
    name: f"show_{name}" for name in ("raw", "marks", "removed", "weights")
}


class StepMarks(NamedTuple):
    """The marks that a step starts with, at `MARKS_FS`."""

    exact: bool = False
    """Start from the synthetic heart's true marks, not the detector's."""
    erased: Marks = Marks()
    placed: Marks = Marks()

    @classmethod
    def of(cls, edits: MarkEdits, fs: float, exact: bool) -> StepMarks:
        return cls(exact, edits.erased.scaled(MARKS_FS / fs), edits.placed.scaled(MARKS_FS / fs))

    def laid_over(self, edits: MarkEdits, fs: float) -> MarkEdits:
        erased = Marks.join([edits.erased, self.erased.scaled(fs / MARKS_FS)])
        return replace(edits, erased=erased).placing(self.placed.scaled(fs / MARKS_FS))


@dataclass(frozen=True, kw_only=True)
class Step:
    text: str
    task: str = ""
    """Something to try, which is not checked."""
    questions: tuple[Question, ...] = ()
    term: str = ""
    """The setting whose control is scrolled to, and whose term of the equation is highlighted at first."""
    recording: str | None = None
    """The name of the recording that the step was made on; None for the synthetic heart."""
    heart: Heart = TEACHING_HEART
    noise: Noise = field(default_factory=Noise)
    marks: StepMarks = field(default_factory=StepMarks)
    recipe: Recipe
    pinned: Recipe | None = None
    view: Staging = field(default_factory=Staging)
    panels: tuple[str, ...] = ()

    def moved_to(self, channel: int, start: float) -> Step:
        """Return the step for a recording that it was not made on, where its drawn marks mean nothing."""
        erased = self.marks.erased.shifted(round((start - self.view.start) * MARKS_FS))
        view = replace(self.view, channel=channel, start=start)
        return replace(self, view=view, marks=StepMarks(self.marks.exact, erased))


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    steps: tuple[Step, ...]
