"""Cleaned signals on their way to a file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import compress
from pathlib import Path

import numpy as np

from workbench.engine.cache import Cache
from workbench.engine.marking import MarkSource
from workbench.engine.pipeline import Pipeline
from workbench.engine.recipe import Recipe
from workbench.engine.recipe_file import recipe_to_dict
from workbench.io.provenance import Provenance
from workbench.io.writing import Written, write
from workbench.model import Annotations, Channel, InputError, Progress, Recording, no_progress
from workbench.model.leads import derived_leads
from workbench.model.spans import Span, samples_of, span_within


def export_cleaned(
    recording: Recording,
    recipe: Recipe,
    target: Path,
    *,
    channels: Sequence[int] | None = None,
    marks: Mapping[int, MarkSource] | None = None,
    span: Span | None = None,
    identity: bool = False,
    remarks: Sequence[str] = (),
    progress: Progress = no_progress,
) -> Written:
    """Clean a recording as it is written, so that its length costs no memory.

    Returns the files made, and what the user should know about them.

    Parameters
    ----------
    target
        The file to write; its suffix picks the format.
    channels
        Numbered as in the recording, with its derived leads after; all the recorded ones if None.
    marks
        The marks by channel number; a channel that has no entry is marked automatically.
    span
        The seconds to keep. They hold the same samples as that part of the whole.
    identity
        Whether to write what could identify the patient.
    remarks
        What was done to the recording before cleaning; written beside the recipe's cautions.
    """
    fraction = 0.0

    def report(done: float) -> None:
        nonlocal fraction
        fraction = done
        progress(done)

    # Repeating the last report between tiles lets a slow method be cancelled in the middle of a piece.
    cleaning = pipelines(recording, recipe, channels, marks, checkpoint=lambda: progress(fraction))
    cleaned = [pipeline.as_channel() for pipeline in cleaning.values()]
    start, stop = span_within(span, recording)
    offset = samples_of((start, stop), cleaned[0])[0] / cleaned[0].fs
    result = replace(
        recording,
        channels=tuple(_excerpt(channel, (start, stop)) for channel in cleaned),
        start=recording.start and recording.start + timedelta(seconds=offset),
        annotations=_annotations_within(recording.annotations, offset, stop),
        marks={},
    )
    provenance = Provenance(
        recipe=recipe_to_dict(recipe),
        cautions=(*remarks, *recipe.cautions),
        source=recording.name,
        offset=offset,
    )
    return write(result, target, provenance=provenance, identity=identity, progress=report)


def pipelines(
    recording: Recording,
    recipe: Recipe,
    channels: Sequence[int] | None = None,
    marks: Mapping[int, MarkSource] | None = None,
    *,
    checkpoint: Callable[[], None] = lambda: None,
) -> dict[int, Pipeline]:
    """Return the cleaning of each channel by its number, all within one memory budget."""
    available = recording.channels + derived_leads(recording.channels)
    numbers = range(len(recording.channels)) if channels is None else channels
    if not numbers:
        raise InputError("Choose at least one channel.")
    if unknown := [number for number in numbers if not 0 <= number < len(available)]:
        raise InputError(f"{recording.name} has no channel {unknown[0]}.")
    cache = Cache()
    return {
        number: Pipeline(
            available[number], recipe, (marks or {}).get(number), cache=cache, checkpoint=checkpoint
        )
        for number in numbers
    }


def _excerpt(channel: Channel, span: Span) -> Channel:
    first, last = samples_of(span, channel)
    return replace(channel, n_samples=last - first, source=lambda a, b: channel.source(first + a, first + b))


def _annotations_within(annotations: Annotations, start: float, stop: float) -> Annotations:
    ends = annotations.time + annotations.duration
    inside = (annotations.time < stop) & ((annotations.time >= start) | (ends > start))
    begins = np.maximum(annotations.time[inside], start)
    return Annotations(
        begins - start, np.minimum(ends[inside], stop) - begins, tuple(compress(annotations.text, inside))
    )
