"""A recording: channels that are read on demand, and what the file says about them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from workbench.model.arrays import Floats
from workbench.model.errors import InputError
from workbench.model.import_settings import ImportSettings
from workbench.model.marks import Marks


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal at its own rate. Voltages are in mV; a unit of "" means that the file states none.

    Attributes
    ----------
    name, unit
        As the file gives them.
    fs, n_samples, duration
        The sampling rate in Hz, and the length in samples and in seconds.
    prefilter
        The filters that the file says were applied, such as "HP:0.05Hz LP:150Hz N:50Hz".

    Examples
    --------
    >>> wb.Channel.from_array(ecg, 500, "II").read(0, 1000).shape
    (1000,)
    """

    name: str
    fs: float
    unit: str
    n_samples: int
    source: Callable[[int, int], Floats] = field(repr=False)
    """Returns samples [start, stop) for 0 <= start < stop <= n_samples; safe to call from any thread."""
    prefilter: str = ""

    @classmethod
    def from_array(cls, samples: ArrayLike, fs: float, name: str = "signal", unit: str = "mV") -> Channel:
        """Wrap samples that are already in memory. Masked ones count as missing."""
        x, rate = np.asarray(samples), np.asarray(fs)
        if x.ndim != 1 or x.dtype.kind not in "fiub":
            raise InputError(
                f"A signal is one row of real numbers, not an array of shape {x.shape} and type {x.dtype}."
            )
        if rate.size != 1 or rate.dtype.kind not in "fiu" or not 0 < rate.item() < np.inf:
            raise InputError(f"The sampling rate must be a positive number of Hz, not {fs!r}.")
        if np.ma.is_masked(samples):
            x = np.where(np.ma.asarray(samples).mask, np.nan, x)
        return cls(name, float(rate.item()), unit, len(x), lambda start, stop: x[start:stop])

    @property
    def duration(self) -> float:
        """Length in seconds."""
        return self.n_samples / self.fs

    def read(self, start: int = 0, stop: int | None = None) -> Floats:
        """Return a fresh float64 copy of the samples in [start, stop) that exist; NaN is missing."""
        start = max(int(start), 0)
        stop = self.n_samples if stop is None else min(int(stop), self.n_samples)
        if stop <= start:
            return np.empty(0)
        samples = np.array(self.source(start, stop), dtype=np.float64)
        samples[np.isinf(samples)] = np.nan
        return samples


@dataclass(frozen=True, eq=False)
class Annotations:
    """The file's own events, in order of time. Times are in seconds from the first sample."""

    time: Floats = field(default_factory=lambda: np.empty(0))
    duration: Floats = field(default_factory=lambda: np.empty(0))
    text: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.text)


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    """Channels with what their file says about them.

    Attributes
    ----------
    name, channels
        A tuple of `Channel`. These two are all that a new one needs.
    start
        The date and time of the first sample, or None.
    annotations
        The file's events: `time` and `duration` in seconds, and `text`.
    marks
        Wave boundaries that came with the file, by channel number.
    warnings
        What the reader found doubtful.

    Examples
    --------
    >>> wb.Recording(name="mine", channels=(wb.Channel.from_array(ecg, 500),)).duration
    20.0
    """

    name: str
    channels: tuple[Channel, ...]
    path: Path | None = None
    """The file that `read` opens to get this recording again."""
    files: tuple[Path, ...] = ()
    """Every file that holds a part of it; an export never overwrites these."""
    format: str = ""
    start: datetime | None = None
    time_of_day: time | None = None
    """The clock at the first sample, where the file gives it without a date and `start` is None."""
    annotations: Annotations = field(default_factory=Annotations)
    marks: Mapping[int, Marks] = field(default_factory=dict)
    measured: Mapping[str, float] = field(default_factory=dict)
    """The device's own figures, of those that the file has: "rate" in beats a minute; "p", "pr", "qrs", "qt"
    and "qtc" in ms; "p_axis", "qrs_axis" and "t_axis" in degrees."""
    identity: Mapping[str, str] = field(default_factory=dict)
    """Whatever could identify the patient, free-text comments included; exported only on request."""
    warnings: tuple[str, ...] = ()
    settings: ImportSettings = field(default_factory=ImportSettings)
    """What `read` was told besides the path."""
    unpacked: Path | None = field(default=None, repr=False)
    """Where the file inside an archive lies while the recording is open."""

    @property
    def duration(self) -> float:
        """Length of the longest channel in seconds."""
        return max((channel.duration for channel in self.channels), default=0.0)

    @property
    def clock_start(self) -> datetime | None:
        """What times of day count from. Its date means nothing unless `start` is known."""
        if self.start or self.time_of_day is None:
            return self.start
        return datetime.combine(date(2000, 1, 1), self.time_of_day)

    def channel_index(self, key: str | int) -> int:
        """Find a channel by its name, in any case, or by its number from 0."""
        names = [channel.name for channel in self.channels]
        if isinstance(key, str):
            for fold in (str, str.casefold):
                if fold(key) in (folded := [fold(name) for name in names]):
                    return folded.index(fold(key))
        if str(key).isdecimal() and int(key) < len(names):
            return int(key)
        raise InputError(f"{self.name} has no channel {key!r}. Its channels are: {', '.join(names)}.")
