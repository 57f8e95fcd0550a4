"""What a step asks, and how the answer is checked."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from workbench.lab.lessons.readings import reading

Figures = Mapping[str, float]
"""Readings by name, as they are on screen now."""


class Verdict(NamedTuple):
    right: bool
    text: str


@dataclass(frozen=True, kw_only=True)
class _Asked:
    ask: str
    why: str = ""
    """Shown once the answer is right."""

    @property
    def needs(self) -> tuple[str, ...]:
        """The readings that it is checked against."""
        return ()

    def _right(self, *words: str) -> Verdict:
        return Verdict(True, " ".join([*words, self.why]).strip())


@dataclass(frozen=True, kw_only=True)
class ChoiceQuestion(_Asked):
    choices: tuple[str, ...]
    answer: str

    def check(self, chosen: str) -> Verdict:
        return self._right("Right.") if chosen == self.answer else Verdict(False, "No. Look again.")


@dataclass(frozen=True, kw_only=True)
class NumberQuestion(_Asked):
    """Its answer is whatever is measured when it is given, so it holds on any recording."""

    measure: str
    within: float

    @property
    def needs(self) -> tuple[str, ...]:
        return (self.measure,)

    def check(self, typed: str, figures: Figures) -> Verdict:
        asked, measured = reading(self.measure), figures.get(self.measure, math.nan)
        try:
            given = float(typed.strip().removesuffix(asked.unit).replace(",", ".").replace("−", "-"))
        except ValueError:
            given = math.nan
        if not math.isfinite(given):
            return Verdict(False, f"Type a number{f', in {asked.unit}' * bool(asked.unit)}.")
        if math.isnan(measured):
            return Verdict(False, "That cannot be measured on what is in view. Press Reset.")
        if abs(given - measured) <= self.within:
            return self._right(f"Right: it measures {asked.text(measured)}.")
        return Verdict(False, f"No, it is {self._hint(given, measured)}.")

    def _hint(self, given: float, measured: float) -> str:
        """Below zero, "more" and "less" could mean the value or its size."""
        if given >= 0 and measured >= -self.within:
            return "more than that" if measured > given else "less than that"
        if given >= 0 or measured > self.within:
            return "above zero" if measured > 0 else "below zero"
        return "nearer zero than that" if measured > given else "further below zero than that"


@dataclass(frozen=True, kw_only=True)
class Task(_Asked):
    """Done once every reading lies within its limits; None is no limit."""

    until: tuple[tuple[str, float | None, float | None], ...]

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(name for name, _, _ in self.until)

    def check(self, figures: Figures) -> Verdict:
        states, done = [], True
        for name, low, high in self.until:
            asked, value = reading(name), figures.get(name, math.nan)
            states.append(f"{asked.label}: {asked.text(value)}.")
            done &= (-math.inf if low is None else low) <= value <= (math.inf if high is None else high)
        return self._right("Done.") if done else Verdict(False, " ".join(states))


Question = ChoiceQuestion | NumberQuestion | Task
