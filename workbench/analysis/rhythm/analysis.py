"""The proposal with a reader's review laid over it, and every figure that follows."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from workbench.analysis.rhythm import proposal as p
from workbench.analysis.rhythm.episodes import PAUSE_SECONDS, Rhythm, find_episodes
from workbench.analysis.rhythm.families import halves
from workbench.analysis.rhythm.intervals import FEWEST_BEATS, Intervals, global_intervals
from workbench.analysis.rhythm.median_beats import MedianBeats, median_beats
from workbench.analysis.rhythm.scan import HOP_SECONDS, ONSET
from workbench.analysis.rhythm.variability import WINDOW_SECONDS, Variability, variability
from workbench.dsp.heart_rate import heart_rate
from workbench.engine.pipeline import Pipeline
from workbench.model import Bools, Floats, Ints, Notice
from workbench.model import rhythm as r
from workbench.model.arrays import covered, matched, runs
from workbench.model.leads import LIMB_WEIGHTS, standard_lead
from workbench.model.spans import Span, outside

REVIEWED = 1000
"""The families that a reader has made are numbered from here, clear of the proposed ones."""
SLOWEST_TACHYCARDIA_MS = 700
CAUTION = "Proposals for review: never a diagnosis, and never an all-clear."
_AAMI = np.array([label if label in "NSVF" else "Q" for label in r.LABELS])


class Family(NamedTuple):
    number: int
    code: int
    rows: Ints
    """Of the proposal's beats."""

    @property
    def label(self) -> str:
        return list(r.LABELS)[self.code]

    @property
    def reviewed(self) -> bool:
        return self.number >= REVIEWED


class Context(NamedTuple):
    """What an analysis needs of its recording, besides the scan."""

    numbers: tuple[int, ...]
    """The channels that were scanned, the main one first."""
    leads: tuple[str, ...]
    notices: tuple[Notice, ...]
    cleaned: Callable[[], Sequence[Pipeline]]
    """Returns the leads of the median beats, the main one first."""


