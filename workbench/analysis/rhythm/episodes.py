"""The findings that follow from the labelled beats and from what each moment is."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from workbench.analysis.rhythm import proposal as p
from workbench.analysis.rhythm.scan import HOP_SECONDS
from workbench.model import Bools, Floats, Ints
from workbench.model.arrays import covered, runs
from workbench.model.rhythm import FUSION, SUPRAVENTRICULAR, VENTRICULAR, Episode, Judgement

KINDS = {
    "ventricular": "Ventricular run, flutter or fibrillation",
    "pause": "Pause",
    "review": "Artefact or arrhythmia",
    "block": "P waves without a QRS",
    "af": "Atrial fibrillation",
    "slow ventricular": "Slow ventricular run",
    "supraventricular": "Supraventricular run",
    "bigeminy": "Bigeminy or trigeminy",
    "fastest": "Fastest rate",
    "slowest": "Slowest rate",
    "unreadable": "Unreadable",
}
"""The gravest first."""
GRAVE = ("ventricular", "pause", "review", "block", "af")
"""These are named on the first screen and the first page."""
PAUSE_SECONDS, OPEN_PAUSE_SECONDS = 2.0, 3.0
"""From beat to beat, and between a beat and the end of what can be read."""
RUN_BEATS, RUN_RATE = 3, 100.0
RATE_BEATS, RATE_SECONDS = 8, 30.0
"""The extremes of rate are means over so many intervals, and are given for records at least this long."""
AF_BEATS, AF_GAP_SECONDS = 6, 15.0
BLOCK_GAP_BEATS, BLOCK_LONGER = 4, 1.5
_BEFORE_SECONDS, _AFTER_SECONDS = 0.15, 0.3
REVIEW = "Artefact or arrhythmia: review"


class Rhythm(NamedTuple):
    """The true beats, and the record's moments with those that are left out as unscanned."""

    time: Floats
    code: Ints
    rr: Floats
    """In ms."""
    in_af: Bools
    lone_p: Bools
    moments: Ints
    stirring: Bools
    duration: float

    def rate(self, first: int, last: int) -> float:
        """Return the rate from one beat to a later one."""
        if last <= first:
            return np.nan
        return 60 * (last - first) / (self.time.item(last) - self.time.item(first))

    def over(self, kind: str, first: int, last: int, text: str) -> Episode:
        start, stop = self.time.item(first) - _BEFORE_SECONDS, self.time.item(last) + _AFTER_SECONDS
        return Episode(kind, max(start, 0), min(stop, self.duration), text, self.rate(first, last))

    def seconds(self, hops: Ints) -> list[list[float]]:
        return np.minimum(hops * HOP_SECONDS, self.duration).tolist()


def find_episodes(rhythm: Rhythm, judgements: Sequence[Judgement]) -> tuple[Episode, ...]:
    """Return them in order of time, with the reader's verdicts."""
    finders = _ventricular, _pauses, _unreadable, _af, _supraventricular, _coupled, _blocks
    found = _judged([each for finder in finders for each in finder(rhythm)], judgements)
    found += _judged(list(_extremes(rhythm, found)), judgements)
    return tuple(sorted(found, key=lambda each: each.start))


def mean_intervals(rhythm: Rhythm, episodes: Iterable[Episode]) -> Floats:
    """Return the mean of each `RATE_BEATS` intervals in a row; NaN over a gap that may hide beats."""
    gaps = (e for e in episodes if e.kind == "review" or (e.kind == "pause" and e.verdict == "dismissed"))
    rr = np.where(np.isin(rhythm.time, [each.stop for each in gaps]), np.nan, rhythm.rr)
    return np.convolve(rr, np.ones(RATE_BEATS) / RATE_BEATS, "valid") if len(rr) >= RATE_BEATS else rr[:0]


def count_couplets(rhythm: Rhythm) -> int:
    """Return how often just two ventricular beats come in a row."""
    return int(np.count_nonzero(np.diff(_in_a_row(rhythm, rhythm.code == VENTRICULAR)) == 1))


