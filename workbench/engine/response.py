"""The frequency response of a recipe, as far as it has one."""

from typing import NamedTuple

import numpy as np

from workbench.engine.recipe import Recipe
from workbench.engine.stage import Stage
from workbench.model import Channel, Floats

EVEN_POINTS, CLOSE_POINTS = 250, 60
NEAREST_HZ, FARTHEST_HZ = 0.01, 12.0


class Response(NamedTuple):
    frequencies: Floats
    gains: dict[tuple[str, ...], Floats]
    """Amplitude gain by the wave classes that share it; under () if all do. Empty if no stage is linear."""
    left_out: tuple[Stage, ...]
    """The stages that are not linear filters."""


def recipe_response(recipe: Recipe, fs: float, *, has_marks: bool = True) -> Response:
    """Multiply the gains of the linear stages of a recipe whose automatic values have been filled in."""
    frequencies = _frequencies(recipe.tones.frequencies, fs)
    answers = [(stage, stage.response(frequencies, fs, recipe.tones)) for stage in recipe.stages]
    linear = [answer for _, answer in answers if answer is not None]
    classes = dict.fromkeys(name for answer in linear for name in answer if name)
    gains: dict[tuple[str, ...], Floats] = {}
    # Without marks a smoother takes every sample for part of an R wave.
    for name in (classes if classes and has_marks else ["R"]) if linear else []:
        gain = np.prod([answer[name if name in answer else ""] for answer in linear], axis=0)
        alike = next((names for names, other in gains.items() if np.array_equal(gain, other)), ())
        gains.pop(alike, None)
        gains[(*alike, name)] = gain
    if len(gains) == 1:
        gains = {(): gains.popitem()[1]}
    return Response(frequencies, gains, tuple(stage for stage, answer in answers if answer is None))


def _frequencies(tones: tuple[float, ...], fs: float) -> Floats:
    """Return a grid that is fine near 0 Hz and near each tone, where a gain changes fastest."""
    away = np.geomspace(NEAREST_HZ, FARTHEST_HZ, CLOSE_POINTS)
    close = np.add.outer([0.0, *tones], [*-away, 0.0, *away]).ravel()
    return np.union1d(np.linspace(0, fs / 2, EVEN_POINTS), close[(close > 0) & (close < fs / 2)])


def bandwidth_text(recipe: Recipe, channel: Channel) -> str:
    """Say what band the QRS is left with, as a cart does. The recipe's automatic values must be filled in."""
    frequencies, gains, left_out = recipe_response(recipe, channel.fs)
    low, high = 0.0, channel.fs / 2
    for classes, gain in gains.items():
        if (not classes or "R" in classes) and len(passed := frequencies[gain >= 0.5**0.5]):
            low, high = float(passed[0]), float(passed[-1])
    text = f"Bandwidth {float(f'{low:.2g}'):g} to {high:.0f} Hz"
    text += f", not counting {' and '.join(stage.label for stage in left_out)} (no fixed band)" * bool(
        left_out
    )
    return f"{text}." + f" The recorder's filters: {channel.prefilter}." * bool(channel.prefilter)
