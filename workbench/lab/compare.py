"""Every method on one span, side by side."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from workbench.engine.cache import Cache
from workbench.engine.recipe import Recipe
from workbench.engine.stage import SLOTS, SMOOTHING_SLOTS, Stage
from workbench.engine.stages import stage_types
from workbench.lab.noise import Noise, noisy_channel
from workbench.lab.trial import Trial
from workbench.model import Channel, InputError

NOISES_FOR = {
    "baseline": ("wander", "brown", "recorded"),
    "narrowband": ("hum",),
    **dict.fromkeys(SMOOTHING_SLOTS, ("white", "pink", "muscle", "recorded")),
}
"""The fields of `Noise` that each step is meant to remove. A recording may hold slow noise or fast."""
_LEVELS = tuple(dict.fromkeys(name for names in NOISES_FOR.values() for name in names))


@dataclass(frozen=True)
class Row:
    """What one method gives."""

    method: Stage | None
    """None in a row that measures the raw signal."""
    recipe: Recipe
    """The recipe with this method. Unless the noise was split, it gives the signal that was measured."""
    measures: Mapping[str, float]
    """By the keys of `scores.MEASURES`; those that need the truth only if the trial has one."""
    seconds: float
    """The time that the method itself took, without reading, marking and the other steps."""
    noises: tuple[str, ...] | None = None
    """The fields of `Noise` that it was scored on, if the noise was split."""
    failure: str = ""
    """Why the method gave nothing."""
    from_recipe: bool = False
    """Whether the method had the settings of the recipe that was given, or else its defaults."""

    @property
    def label(self) -> str:
        return self.method.label if self.method else "Raw"

    @property
    def caution(self) -> str:
        """What must be said beside these figures, if anything."""
        if self.failure:
            return f"It failed. {self.failure}"
        ran = Recipe().with_stage(self.method) if self.method and self.noises is not None else self.recipe
        return " ".join(ran.cautions)


def row_count(*, split: bool = False) -> int:
    """Return how many rows `compare` yields, or `compare_split`."""
    return (len(set(NOISES_FOR.values())) if split else 1) + len(stage_types())


def compare(trial: Trial, recipe: Recipe, *, alone: bool = False) -> Iterator[Row]:
    """Yield the raw signal's row, then one for each method as soon as it is done.

    Each method takes its slot in the recipe, or runs `alone` with the recipe's frequencies. The methods that
    the recipe holds keep their settings; the others have their defaults.
    """
    trial = replace(trial, cache=Cache())
    yield (raw := Row(None, Recipe(), trial.measure(Recipe()), 0.0))
    for method in _methods(recipe):
        row = _row(trial, _emptied(recipe, SLOTS) if alone else recipe, method, raw)
        yield replace(row, from_recipe=_holds(recipe, method))


def compare_split(trial: Trial, recipe: Recipe, noise: Noise, recorded: Channel | None) -> Iterator[Row]:
    """Run each method alone, on the truth under only that part of the noise which its step is meant for.

    Each part has a raw row first. All methods get the trial's marks.
    """
    if trial.truth is None:
        raise InputError("Without a truth the noise cannot be split. Add noise in the Noise lab.")
    methods, cache, bare = _methods(recipe), Cache(), _emptied(recipe, SLOTS)
    if bare.tones.extra is None and noise.frequency in (50, 60):
        # Any further line is then the truth's own, and removing it would cost every method the same.
        bare = replace(bare, tones=replace(bare.tones, extra=()))
    for names in dict.fromkeys(NOISES_FOR.values()):
        present = tuple(name for name in names if getattr(noise, name) and (recorded or name != "recorded"))
        others: dict[str, Any] = {name: 0.0 for name in _LEVELS if name not in present}
        noisy = noisy_channel(trial.truth, replace(noise, level_truth=False, **others), recorded)
        part = replace(trial, channel=noisy, cache=cache)
        yield (raw := Row(None, Recipe(), part.measure(Recipe()), 0.0, present))
        for method in (each for each in methods if NOISES_FOR[each.slot] == names):
            row = _row(part, bare, method, raw)
            yield replace(
                row, recipe=recipe.with_stage(method), noises=present, from_recipe=_holds(recipe, method)
            )


def _holds(recipe: Recipe, method: Stage) -> bool:
    return type(getattr(recipe, method.slot)) is type(method)


def _methods(recipe: Recipe) -> list[Stage]:
    held = {type(stage): replace(stage, enabled=True) for slot in SLOTS if (stage := getattr(recipe, slot))}
    return [held.get(kind) or kind() for kind in list(stage_types().values())]


def _row(trial: Trial, recipe: Recipe, method: Stage, raw: Row) -> Row:
    tried = recipe.with_stage(method)
    # A method that an earlier row ran in the same place is cached, so the clock needs a cache of its own.
    timed = replace(trial, cache=Cache()) if tried == recipe else trial
    try:
        seconds = _seconds(timed, tried, method)
        return Row(method, tried, trial.measure(tried), seconds)
    except InputError as error:
        return Row(method, tried, dict.fromkeys(raw.measures, math.nan), math.nan, failure=str(error))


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
