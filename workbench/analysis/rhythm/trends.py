"""The rate and the ectopic beats hour by hour, or in shorter steps for a shorter record."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workbench.analysis.rhythm.analysis import Analysis
from workbench.analysis.rhythm.episodes import RATE_BEATS, mean_intervals
from workbench.model.rhythm import SUPRAVENTRICULAR, VENTRICULAR

STEPS_SECONDS = (10, 60, 300, 3600, 86400)
MOST_STEPS = 48


class Trend(NamedTuple):
    """One step. Rates are NaN where there is none."""

    start: float
    stop: float
    share_analysed: float
    beats: int
    slowest: float
    rate: float
    fastest: float
    supraventricular: int
    ventricular: int
    pauses: int
    af_seconds: float


def trends(analysis: Analysis) -> list[Trend]:
    """The steps count from the start of the span, so that every one but the last is whole."""
    (first, last), rhythm = analysis.span, analysis.rhythm
    step = next((each for each in STEPS_SECONDS if last - first <= MOST_STEPS * each), STEPS_SECONDS[-1])
    edges = [*np.arange(first, max(last - step / 10, first + 1e-9), step).tolist(), last]
    pauses = [
        each.start for each in analysis.episodes if each.kind == "pause" and each.verdict != "dismissed"
    ]
    rows, all_means = [], mean_intervals(rhythm, analysis.episodes)
    for start, stop in pairwise(edges):
        beats = analysis.between(start, stop)
        rr, code = rhythm.rr[beats], rhythm.code[beats]
        means = all_means[beats.start : max(beats.stop - RATE_BEATS + 1, 0)]
        rows.append(
            Trend(
                start,
                stop,
                analysis.share(start, stop),
                len(code),
                60_000 / np.fmax.reduce(means, initial=np.nan),
                analysis.rate(start, stop),
                60_000 / np.fmin.reduce(means, initial=np.nan),
                int(np.sum(code == SUPRAVENTRICULAR)),
                int(np.sum(code == VENTRICULAR)),
                int(np.diff(np.searchsorted(pauses, [start, stop]))[0]),
                float(np.nansum(rr[analysis.in_af[beats]])) / 1000,
            )
        )
    return rows
