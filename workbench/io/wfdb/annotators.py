"""The annotation files that lie beside a WFDB record."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.io.wfdb.annotations import AnnotationFile, read_annotations
from workbench.model import Annotations, InputError, Marks, Recording

# Reference annotators come first. Only one of each list is shown, or every beat would appear twice.
_EVENT_SUFFIXES = ("atr", "ari", "ecg", "qrsc", "qrs", "gqrs", "wqrs", "sqrs", "xqrs", "ann", "man")
_WAVE_SUFFIXES = ("marks", "q1c", "q2c", "qt1", "qt2", "pu", "pu0", "pu1")
_EXTRA_SUFFIXES = ("apn", "st", "al", "alarm", "not")


def with_annotations(recording: Recording, header: Path, fs: float) -> Recording:
    """Add events and wave marks. A damaged annotation file costs a warning, not the record."""
    leads = {
        path: index
        for index, channel in enumerate(recording.channels)
        if channel.name.isalnum()
        for path in _beside(header, (channel.name.lower(), f"atr_{channel.name.lower()}"))
        if path.suffix[1:] not in _EVENT_SUFFIXES
    }
    events, waves, extras = (
        _beside(header, group) for group in (_EVENT_SUFFIXES, _WAVE_SUFFIXES, _EXTRA_SUFFIXES)
    )
    events = [path for path in events if path not in recording.files and not _is_ishne(path)]
    marks: dict[int, Marks] = {}
    times, labels, warnings = [np.empty(0)], [np.empty(0, object)], []
    for path in dict.fromkeys([*waves[:1], *leads, *events[:1], *extras]):
        if path in recording.files:
            continue
        try:
            file = read_annotations(path)
            rate = file.rate(fs)
        except (InputError, OSError) as error:
            warnings.append(f"The annotations in {path.name} are left out. {error}")
            continue
        found, is_event = _marks(file, rate, recording, leads.get(path), path.suffix.startswith(".q"))
        marks = found | marks
        if path not in leads and path not in waves:
            times.append(file.sample[is_event] / rate)
            labels.append(file.labels()[is_event])
    time = np.concatenate(times)
    order = np.argsort(time, kind="stable")
    return replace(
        recording,
        annotations=Annotations(
            time[order], np.zeros(len(time)), tuple(np.concatenate(labels)[order].tolist())
        ),
        marks=marks,
        files=(*recording.files, *leads, *events, *waves, *extras),
        warnings=(*recording.warnings, *warnings),
    )


def _beside(header: Path, suffixes: tuple[str, ...]) -> list[Path]:
    paths = (header.with_suffix(f".{suffix}") for suffix in suffixes if len(suffix) < 32)
    return [path for path in paths if path.is_file()]


def _is_ishne(path: Path) -> bool:
    """Tell a recording from an annotation file, since both may be called .ecg."""
    try:
        with path.open("rb") as file:
            return file.read(5) == b"ISHNE"
    except OSError:
        return False


def _marks(
    file: AnnotationFile, rate: float, recording: Recording, lead: int | None, all_leads: bool
) -> tuple[dict[int, Marks], np.ndarray]:
    """Return marks by channel, and which annotations are not part of one.

    A file named after a lead marks that lead. The QT database's cardiologists marked both leads at once.
    """
    marks = {}
    is_event = np.ones(len(file.sample), bool)
    bounded = file.bounded_channels()
    for stated in bounded:
        waves, used = file.waves(stated)
        is_event[used] = False
        shared = range(len(recording.channels)) if all_leads and len(bounded) == 1 else [stated]
        for index in shared if lead is None else [lead]:
            if len(waves) and index < len(recording.channels):
                channel = recording.channels[index]
                marks[index] = waves.scaled(channel.fs / rate).within(0, channel.n_samples)
    return marks, is_event