def _judged(found: list[Episode], judgements: Sequence[Judgement]) -> list[Episode]:
    if judgements and found:
        kinds, (starts, stops) = np.array([e.kind for e in found]), _spans(found).T
        for kind, start, stop, verdict in judgements:
            shared = np.minimum(stops, stop) - np.maximum(starts, start)
            for k in np.flatnonzero(
                (kinds == kind) & (2 * shared > np.maximum(stops - starts, stop - start))
            ):
                found[k] = replace(found[k], verdict=verdict)
    return found


def _spans(episodes: Iterable[Episode]) -> Floats:
    return np.reshape([(each.start, each.stop) for each in episodes], (-1, 2))


def _in_a_row(rhythm: Rhythm, which: Bools) -> Ints:
    """Return rows of the first and last of two or more such beats with nothing between them."""
    return runs(which[1:] & which[:-1] & (rhythm.rr[1:] < 1000 * PAUSE_SECONDS))


def _runs_of(rhythm: Rhythm, which: Bools) -> list[list[int]]:
    """Return those rows that have `RUN_BEATS` or more."""
    joined = _in_a_row(rhythm, which)
    return joined[joined[:, 1] - joined[:, 0] >= RUN_BEATS - 1].tolist()


def _ventricular(rhythm: Rhythm) -> Iterator[Episode]:
    """A run of labelled beats and a rhythm that needs no beats to be seen are one finding where they meet."""
    wide, fast = np.isin(rhythm.code, (VENTRICULAR, FUSION)), []
    for first, last in _runs_of(rhythm, wide):
        if np.count_nonzero(rhythm.code[first : last + 1] == VENTRICULAR) < RUN_BEATS:
            continue
        run = rhythm.over("ventricular", first, last, f"Ventricular run of {last - first + 1:,} beats")
        if run.rate > RUN_RATE:
            fast.append(run)
        else:
            yield replace(run, kind="slow ventricular", text=f"Slow {run.text.lower()}")
    sustained = rhythm.moments >= p.TACHYCARDIA
    if not sustained.any():
        yield from fast
        return
    spans = _spans(fast)
    hops = np.column_stack([np.floor(spans[:, 0] / HOP_SECONDS), np.ceil(spans[:, 1] / HOP_SECONDS)])
    for a, b in runs(sustained | covered(hops, len(sustained))).tolist():
        start, stop = rhythm.seconds(np.array([[a, b]]))[0]
        own = fast[slice(*np.searchsorted(spans[:, 0], [start, stop]))]
        first, last = (np.searchsorted(rhythm.time, [start, stop]) - np.array([0, 1])).tolist()
        fibrillating = np.count_nonzero(rhythm.moments[a:b] == p.FIBRILLATION)
        if fibrillating:
            both = "Ventricular tachycardia, " if 3 * fibrillating < 2 * (b - a) else "Ventricular "
            yield Episode("ventricular", start, stop, f"{both}flutter or fibrillation")
        elif not sustained[a:b].any():
            yield from own
        elif own or last - first + 1 < RUN_BEATS or wide[first : last + 1].mean() > 0.5:
            count = np.count_nonzero(wide[first : last + 1])
            text = f"Ventricular run of {count:,} beats" if own else "Ventricular or other wide tachycardia"
            rate = rhythm.rate(first, last) if own else np.nan
            yield Episode("ventricular", start, stop, text, rate)


def _pauses(rhythm: Rhythm) -> Iterator[Episode]:
    def gap(start: float, stop: float, text: str) -> Episode:
        if rhythm.stirring[slice(*p.hops_of(np.array([start, stop]), len(rhythm.moments)))].any():
            return Episode("review", start, stop, f"{REVIEW} (no beat found for {stop - start:.1f} s)")
        return Episode("pause", start, stop, f"{text} {stop - start:.1f} s")

    for beat in np.flatnonzero(rhythm.rr >= 1000 * PAUSE_SECONDS).tolist():
        yield gap(float(rhythm.time[beat - 1]), float(rhythm.time[beat]), "Pause of")
    clear = runs((rhythm.moments == p.CLEAR) | (rhythm.moments == p.TACHYCARDIA))
    for start, stop in rhythm.seconds(clear):
        inside = rhythm.time[slice(*np.searchsorted(rhythm.time, [start, stop]))]
        ends = [(start, float(inside[0])), (float(inside[-1]), stop)] if len(inside) else [(start, stop)]
        for a, b in ends:
            within = rhythm.moments[int(a / HOP_SECONDS) : int(b / HOP_SECONDS)]
            if b - a >= OPEN_PAUSE_SECONDS and p.TACHYCARDIA not in within:
                yield gap(a, b, "No beat for at least")


