"""BIOPAC AcqKnowledge files, parsed by bioread."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from workbench.io import limits
from workbench.io.text.table import distinct
from workbench.model import Annotations, Channel, Floats, ImportSettings, InputError, Progress, Recording


def read_biopac(path: Path, _settings: ImportSettings, progress: Progress) -> Recording:
    """Read every channel at its own rate, with the event markers."""
    from bioread.reader import Reader

    # bioread prints what it then reports through read_errors or an exception.
    logging.getLogger("bioread").setLevel(logging.CRITICAL)
    with path.open("rb") as file:
        headers = Reader.read_headers(file)
        if headers.datafile is None:
            raise InputError("It is damaged or is not valid BIOPAC: its headers cannot be read.")
        limits.check_channels(len(headers.datafile.channels))
        limits.check_samples(
            sum(each.point_count for each in headers.datafile.channels), limits.MAX_LOADED_SAMPLES
        )
        limits.check_holds(path.name, headers.data_start_offset + headers.data_length, path.stat().st_size)
        progress(0.1)
        file.seek(0)
        content = Reader.read(file).datafile
    names = distinct([channel.name.strip() for channel in content.channels])
    return Recording(
        name=path.stem,
        channels=tuple(map(_channel, names, content.channels)),
        start=content.earliest_marker_created_at,
        annotations=_markers(content),
        identity={"Journal": content.journal} if content.journal else {},
        warnings=() if content.event_markers is not None else ("Its event markers could not be read.",),
    )


def _channel(name: str, stored: Any) -> Channel:
    counts, scale, offset = stored.raw_data, stored.raw_scale_factor, stored.raw_offset

    def read(start: int, stop: int) -> Floats:
        return counts[start:stop].astype(np.float64) * scale + offset

    return Channel(name, float(stored.samples_per_second), stored.units.strip(), len(counts), read)


def _markers(content: Any) -> Annotations:
    markers = sorted(content.event_markers or (), key=lambda marker: marker.sample_index)
    time = np.array([marker.sample_index for marker in markers], float) / content.samples_per_second
    return Annotations(time, np.zeros(len(time)), tuple(marker.text or marker.type for marker in markers))
