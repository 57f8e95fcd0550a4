"""Automatic marks for a whole channel, found tile by tile as they are needed."""

import pickle
import zlib
from functools import partial
from itertools import pairwise

import numpy as np

from workbench.dsp.blas import one_thread
from workbench.dsp.delineation import delineate
from workbench.dsp.delineation.spans import LONGEST_WAVE_SECONDS
from workbench.engine.cache import Cache
from workbench.engine.grid import Grid
from workbench.model import Channel, Marks

TILE_SECONDS = 60.0
CONTEXT_SECONDS = 5.0
# Neighbouring tiles may place one wave's peak on different sides of their border, so both keep what is near.
BORDER_SECONDS = 0.1


class Detector:
    """Proposes the same marks whatever the order in which spans are asked for. Safe across threads."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.grid = Grid(channel.n_samples, max(round(TILE_SECONDS * channel.fs), 1))
        self._packed: dict[int, bytes] = {}  # unpacked, a week of marks would take 100 MB
        self._recent = Cache(megabytes=0.25)

    @property
    def complete(self) -> bool:
        """Whether the whole channel has been marked."""
        return len(self._packed) == len(self.grid)

    def within(self, start: int, stop: int) -> Marks:
        """Return the marks that touch samples [start, stop)."""
        reach = round(2 * (LONGEST_WAVE_SECONDS + BORDER_SECONDS) * self.channel.fs)
        indices = self.grid.touching(start - reach, stop + reach)
        join = partial(self._joined, indices)
        return (self._recent.get(indices, join) if len(indices) <= 2 else join()).within(start, stop)

    def tile(self, index: int) -> Marks:
        """Return the marks whose peaks lie in one tile or at its borders."""
        if index in self._packed:
            return pickle.loads(zlib.decompress(self._packed[index]))
        marks = self._detect(index)
        self._packed[index] = zlib.compress(pickle.dumps(marks), 1)
        return marks

    @one_thread
    def _detect(self, index: int) -> Marks:
        fs = self.channel.fs
        start, stop = self.grid.span(index, round(CONTEXT_SECONDS * fs))
        first, last = self.grid.span(index, round(BORDER_SECONDS * fs))
        marks = delineate(self.channel.read(start, stop), fs).shifted(start)
        return marks.select(np.flatnonzero((marks.peak >= first) & (marks.peak < last)))

    def _joined(self, indices: range) -> Marks:
        tiles = [self.tile(index) for index in indices]
        return Marks.join([tiles[0], *(_after(earlier, tile) for earlier, tile in pairwise(tiles))])


def _after(earlier: Marks, marks: Marks) -> Marks:
    """Drop the waves that the earlier tile has marked too, and trim one that only touches its last."""
    end = int(earlier.offset.max(initial=-1))
    if not len(marks) or marks.onset[0] > end:
        return marks
    new = marks.select(marks.peak > end)
    onset = np.maximum(new.onset, end + 1)
    return Marks(new.wave, onset, new.peak, new.offset, r_onset=new.r_onset, r_offset=new.r_offset)
