"""The scale of the traces, and how far up each curve is drawn. Knows nothing of Qt."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.dsp.medians import median
from workbench.gui.frames.frame import Frame, Lane
from workbench.model import Floats

HEADROOM = 0.09
LEAST_FILL = 0.55
"""A scale is kept while the signal fills this much of it, so that the picture holds still."""
GUTTER_MM = 10.0
"""Paper to the left of the signal, for the calibration pulse."""
LEAST_PIXELS_PER_MM = 0.9
MOST_MARGIN = 0.2
"""The share of the height that tall complexes in the top row may claim, and deep ones in the bottom row."""


class Band(NamedTuple):
    """The values that a lane needs room for."""

    low: float
    high: float
    level: float
    """The baseline; 0 unless the signal lies far from it."""
    raw_shift: float
    """Added to a raw signal whose offset would take it out of sight."""


class Placement(NamedTuple):
    """What is added to a lane's values to draw them."""

    raw: float
    cleaned: float


@dataclass(frozen=True)
class Arrangement:
    """Rows of equal height between two margins, from 0 at the bottom to `height`, in the signal's unit."""

    left: float
    right: float
    rows: int
    pitch: float
    below: float
    above: float
    bands: tuple[Band, ...]
    placements: tuple[Placement, ...]
    pixels_per_mm: float | None
    """Set when the traces are on paper."""

    @property
    def height(self) -> float:
        return self.below + self.rows * self.pitch + self.above


def arrange(
    frame: Frame, width: float, height: float, before: tuple[Band, ...], covered: float
) -> Arrangement:
    """Fit a frame into so many pixels, of which the lowest are `covered`.

    `before` are the bands of the same lanes in the last frame.
    """
    view, lanes = frame.session.view, frame.lanes
    stacked = view.layout == "stacked"
    rows = 2 if stacked else max(lane.row for lane in lanes) + 1
    earlier: tuple[Band | None, ...] = before if len(before) == len(lanes) else (None,) * len(lanes)
    overlaid = np.concatenate([frame.truth.known(), frame.pinned.known()])
    bands = tuple(
        _band(lane, view.show_raw or stacked, overlaid if lane is frame.own_lane else overlaid[:0], old)
        for lane, old in zip(lanes, earlier, strict=True)
    )
    scale = width / (view.seconds * view.speed + GUTTER_MM)
    on_paper = view.paper and frame.session.channel.unit == "mV" and scale >= LEAST_PIXELS_PER_MM
    magnified = 1.0 if on_paper else view.amplitude
    up, down = _outer_reach(lanes, bands, rows) if len(lanes) > 1 else (0.0, 0.0)
    if on_paper:
        total = (height - covered) / scale / view.gain
        step = (5 if total / rows * view.gain > 20 else 1) / view.gain
        # The top row needs room for its pulse too, and baselines move by up to half a step.
        reaches = (max(up, 1.05) + step / 2, down + step / 2) if len(lanes) > 1 else (0.0, 0.0)
        above, below = (_margin(reach, total, rows, 2.5 / view.gain) for reach in reaches)
        pitch = (total - above - below) / rows
    else:
        pitch = float(np.percentile([band.high - band.low for band in bands], 70)) / magnified
        above, below = (_margin(reach, rows * pitch, rows, pitch / 8) for reach in (up, down))
    below += (below + rows * pitch + above) * covered / (height - covered)
    placements = []
    for lane, band in zip(lanes, bands, strict=True):
        centre = band.level + ((band.low + band.high) / 2 - band.level) / magnified * (len(lanes) == 1)
        lifts = [below + (rows - row - 0.5) * pitch - centre for row in (lane.row, lane.row + stacked)]
        if on_paper:  # baselines lie on the grid
            lifts = [round((lift + band.level) / step) * step - band.level for lift in lifts]
        placements.append(Placement(lifts[0] + band.raw_shift, lifts[1]))
    left = view.start - (GUTTER_MM / view.speed if on_paper else 0.0)
    return Arrangement(
        left, view.stop, rows, pitch, below, above, bands, tuple(placements), scale if on_paper else None
    )


def steady_range(low: float, high: float, before: tuple[float, float] | None) -> tuple[float, float]:
    """Return a range with room for `low` to `high`: the one before, if it still serves."""
    if (
        before
        and before[0] <= low
        and high <= before[1]
        and high - low > LEAST_FILL * (before[1] - before[0])
    ):
        return before
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        room = max(1.0, 1e-3 * abs(low))
        return low - room, high + room
    return low - HEADROOM * (high - low), high + HEADROOM * (high - low)


def _outer_reach(lanes: tuple[Lane, ...], bands: tuple[Band, ...], rows: int) -> tuple[float, float]:
    """Return how far the top row reaches above its baseline, and the bottom row below its own."""
    pairs = list(zip(lanes, bands, strict=True))
    return (
        max(band.high - band.level for lane, band in pairs if lane.row == 0),
        max(band.level - band.low for lane, band in pairs if lane.row == rows - 1),
    )


def _margin(reach: float, height: float, rows: int, step: float) -> float:
    """Return the room to add beyond an outer row; it grows in steps, so that the rows seldom move."""
    lacking = (reach - height / rows / 2) / (1 - 0.5 / rows)
    return min(max(math.ceil(lacking / step), 0) * step, MOST_MARGIN * height)


def _band(lane: Lane, with_raw: bool, overlaid: Floats, before: Band | None) -> Band:
    raw, cleaned = lane.raw.known(), lane.cleaned.known()
    main = cleaned if len(cleaned) else raw
    if not len(main):
        return before or Band(-1.0, 1.0, 0.0, 0.0)
    low, high, middle = float(main.min()), float(main.max()), float(median(main[::5]))
    shift = 0.0
    if len(raw) and len(cleaned):
        size = max(high - low, float(np.ptp(raw)))
        shift = _kept_if_near(middle - float(median(raw[::5])), before and before.raw_shift, 0.4 * size)
        if with_raw:
            low, high = min(low, float(raw.min()) + shift), max(high, float(raw.max()) + shift)
    # The truth and a pinned result get room too, unless an offset puts them far away.
    near = overlaid[np.abs(overlaid - middle) < 3 * (high - low)]
    low, high = float(near.min(initial=low)), float(near.max(initial=high))
    low, high = steady_range(low, high, before and (before.low, before.high))
    return Band(low, high, _kept_if_near(middle, before and before.level, 0.2 * (high - low)), shift)


def _kept_if_near(wanted: float, before: float | None, tolerance: float) -> float:
    """Return 0 or the value before if either is near enough, else a round number near the one wanted."""
    for candidate in (0.0, before):
        if candidate is not None and abs(wanted - candidate) <= tolerance:
            return candidate
    return float(np.round(wanted, 1 - int(np.floor(np.log10(tolerance))))) if tolerance > 0 else wanted
