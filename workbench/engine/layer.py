"""One stage run over a whole channel, a tile at a time."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from workbench.dsp.blas import one_thread
from workbench.dsp.lines import alias_notes
from workbench.engine.cache import Cache
from workbench.engine.grid import Grid
from workbench.engine.marking import MarkSource
from workbench.engine.stage import Block, Stage
from workbench.engine.tones import Tones
from workbench.model import Bools, Channel, Floats, Ints, Marks
from workbench.model.arrays import LONGEST_BRIDGED_GAP_SECONDS, bridge_gaps, runs

RAW_TILE_SECONDS = 30.0
NO_MARKS, NO_TONES = Marks(), Tones(harmonics=(), extra=())


@dataclass(frozen=True, eq=False, slots=True)
class Report:
    """What a stage did in one tile."""

    choices: tuple[Mapping[str, float], ...]
    notes: tuple[str, ...]
    tones: Tones


@dataclass(frozen=True, eq=False)
class Tile:
    """A stage's output for one tile, already faded in and out so that neighbours add up."""

    start: int
    faded: Floats
    report: Report


@dataclass(frozen=True, eq=False)
class Context:
    """What all layers of one pipeline share."""

    channel: Channel
    marks: MarkSource
    cache: Cache
    tones_at: Callable[[int], Tones]
    checkpoint: Callable[[], None]


class RawLayer:
    """The channel itself, read in cached pieces because opening a file costs more than reading it."""

    def __init__(self, channel: Channel, cache: Cache) -> None:
        self._channel, self._cache = channel, cache
        self._grid = Grid(channel.n_samples, max(min(round(RAW_TILE_SECONDS * channel.fs), 1 << 18), 1 << 14))

    def fingerprint(self, start: int, stop: int) -> bytes:
        return b""

    def read(self, start: int, stop: int) -> Floats:
        tiles = self._grid.touching(start, stop)
        pieces = [
            self._cache.get((self._channel, index), partial(self._channel.read, *self._grid.span(index)))
            for index in tiles
        ]
        first = self._grid.span(tiles[0])[0]
        return np.concatenate(pieces)[start - first : stop - first]


