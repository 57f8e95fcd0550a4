"""One parameter moved over its whole range, against one measure."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from workbench.engine.parameters import Parameter, Value
from workbench.engine.recipe import Recipe
from workbench.lab.scores import available
from workbench.lab.trial import Trial
from workbench.model import InputError

POINTS = 25


@dataclass(frozen=True)
class Point:
    """One setting of the parameter."""

    value: Value
    score: float
    recipe: Recipe
    """The recipe that moving the slider to `value` gives."""


def sweep_values(parameter: Parameter, points: int = POINTS) -> list[Value]:
    """Return the values that a sweep tries: even steps along the slider, or every option."""
    if parameter.kind == "switch":
        return [False, True]
    if parameter.kind == "choice":
        return list(parameter.choices)
    steps = (parameter.at(fraction) for fraction in np.linspace(0, 1, points).tolist())
    return list(dict.fromkeys(parameter.nearest(float(f"{value:.3g}")) for value in steps))


def sweep(
    trial: Trial, recipe: Recipe, slot: str, name: str, measure: str, points: int = POINTS
) -> Iterator[Point]:
    """Yield a point for each of `sweep_values`, with the step in `slot` switched on."""
    if (step := getattr(recipe, slot)) is None:
        raise InputError(f"The recipe has no {slot} step to sweep.")
    if measure not in (keys := available(trial.truth is not None)):
        raise InputError(f"Cannot measure {measure!r} on this signal. It has: {', '.join(keys)}.")
    step = replace(step, enabled=True)
    values = sweep_values(step.parameter(name), points)
    shown = getattr(trial.pipeline(recipe.with_stage(step)).choices(trial.start, trial.stop).recipe, slot)
    for value in values:
        tried = recipe.with_stage(step.adjusted(name, value, shown))
        yield Point(value, trial.measure(tried, [measure])[measure], tried)
