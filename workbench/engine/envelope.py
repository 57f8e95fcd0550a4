"""A min/max pyramid, so that a day can be drawn at once without losing a spike."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.model import Floats
from workbench.model.arrays import runs

BUCKET_SECONDS = 0.125
FEWEST_BUCKETS, MOST_BUCKETS = 4000, 2_000_000
LEVEL_FACTORS = (1, 16, 256)
"""Buckets merged at each level. The pyramid is filled in chunks of one top-level bucket."""


@dataclass(frozen=True, eq=False)
class Outline:
    """The lowest and highest value in each column of a picture; NaN where missing or not yet known."""

    time: Floats
    low: Floats
    high: Floats


def outline(time: Floats, low: Floats, high: Floats, columns: int) -> Outline:
    """Merge neighbours until about `columns` remain."""
    starts = np.arange(0, len(time), max(len(time) // columns, 1))
    if not len(starts):
        return Outline(time, low, high)
    return Outline(time[starts], np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts))


class Envelope:
    """The extremes of a signal, filled a chunk at a time, in any order and from any thread."""

    def __init__(self, n_samples: int, fs: float) -> None:
        self._n_samples, self._fs = n_samples, fs
        wanted = np.clip(BUCKET_SECONDS * fs, n_samples / MOST_BUCKETS, n_samples / FEWEST_BUCKETS)
        self._bucket = 2 ** math.ceil(math.log2(max(wanted, 1)))
        self._chunk = self._bucket * LEVEL_FACTORS[-1]
        self._filled = np.zeros(math.ceil(n_samples / self._chunk), bool)
        # Zeros take no memory until they are written.
        self._levels = [
            np.zeros((2, len(self._filled) * LEVEL_FACTORS[-1] // factor), np.float32)
            for factor in LEVEL_FACTORS
        ]

    def missing(self, start: int, stop: int) -> list[tuple[int, int]]:
        """Return the sample spans of the chunks within [start, stop) that are still to be filled."""
        first = start // self._chunk
        chunks = first + np.flatnonzero(~self._filled[first : math.ceil(stop / self._chunk)])
        return [(k * self._chunk, min((k + 1) * self._chunk, self._n_samples)) for k in chunks.tolist()]

    def pending(self, start: int, stop: int) -> Floats:
        """Return (start, stop) rows in seconds of the stretches within [start, stop) that are not filled."""
        first = start // self._chunk
        chunks = first + runs(~self._filled[first : math.ceil(stop / self._chunk)])
        return np.clip(chunks * self._chunk, start, stop) / self._fs

    def fill(self, start: int, samples: Floats) -> None:
        """Take the samples of one span named by `missing`."""
        low = np.full(self._chunk, np.nan, np.float32)
        low[: len(samples)] = samples.clip(-1e38, 1e38)
        high, index = low, start // self._chunk
        for level, factor in zip(self._levels, LEVEL_FACTORS, strict=True):
            count = LEVEL_FACTORS[-1] // factor
            low = np.fmin.reduce(low.reshape(count, -1), axis=1)
            high = np.fmax.reduce(high.reshape(count, -1), axis=1)
            level[:, index * count : (index + 1) * count] = low, high
        self._filled[index] = True

    def outline(self, start: int, stop: int, columns: int) -> Outline:
        """Return samples [start, stop) in about this many columns."""
        fitting = [k for k, f in enumerate(LEVEL_FACTORS) if self._bucket * f * columns <= stop - start]
        level = max(fitting, default=0)
        width = self._bucket * LEVEL_FACTORS[level]
        buckets = np.arange(start // width, math.ceil(min(stop, self._n_samples) / width))
        known = self._filled[buckets * width // self._chunk]
        low, high = np.where(known, self._levels[level][:, buckets], np.nan).astype(float)
        return outline(buckets * (width / self._fs), low, high, columns)