class Layer:
    """A stage's output as a signal that is computed where it is read."""

    def __init__(self, stage: Stage, below: Layer | RawLayer, context: Context) -> None:
        self.stage, self._below, self._context = stage, below, context
        fs, n_samples = context.channel.fs, context.channel.n_samples
        self._fade = round(stage.fade_seconds * fs)
        self._margin = self._fade + math.ceil(stage.margin(fs) * fs)
        size = max(round(stage.tile_seconds * fs), 2 * self._fade, 64)
        while size < self._margin:  # keeps the cost per sample bounded however long the stage's memory
            size *= 2
        self.grid = Grid(n_samples, size, round(stage.stagger_seconds * fs))
        self._settings = repr(stage).encode()
        self._inputs: dict[int, tuple[bytes, bytes, Marks, Tones]] = {}

    def tiles_for(self, start: int, stop: int) -> range:
        """Return the tiles that contribute to samples [start, stop)."""
        return self.grid.touching(start - self._fade, stop + self._fade)

    def fingerprint(self, start: int, stop: int) -> bytes:
        """Return bytes that change whenever anything that decides these samples does."""
        return _digest(*(self._describe(index)[0] for index in self.tiles_for(start, stop)))

    def read(self, start: int, stop: int) -> Floats:
        """Return the cleaned samples [start, stop)."""
        signal = np.zeros(stop - start)
        for index in self.tiles_for(start, stop):
            tile = self.tile(index)
            first, last = max(start, tile.start), min(stop, tile.start + len(tile.faded))
            signal[first - start : last - start] += tile.faded[first - tile.start : last - tile.start]
        return signal

    def reports(self, start: int, stop: int) -> dict[int, Report]:
        """Return by index the reports of the tiles that hold samples [start, stop)."""
        return {index: self.tile(index).report for index in self.grid.touching(start, stop)}

    def tile(self, index: int) -> Tile:
        """Return one tile, from the cache if nothing that decides it has changed."""
        key = self._context.channel, self._describe(index)[0]
        return self._context.cache.get(key, partial(self._compute, index))

    def _describe(self, index: int) -> tuple[bytes, bytes, Marks, Tones]:
        """Return digests of a tile's output and of its input, with its marks and tones."""
        if (known := self._inputs.get(index)) is None:
            context, (start, stop) = self._context, self.grid.span(index, self._margin)
            context.checkpoint()
            marks = context.marks.within(start, stop) if self.stage.uses_marks else NO_MARKS
            tones = context.tones_at(sum(self.grid.span(index)) // 2) if self.stage.uses_tones else NO_TONES
            given = _digest(b"%d:%d" % (start, stop), marks.to_bytes(), self._below.fingerprint(start, stop))
            output = _digest(given, self._settings, b"%d" % index, repr(tones).encode())
            if len(self._inputs) > 256:
                self._inputs.clear()
            known = self._inputs[index] = output, given, marks, tones
        return known

    @one_thread
    def _compute(self, index: int) -> Tile:
        _, given, marks, tones = self._describe(index)
        context, fs = self._context, self._context.channel.fs
        start, stop = self.grid.span(index, self._margin)
        first, last = self.grid.span(index, self._fade)
        x = self._below.read(start, stop)
        context.checkpoint()
        usable = tones.below(fs / 2) if self.stage.uses_tones else tones
        notes = [
            f"{f:g} Hz is not removed: it is not below {fs / 2:g} Hz, half the sampling rate."
            for f in tones.frequencies
            if f >= fs / 2
        ]
        notes += alias_notes(usable.extra or (), usable.fundamental, fs)
        signal, choices, missing = np.full(len(x), np.nan), [], np.isnan(x)
        for a, b in _stretches(missing, fs).tolist():
            if start + b <= first or start + a >= last:
                continue
            samples = bridge_gaps(x[a:b])
            samples.flags.writeable = False
            near = (marks.within(start + a, start + b) if b - a < len(x) else marks).shifted(-start - a)
            store = partial(self._remember, (given, a))
            applied = self.stage.apply(Block(samples, fs, start + a, near, usable, store))
            signal[a:b] = applied.signal
            choices.append(applied.chosen)
            notes += applied.notes
        signal[missing] = np.nan
        faded = signal[first - start : last - start].copy()
        rise = _rise(2 * self._fade)
        if index > 0:
            faded[: len(rise)] *= rise
        if index < len(self.grid) - 1:
            falling = faded[self.grid.span(index)[1] - self._fade - first :]
            falling *= 1 - rise[: len(falling)]
        return Tile(first, faded, Report(tuple(choices), tuple(dict.fromkeys(notes)), tones))

    def _remember(self, block: Hashable, key: Hashable, compute: Callable[[], Any]) -> Any:
        return self._context.cache.get((self._context.channel, block, self.stage.key, key), compute)


def _stretches(missing: Bools, fs: float) -> Ints:
    """Return (start, stop) rows of the samples that are cleaned as one piece."""
    if not missing.any():
        return np.array([[0, len(missing)]])
    present = runs(~missing)
    if len(present) < 2:
        return present
    apart = present[1:, 0] - present[:-1, 1] > max(LONGEST_BRIDGED_GAP_SECONDS * fs, 1)
    return np.column_stack([present[np.append(True, apart), 0], present[np.append(apart, True), 1]])


@lru_cache(maxsize=8)
def _rise(n_samples: int) -> Floats:
    return np.sin(np.pi / 2 * (np.arange(n_samples) + 0.5) / max(n_samples, 1)) ** 2


def _digest(*parts: bytes) -> bytes:
    return hashlib.blake2b(b"|".join(parts), digest_size=16).digest()
