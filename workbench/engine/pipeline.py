"""A recipe applied to a channel, computed only where it is read."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from workbench.dsp import lines
from workbench.dsp.blas import one_thread
from workbench.engine.cache import Cache
from workbench.engine.detector import Detector
from workbench.engine.grid import Grid
from workbench.engine.layer import NO_TONES, Context, Layer, RawLayer, Report
from workbench.engine.marking import MarkSource
from workbench.engine.recipe import Recipe
from workbench.engine.tones import FUNDAMENTAL, SAME_LINE_HZ, Tones
from workbench.model import Channel, Floats, Marks
from workbench.model.leads import may_be_ecg

PIECE_SAMPLES = 1 << 16
LINE_TILE_SECONDS, LINE_CONTEXT_SECONDS = 20.0, 5.0
"""Automatic frequencies are found afresh in each tile. The context shows hum that only touches its ends."""


@dataclass(frozen=True)
class Choices:
    """What a pipeline did over a span."""

    recipe: Recipe
    """Each automatic setting is at its typical value there."""
    notes: tuple[str, ...]


def automatic_marks(channel: Channel) -> MarkSource:
    """Return the detector for a channel that may be an ECG, and no marks for any other."""
    return Detector(channel) if may_be_ecg(channel) else Marks()


class Pipeline:
    """The samples depend on the channel, the marks and the recipe alone, never on what was read before.

    `checkpoint` is called between tiles and may raise to abandon the work.
    """

    def __init__(
        self,
        channel: Channel,
        recipe: Recipe,
        marks: MarkSource | None = None,
        *,
        cache: Cache | None = None,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> None:
        self.channel, self.recipe = channel, recipe
        self.marks = automatic_marks(channel) if marks is None else marks
        self.marks_used = self.marks if recipe.use_beats else Marks()
        cache = Cache() if cache is None else cache
        self.raw = RawLayer(channel, cache)
        tones_at = _ToneFinder(channel, self.raw, self.marks_used, recipe.tones, cache)
        context = Context(channel, self.marks_used, cache, tones_at, checkpoint)
        self._layers: list[Layer] = []
        self._top: Layer | RawLayer = self.raw
        for stage in recipe.stages:
            self._top = Layer(stage, self._top, context)
            self._layers.append(self._top)

    def read(self, start: int = 0, stop: int | None = None) -> Floats:
        """Return the cleaned samples in [start, stop) that exist."""
        start, stop = self._clamp(start, stop)
        return self._top.read(start, stop) if stop > start else np.empty(0)

    def as_channel(self) -> Channel:
        """Return the cleaned signal as a channel that computes as it is read."""
        return replace(self.channel, source=self.read)

    def fingerprint(self, start: int, stop: int) -> bytes:
        """Return bytes that change whenever the cleaned samples of this channel in [start, stop) may."""
        return self._top.fingerprint(start, stop)

    def choices(self, start: int = 0, stop: int | None = None) -> Choices:
        """Report what the automatic settings chose over a span, and the stages' notes."""
        start, stop = self._clamp(start, stop)
        if stop <= start:
            return Choices(self.recipe, ())
        return self._summed_up([layer.reports(start, stop) for layer in self._layers])

    def read_all(self) -> tuple[Floats, Choices]:
        """Return `read()` and `choices()` from one pass, which computes nothing twice in a small cache."""
        signal = np.empty(self.channel.n_samples)
        reports: list[dict[int, Report]] = [{} for _ in self._layers]
        for start in range(0, len(signal), PIECE_SAMPLES):
            stop = min(start + PIECE_SAMPLES, len(signal))
            signal[start:stop] = self.read(start, stop)
            for layer, gathered in zip(self._layers, reports, strict=True):
                gathered |= layer.reports(start, stop)
        return signal, self._summed_up(reports)

    def _summed_up(self, reports: list[dict[int, Report]]) -> Choices:
        recipe = self.recipe
        tones: list[Tones] = []
        notes: list[str] = []
        for layer, by_tile in zip(self._layers, reports, strict=True):
            chosen: list[Mapping[str, float]] = []
            for report in by_tile.values():
                chosen += report.choices
                notes += report.notes
                if layer.stage.uses_tones:
                    tones.append(report.tones)
            recipe = recipe.with_stage(layer.stage.filled(chosen))
        if tones and recipe.tones.automatic:
            recipe = replace(recipe, tones=typical_tones(tones))
        return Choices(recipe, tuple(dict.fromkeys(notes)))

    def _clamp(self, start: int, stop: int | None) -> tuple[int, int]:
        n_samples = self.channel.n_samples
        return max(int(start), 0), n_samples if stop is None else min(int(stop), n_samples)


class _ToneFinder:
    """Settles a recipe's automatic frequencies from the raw signal around a sample."""

    def __init__(
        self, channel: Channel, raw: RawLayer, marks: MarkSource, tones: Tones, cache: Cache
    ) -> None:
        self._channel, self._raw, self._marks, self._tones, self._cache = channel, raw, marks, tones, cache
        self._grid = Grid(channel.n_samples, max(round(LINE_TILE_SECONDS * channel.fs), 64))

    def __call__(self, sample: int) -> Tones:
        if not self._tones.automatic:
            return self._tones
        start, stop = self._grid.span(
            self._grid.index_at(sample), round(LINE_CONTEXT_SECONDS * self._channel.fs)
        )
        marks = self._marks.within(start, stop).only("QRS")  # so that editing a P or a T finds nothing anew
        key = self._channel, "lines", start, stop, marks.to_bytes()
        return self._tones.completed_by(self._cache.get(key, partial(self._find, start, stop, marks)))

    @one_thread
    def _find(self, start: int, stop: int, marks: Marks) -> Tones:
        found = lines.find_lines(self._raw.read(start, stop), self._channel.fs, marks.shifted(-start))
        if found.fundamental is None:
            return replace(NO_TONES, extra=found.extra)
        return Tones(
            fundamental=FUNDAMENTAL.nearest(found.fundamental), harmonics=found.harmonics, extra=found.extra
        )


def typical_tones(per_tile: list[Tones]) -> Tones:
    """Sum up settled tones: the median fundamental, and the lines that a quarter of the tiles or more had."""
    with_mains = [tones for tones in per_tile if tones.fundamental is not None]
    fundamentals = sorted(tones.fundamental or 0.0 for tones in with_mains)
    counts = Counter(k for tones in with_mains for k in tones.harmonics or ())
    groups: list[list[float]] = []
    for frequency in sorted(f for tones in per_tile for f in tones.extra or ()):
        if groups and frequency - groups[-1][0] < SAME_LINE_HZ:
            groups[-1].append(frequency)
        else:
            groups.append([frequency])
    fundamental = fundamentals[len(fundamentals) // 2] if fundamentals else None
    extra = tuple(group[len(group) // 2] for group in groups if 4 * len(group) >= len(per_tile))
    # A line at half the sampling rate is a harmonic in some tiles and a further line in others.
    also_extra = {k for k in counts for f in extra if abs(k * (fundamental or 0) - f) < SAME_LINE_HZ / 2}
    harmonics = tuple(
        k for k, count in counts.items() if 4 * count >= len(with_mains) and k not in also_extra
    )
    return Tones(fundamental=fundamental, harmonics=harmonics, extra=extra)
