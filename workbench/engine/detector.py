"""Automatic marks for a whole channel, found tile by tile as they are needed."""

from itertools import pairwise

import numpy as np

from workbench.dsp.delineation import delineate
from workbench.dsp.delineation.spans import LONGEST_WAVE_SECONDS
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
        self._tiles: dict[int, Marks] = {}

    @property
    def complete(self) -> bool:
        """Whether the whole channel has been marked."""
        return len(self._tiles) == len(self.grid)

    def within(self, start: int, stop: int) -> Marks:
        """Return the marks that touch samples [start, stop)."""
        reach = round(2 * (LONGEST_WAVE_SECONDS + BORDER_SECONDS) * self.channel.fs)
        tiles = [self.tile(index) for index in self.grid.touching(start - reach, stop + reach)]
        if len(tiles) == 1:
            return tiles[0].within(start, stop)
        later = (_after(earlier, tile) for earlier, tile in pairwise(tiles))
        return Marks.join([tiles[0], *later]).within(start, stop)

    def tile(self, index: int) -> Marks:
        """Return the marks whose peaks lie in one tile or at its borders."""
        if index not in self._tiles:
            fs = self.channel.fs
            start, stop = self.grid.span(index, round(CONTEXT_SECONDS * fs))
            first, last = self.grid.span(index, round(BORDER_SECONDS * fs))
            marks = delineate(self.channel.read(start, stop), fs).shifted(start)
            self._tiles[index] = marks.select(np.flatnonzero((marks.peak >= first) & (marks.peak < last)))
        return self._tiles[index]


def _after(earlier: Marks, marks: Marks) -> Marks:
    """Drop the waves that the earlier tile has marked too, and trim one that only touches its last."""
    end = int(earlier.offset.max(initial=-1))
    if not len(marks) or marks.onset[0] > end:
        return marks
    new = marks.select(marks.peak > end)
    onset = np.maximum(new.onset, end + 1)
    return Marks(new.wave, onset, new.peak, new.offset, r_onset=new.r_onset, r_offset=new.r_offset)