class Analysis:
    """The rhythm of a recording, or of a span of it. Everything in it is a proposal for review.

    Attributes
    ----------
    beats
        `Beats`: one table for all leads.
    episodes
        The findings, each an `Episode`, in order of time.
    intervals
        `Intervals` over all leads, from the dominant conducted beats.
    axes
        The frontal axes of "p", "qrs" and "t" in degrees; empty without sound limb leads.
    hrv
        `Variability`, from the normal-to-normal intervals. `hrv_windows` gives it for every five minutes.
    heart_rate
        Beats a minute: from the median RR, or from the mean of an irregular rhythm.
    share_analysed, af_burden
        From 0 to 1: how much of the time could be read, and how much of the measured RR time is atrial
        fibrillation.
    notices
        What should be known of the recording.
    """

    def __init__(
        self,
        proposal: p.Proposal,
        context: Context,
        review: r.Review | None = None,
        excluded: Sequence[Span] = (),
        span: Span | None = None,
    ) -> None:
        self.proposal, self.context, self.review = proposal, context, review or r.Review()
        self.excluded = tuple((start, stop) for start, stop in excluded)
        self.span: Span = (span[0], span[1]) if span else (0.0, proposal.duration)
        self.notices = context.notices
        self.time = proposal.peak / proposal.fs
        """Of each of the proposal's beats, as are `code` and `family`."""
        self.code, self.family = proposal.code.copy(), proposal.family.copy()
        given, self._reviewed = _same_beats(self.review.beats.time, self.time)
        self.code[self._reviewed] = self.review.beats.code[given]
        self.family[self._reviewed] = self.review.beats.family[given]
        self._given = given
        in_span = (self.time >= self.span[0]) & (self.time < self.span[1])
        self.included = in_span & outside(self.time, self.excluded)
        self.rows = np.flatnonzero(self.included & (self.code != r.NO_BEAT))
        """Which of the proposal's beats `beats` holds."""

    def __repr__(self) -> str:
        counts = ", ".join(f"{count:,} {label}" for label, count in self.counts.items() if count)
        return f"Analysis({counts or 'no beats'}; {len(self.episodes):,} findings)"

    def within(self, span: Span) -> Analysis:
        """Return the analysis of a span in seconds, with the labels that the whole gave."""
        return Analysis(self.proposal, self.context, self.review, self.excluded, span)

    @cached_property
    def beats(self) -> r.Beats:
        code, rhythm = self.rhythm.code, self.rhythm
        peak, family = self.proposal.peak[self.rows], self.family[self.rows]
        return r.Beats(peak, rhythm.time, _AAMI[code], code == r.PACED, family, rhythm.rr)

    @cached_property
    def episodes(self) -> tuple[r.Episode, ...]:
        return find_episodes(self.rhythm, self.review.judgements)

    @cached_property
    def intervals(self) -> Intervals:
        return self.intervals_of(slice(None), self.review.bounds)

    @property
    def axes(self) -> Mapping[str, float]:
        miswired = any(notice.kind == "limb leads" for notice in self.notices)
        if miswired or sum(standard_lead(name) in LIMB_WEIGHTS for name in self.context.leads) < 2:
            return {}  # before the median beats are cleaned for nothing
        return self.medians.axes(self.intervals.bounds) if self.medians else {}

    @cached_property
    def hrv(self) -> Variability:
        return self.variability_of(slice(None))

    @cached_property
    def hrv_windows(self) -> list[tuple[Span, Variability]]:
        """The variability of each whole five minutes."""
        starts = np.arange(self.span[0], self.span[1] - WINDOW_SECONDS + 1, WINDOW_SECONDS).tolist()
        spans = [(start, start + WINDOW_SECONDS) for start in starts]
        return [(span, self.variability_of(self.between(*span))) for span in spans]

    @cached_property
    def heart_rate(self) -> float:
        return self.rate(*self.span)

    @cached_property
    def share_analysed(self) -> float:
        return self.share(*self.span)

    @cached_property
    def af_burden(self) -> float:
        total = np.nansum(self.rhythm.rr)
        return float(np.nansum(self.rhythm.rr[self.in_af]) / total) if total else np.nan

    # What the window and the report use besides.

    @cached_property
    def rhythm(self) -> Rhythm:
        proposal, n_hops = self.proposal, len(self.proposal.moments)
        moments, breaks = _moments(proposal, self.excluded, self.span)
        time = self.time[self.rows]
        at, rr = p.hops_of(time, n_hops), 1000 * np.diff(time, prepend=np.nan)
        rr[1:][(breaks[at[1:] + 1] > breaks[at[:-1]]) | (rr[1:] <= 0)] = np.nan
        # Within a tachycardia, a long interval or one with a doubted beat in it may hold missed beats.
        missed = (rr[1:] > SLOWEST_TACHYCARDIA_MS) | (np.diff(self.rows) > 1)
        rr[1:][missed & (moments[(at[1:] + at[:-1]) // 2] == p.TACHYCARDIA)] = np.nan
        in_af, lone_p = proposal.in_af[self.rows], proposal.lone_p[self.rows]
        # A deflection that was taken for no beat, while some lead is spoilt, may be one all the same.
        doubted = p.hops_of(self.time[(self.code == r.NO_BEAT) & (self.family < REVIEWED)], n_hops)
        stirring = proposal.stirring.copy()
        stirring[doubted] |= proposal.spoilt[doubted].any(axis=1)
        return Rhythm(time, self.code[self.rows], rr, in_af, lone_p, moments, stirring, proposal.duration)

    @cached_property
    def in_af(self) -> Bools:
        """For each of `beats`, whether it lies in atrial fibrillation that has not been dismissed."""
        spans = [(e.start, e.stop) for e in self.episodes if e.kind == "af" and e.verdict != "dismissed"]
        return ~outside(self.rhythm.time, spans)

    @cached_property
    def counts(self) -> dict[str, int]:
        counts = np.bincount(self.rhythm.code, minlength=len(r.LABELS)).tolist()
        return {label: count for label, count in zip(r.LABELS, counts, strict=True) if label != "X"}

    @cached_property
    def families(self) -> list[Family]:
        """The largest first, false beats among them."""
        rows = np.flatnonzero(self.included)
        numbers = np.flatnonzero(np.bincount(self.family[rows])).tolist()
        members = [rows[self.family[rows] == number] for number in numbers]
        found = [
            Family(number, int(self.code[own[0]]), own) for number, own in zip(numbers, members, strict=True)
        ]
        return sorted(found, key=lambda family: (-len(family.rows), family.rows[0]))

    @cached_property
    def medians(self) -> MedianBeats | None:
        """This reads and cleans some beats."""
        if np.isnan(self.intervals.qrs):
            return None
        rows = self.rows[self.dominant(slice(None))]
        return median_beats(
            self.context.cleaned(), self.proposal.peak[rows], self.proposal.bounds[rows, ONSET]
        )

    @cached_property
    def nn(self) -> Floats:
        """For each of `beats`, the interval before it if that is normal-to-normal. A pause is not."""
        normal, rr = (self.rhythm.code == r.NORMAL) & ~self.in_af, self.rhythm.rr
        longest = max(1000 * PAUSE_SECONDS, 1.5 * np.nanmedian(np.append(rr, 1000)))
        return np.where(normal & np.append(False, normal[:-1])[: len(normal)] & (rr < longest), rr, np.nan)

    def episodes_within(self, start: float, stop: float) -> list[r.Episode]:
        starts, stops = self._episode_spans
        return [self.episodes[k] for k in np.flatnonzero((starts < stop) & (stops > start)).tolist()]

    @cached_property
    def _episode_spans(self) -> Floats:
        return np.reshape([(each.start, each.stop) for each in self.episodes], (-1, 2)).T

    def between(self, start: float, stop: float) -> slice:
        """Return which of `beats` lie in a span."""
        return slice(*np.searchsorted(self.rhythm.time, [start, stop]).tolist())

    def dominant(self, beats: slice) -> Ints:
        """Return those of some of `beats` that are in the largest family of normal ones among them."""
        normal, family = self.rhythm.code[beats] == r.NORMAL, self.family[self.rows[beats]]
        largest = np.bincount(family[normal], minlength=1).argmax()
        return (beats.start or 0) + np.flatnonzero(normal & (family == largest))

    def intervals_of(self, beats: slice, set_by_hand: Sequence[float | None] = (None,) * 5) -> Intervals:
        rhythm, own = self.rhythm, self.dominant(beats)
        if (
            2 * np.count_nonzero(rhythm.code[beats] == r.PACED) > len(rhythm.code[beats])
            and len(own) < FEWEST_BEATS
        ):
            return Intervals.none("the rhythm is paced")
        if not len(own):
            return Intervals.none("there is no conducted beat")
        bounds = self.proposal.bounds.take(self.rows[own], axis=0)
        return global_intervals(bounds, rhythm.rr[own], self.in_af[own], rhythm.lone_p[own], set_by_hand)

    def variability_of(self, beats: slice) -> Variability:
        in_af = self.in_af[beats]
        return variability(self.rhythm.time[beats], self.nn[beats], float(in_af.mean()) if len(in_af) else 0)

    def unreadable_in(self, channel: int) -> Floats:
        """Return rows of start and stop where a lead cannot be read; for other channels, where none can."""
        spoilt, numbers = self.proposal.spoilt, self.context.numbers[: self.proposal.spoilt.shape[1]]
        lost = spoilt[:, numbers.index(channel)] if channel in numbers else spoilt.all(axis=1)
        spans = runs(lost & (self.proposal.moments < p.TACHYCARDIA)) * HOP_SECONDS
        return np.minimum(spans, self.proposal.duration)

    def share(self, start: float, stop: float) -> float:
        moments = self._moments_in(start, stop)
        return float(np.mean((moments == p.CLEAR) | (moments >= p.TACHYCARDIA))) if len(moments) else 0.0

    def rate(self, start: float, stop: float) -> float:
        """Return the one heart rate of a span; NaN if there is a reason to give none."""
        return (
            np.nan if self.why_no_rate(start, stop) else heart_rate(self.rhythm.rr[self.between(start, stop)])
        )

    def why_no_rate(self, start: float, stop: float) -> str:
        counts = np.bincount(self._moments_in(start, stop), minlength=len(p.MOMENTS))
        if counts[p.FIBRILLATION] > min(counts[p.CLEAR], counts.sum() / 2):
            return "ventricular flutter or fibrillation"
        if np.isfinite(self.rhythm.rr[self.between(start, stop)]).any():
            return ""
        reasons = {
            p.UNSCANNED: "not analysed",
            p.CLEAR: "too few beats",
            p.TACHYCARDIA: "ventricular tachycardia",
        }
        return reasons.get(int(counts.argmax()), "unreadable")

    def relabelled(self, rows: Ints, code: int, family: int | None = None) -> r.Review:
        """Return the review with some of the proposal's beats in one family, by default a new one."""
        old = self.review.beats
        family = int(old.family.max(initial=REVIEWED - 1)) + 1 if family is None else family
        chosen, kept = np.zeros(len(self.time), bool), np.ones(len(old), bool)
        chosen[rows] = True
        kept[self._given[chosen[self._reviewed]]] = False
        time = np.append(old.time[kept], self.time[chosen])
        order, count = np.argsort(time, kind="stable"), len(time) - kept.sum()
        codes = np.append(old.code[kept], np.full(count, code, np.int8))
        families = np.append(old.family[kept], np.full(count, family, np.int32))
        return replace(self.review, beats=r.Relabelled(time[order], codes[order], families[order]))

    def split(self, family: Family) -> r.Review:
        """Return the review with the smaller half of a family made a new one."""
        side = halves(self.proposal.place[family.rows])
        return self.relabelled(family.rows[side if 2 * side.sum() <= len(side) else ~side], family.code)

    def judged(self, episode: r.Episode, verdict: r.Verdict) -> r.Review:
        """Return the review with a verdict on one finding."""
        others = (j for j in self.review.judgements if j[:3] != (episode.kind, episode.start, episode.stop))
        judgement = r.Judgement(episode.kind, episode.start, episode.stop, verdict)
        return replace(self.review, judgements=(*others, judgement))

    def _moments_in(self, start: float, stop: float) -> Ints:
        return self.rhythm.moments[max(int(start / HOP_SECONDS), 0) : int(np.ceil(stop / HOP_SECONDS))]


def _same_beats(reviewed: Floats, proposed: Floats) -> tuple[Ints, Ints]:
    """Pair them up. As a rule the review is of these very beats, which is far quicker to see."""
    at = np.searchsorted(proposed, reviewed)
    if at.max(initial=-1) < len(proposed) and np.array_equal(proposed[at], reviewed):
        return np.arange(len(at)), at
    return matched(reviewed, proposed, p.SAME_BEAT_SECONDS)


@lru_cache(maxsize=1)
def _moments(proposal: p.Proposal, excluded: tuple[Span, ...], span: Span) -> tuple[Ints, Ints]:
    """Return the moments with those left out as unscanned, and a running count of those that break RR."""
    left_out = np.reshape([(-1, span[0]), *excluded, (span[1], np.inf)], (-1, 2))
    hops = np.rint(np.minimum(left_out, proposal.duration + 1) / HOP_SECONDS)
    hops[-1, 0] = np.ceil(span[1] / HOP_SECONDS)
    moments = np.where(covered(hops, len(proposal.moments)), p.UNSCANNED, proposal.moments).astype(np.int8)
    return moments, np.append(0, np.cumsum((moments != p.CLEAR) & (moments != p.TACHYCARDIA)))
