"""Every method on one span, side by side."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from workbench.engine.cache import Cache
from workbench.engine.recipe import Recipe
from workbench.engine.stage import SLOTS, Stage
from workbench.engine.stages import stage_types
from workbench.lab.trial import Trial


@dataclass(frozen=True)
class Row:
    """What one method gives."""

    method: Stage | None
    """None in the first row, which measures the raw signal."""
    recipe: Recipe
    """Choosing this recipe gives the signal that was measured."""
    measures: Mapping[str, float]
    """By the keys of `scores.MEASURES`; those that need the truth only if the trial has one."""
    seconds: float
    """The time that the method itself took, without reading, marking and the other steps."""

    @property
    def label(self) -> str:
        return self.method.label if self.method else "Raw"

    @property
    def caution(self) -> str:
        """What must be said beside these figures, if anything."""
        return " ".join(self.recipe.cautions)


def row_count() -> int:
    """Return how many rows `compare` yields."""
    return 1 + len(stage_types())


def compare(trial: Trial, recipe: Recipe, *, alone: bool = False) -> Iterator[Row]:
    """Yield the raw signal's row, then one for each method as soon as it is done.

    Each method takes its slot in the recipe, or runs `alone` with the recipe's frequencies. The methods that
    the recipe holds keep their settings; the others have their defaults.
    """
    trial = replace(trial, cache=Cache())
    yield Row(None, Recipe(), trial.measure(Recipe()), 0.0)
    for kind in stage_types().values():
        held = getattr(recipe, kind.slot)
        method = replace(held, enabled=True) if type(held) is kind else kind()
        tried = (_emptied(recipe, SLOTS) if alone else recipe).with_stage(method)
        # A method that an earlier row ran in the same place is cached, so the clock needs a cache of its own.
        timed = replace(trial, cache=Cache()) if type(held) is kind else trial
        seconds = _seconds(timed, tried, method)
        yield Row(method, tried, trial.measure(tried), seconds)


def _seconds(trial: Trial, recipe: Recipe, method: Stage) -> float:
    before = _emptied(recipe, SLOTS[SLOTS.index(method.slot) :])
    fs = trial.channel.fs
    reach = round((method.tile_seconds + method.fade_seconds + method.margin(fs)) * fs)
    trial.pipeline(before).read(trial.start - reach, trial.stop + reach)
    pipeline = trial.pipeline(before.with_stage(method))
    pipeline.fingerprint(trial.start, trial.stop)  # finds the marks and the frequencies
    started = time.perf_counter()
    pipeline.read(trial.start, trial.stop)
    return time.perf_counter() - started


def _emptied(recipe: Recipe, slots: tuple[str, ...]) -> Recipe:
    nothing: dict[str, Any] = dict.fromkeys(slots)
    return replace(recipe, **nothing)