def _unreadable(rhythm: Rhythm) -> Iterator[Episode]:
    spans = runs((rhythm.moments >= p.UNREADABLE) & (rhythm.moments <= p.MISSING))
    for (a, b), (start, stop) in zip(spans.tolist(), rhythm.seconds(spans), strict=True):
        counts = np.bincount(rhythm.moments[a:b], minlength=len(p.MOMENTS))
        text = "Samples are missing" if counts[p.MISSING] == b - a else "Unreadable in every lead"
        yield Episode("unreadable", start, stop, REVIEW if 3 * counts[p.DOUBTFUL] > b - a else text)


def _af(rhythm: Rhythm) -> Iterator[Episode]:
    joined = rhythm.in_af[1:] & rhythm.in_af[:-1] & (np.diff(rhythm.time) < AF_GAP_SECONDS)
    for first, last in runs(joined).tolist():
        if np.isfinite(rr := rhythm.rr[first + 1 : last + 1]).sum() >= AF_BEATS:
            yield replace(
                rhythm.over("af", first, last, "Atrial fibrillation"), rate=60_000 / float(np.nanmean(rr))
            )


def _supraventricular(rhythm: Rhythm) -> Iterator[Episode]:
    for first, last in _runs_of(rhythm, rhythm.code == SUPRAVENTRICULAR):
        if rhythm.rate(first, last) > RUN_RATE:
            yield rhythm.over(
                "supraventricular", first, last, f"Supraventricular run of {last - first + 1:,} beats"
            )


def _coupled(rhythm: Rhythm) -> Iterator[Episode]:
    breaks = np.cumsum(np.isnan(rhythm.rr))
    for code, origin in ((VENTRICULAR, "Ventricular"), (SUPRAVENTRICULAR, "Supraventricular")):
        beats = np.flatnonzero(rhythm.code == code)
        for every, name in ((2, "bigeminy"), (3, "trigeminy")):
            spans = runs((np.diff(beats) == every) & (np.diff(breaks[beats]) == 0))
            for first, last in beats[spans[spans[:, 1] - spans[:, 0] >= RUN_BEATS - 1]].tolist():
                text = f"{origin} {name}, {(last - first) // every + 1:,} cycles"
                yield rhythm.over("bigeminy", max(first - 1, 0), last, text)


def _blocks(rhythm: Rhythm) -> Iterator[Episode]:
    """One such P wave counts in a long interval. In intervals as long as the rest, it takes several."""
    if not len(beats := np.flatnonzero(rhythm.lone_p & ~rhythm.in_af & (rhythm.rr > 900))):
        return
    usual = median_filter(np.nan_to_num(rhythm.rr, nan=1000), 15, mode="mirror")
    after_ectopic = np.isin(rhythm.code[beats - 1], (VENTRICULAR, SUPRAVENTRICULAR)) & (
        rhythm.rr[beats - 1] < 0.85 * usual[beats]
    )
    beats = beats[~after_ectopic]
    long = rhythm.rr[beats] > BLOCK_LONGER * usual[beats]
    for group in np.split(np.arange(len(beats)), np.flatnonzero(np.diff(beats) > BLOCK_GAP_BEATS) + 1):
        if len(group) >= RUN_BEATS or long[group].any():
            text = "P waves without a QRS: AV block?" if len(group) > 1 else "A P wave without a QRS"
            yield rhythm.over("block", beats.item(group[0]) - 1, beats.item(group[-1]), text)


def _extremes(rhythm: Rhythm, others: list[Episode]) -> Iterator[Episode]:
    if rhythm.duration >= RATE_SECONDS and np.isfinite(means := mean_intervals(rhythm, others)).any():
        for kind, first in (("slowest", int(np.nanargmax(means))), ("fastest", int(np.nanargmin(means)))):
            yield rhythm.over(
                kind, first - 1, first + RATE_BEATS - 1, f"{KINDS[kind]}, over {RATE_BEATS} beats"
            )
