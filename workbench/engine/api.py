"""Cleaning and marking for samples that are in memory."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from workbench.dsp.blas import one_thread
from workbench.engine.detector import Detector
from workbench.engine.pipeline import Pipeline
from workbench.engine.recipe import Recipe
from workbench.engine.recipe_file import preset
from workbench.model import Channel, Floats, InputError, Marks


@dataclass(frozen=True, eq=False)
class Cleaned:
    """The result of `clean`."""

    signal: Floats
    removed: Floats
    """The input minus `signal`."""
    recipe: Recipe
    """The recipe with each automatic setting at its typical value; they may vary along the record."""
    notes: tuple[str, ...]
    """What should be known about this result, such as that it is not for morphology."""


@one_thread
def delineate(x: ArrayLike, fs: float) -> Marks:
    """Find the P waves, QRS complexes and T waves of one ECG lead.

    Parameters
    ----------
    x
        The samples, in any unit; NaN is missing.
    fs
        Sampling rate in Hz.
    """
    channel = Channel.from_array(x, fs)
    return Detector(channel).within(0, channel.n_samples)


@one_thread
def clean(
    x: ArrayLike, fs: float, recipe: str | Recipe = "diagnostic", marks: Marks | None = None
) -> Cleaned:
    """Clean a signal, giving the same samples as the window and the command line.

    Parameters
    ----------
    x
        The samples; NaN is missing and stays missing.
    fs
        Sampling rate in Hz.
    recipe
        A `Recipe`, or a preset: diagnostic, hum, denoise, wearable, emg or paper.
    marks
        The waves; found automatically if None. Pass ``Marks()`` for a signal that is not an ECG.
    """
    channel = Channel.from_array(x, fs)
    steps = preset(recipe) if isinstance(recipe, str) else recipe
    if not isinstance(steps, Recipe):
        raise InputError(f"recipe must be a preset's name or a Recipe, not {recipe!r}.")
    if marks is not None and not isinstance(marks, Marks):
        raise InputError(f"marks must be Marks or None, not {type(marks).__name__}.")
    signal, choices = Pipeline(channel, steps, marks).read_all()
    return Cleaned(signal, channel.read() - signal, choices.recipe, steps.cautions + choices.notes)
