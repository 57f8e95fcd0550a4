"""Automatic marks for a whole channel, found tile by tile as they are needed."""

import numpy as np

from workbench.dsp.delineation import delineate
from workbench.engine.grid import Grid
from workbench.model import Channel, Marks

TILE_SECONDS = 60.0
CONTEXT_SECONDS = 5.0
# Neighbouring tiles may place one wave's peak on different sides of their border, so both keep what is near.
BORDER_SECONDS = 0.1
LONGEST_WAVE_SECONDS = 1.0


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
        reach = round(2 * LONGEST_WAVE_SECONDS * self.channel.fs)
        tiles = [self.tile(index) for index in self.grid.touching(start - reach, stop + reach)]
        if len(tiles) == 1:
            return tiles[0].within(start, stop)
        ends = [-1, *(int(tile.offset.max(initial=-1)) for tile in tiles[:-1])]
        joined = Marks.join(tile.select(tile.onset >= end) for tile, end in zip(tiles, ends, strict=True))
        return joined.within(start, stop)

    def tile(self, index: int) -> Marks:
        """Return the marks whose peaks lie in one tile or at its borders."""
        if index not in self._tiles:
            fs = self.channel.fs
            start, stop = self.grid.span(index, round(CONTEXT_SECONDS * fs))
            first, last = self.grid.span(index, round(BORDER_SECONDS * fs))
            marks = delineate(self.channel.read(start, stop), fs).shifted(start)
            self._tiles[index] = marks.select(np.flatnonzero((marks.peak >= first) & (marks.peak < last)))
        return self._tiles[index]
