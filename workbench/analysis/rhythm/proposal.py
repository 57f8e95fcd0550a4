"""What the analysis proposes for each beat and each moment, before any reader has seen it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter, minimum_filter1d, uniform_filter1d

from workbench.analysis.rhythm import scan as s
from workbench.analysis.rhythm.classes import class_chances
from workbench.analysis.rhythm.families import families, places
from workbench.analysis.rhythm.features import Description, beat_features
from workbench.dsp.blas import one_thread
from workbench.model import Bools, Channel, Floats, Ints
from workbench.model import rhythm as r
from workbench.model.arrays import covered, matched, runs

SAME_BEAT_SECONDS = 0.15
MOMENTS = UNSCANNED, CLEAR, UNREADABLE, DOUBTFUL, MISSING, TACHYCARDIA, FIBRILLATION = range(7)
"""What a moment is over all leads. Flutter counts as fibrillation."""
VENTRICULAR_CHANCE, LINGERING_CHANCE, DOUBTFUL_CHANCE = 0.7, 0.35, 0.2
SHORTEST_VENTRICULAR_SECONDS, LONGEST_HIDDEN_SECONDS = 1.5, 10.0
"""An unreadable stretch up to this long between two ventricular ones is taken to be more of the same."""
NO_BEAT_CHANCE, SURELY_NORMAL, EDGE_SECONDS = 0.6, 0.9, 1.0
AF_CHANCE, AF_BEATS, RANDOM_RR = 0.5, 15, 0.12
MOSTLY_PACED = 0.75
"""With this share of paced beats, their timing says nothing of the atria."""
EARLY = 0.85
"""An interval under this share of the usual one, and of both its neighbours, ends in a premature beat."""


@dataclass(frozen=True, eq=False)
class Proposal:
    """Arrays with a row for each beat, false ones too, then with one for every `HOP_SECONDS`."""

    fs: float
    duration: float
    peak: Ints
    code: Ints
    family: Ints
    place: Floats
    """Points by which a family can be split."""
    bounds: Floats
    in_af: Bools
    lone_p: Bools
    """Whether most leads show a P wave before it that no QRS follows."""
    moments: Ints
    stirring: Bools
    spoilt: Bools
    """(hop, lead): where each lead by itself cannot be read."""

    def with_labels(self, times: Floats, codes: Ints) -> Proposal:
        """Return the proposal with other beats, such as a file's own."""
        theirs, ours = matched(times, self.peak / self.fs, SAME_BEAT_SECONDS)

        def carried(values: np.ndarray, absent: float) -> np.ndarray:
            result = np.full((len(times), *values.shape[1:]), absent, values.dtype)
            result[theirs] = values[ours]
            return result

        peak, place = np.rint(times * self.fs).astype(np.int64), carried(self.place, 0)
        peak[theirs] = self.peak[ours]
        order = np.argsort(peak, kind="stable")
        return replace(
            self,
            peak=peak[order],
            code=codes[order],
            family=families(place, codes)[order],
            place=place[order],
            bounds=carried(self.bounds, np.nan)[order],
            in_af=carried(self.in_af, False)[order],
            lone_p=carried(self.lone_p, False)[order],
        )


@one_thread
def propose(scan: s.Scan, channel: Channel, jobs: int = 1) -> Proposal:
    """Classify and group the beats of some tiles of a recording, of which this is a lead."""
    fs, n_hops = channel.fs, int(np.ceil(channel.duration / s.HOP_SECONDS))
    moments, stirring = np.full(n_hops, UNSCANNED, np.int8), np.zeros(n_hops, bool)
    spoilt = np.zeros((n_hops, scan.states.shape[1]), bool)
    moments[scan.hop], stirring[scan.hop], spoilt[scan.hop] = (
        _moments(scan),
        scan.stirring,
        scan.states != s.SOUND,
    )
    hops = hops_of(scan.peak / fs, n_hops)
    at = moments[hops]
    code, in_af = np.full(len(at), r.NO_BEAT, np.int8), np.zeros(len(at), bool)
    points = np.zeros((len(at), 1), np.float16)
    if len(at):
        described = Description(scan, fs)
        chances, af = class_chances(beat_features(described, jobs))
        # A false beat makes its neighbours look early, so they are judged again without it.
        real = chances[:, r.NO_BEAT] < NO_BEAT_CHANCE
        if real.any() and not real.all():
            chances[real], af[real] = class_chances(beat_features(Description(scan, fs, real), jobs))
        has_p = np.concatenate([described.of(batch).has_p for batch in described.batches()])
        af[real] = np.maximum(af[real], _without_order(scan.peak[real], has_p[real], chances[real]))
        in_af[real] = median_filter(uniform_filter1d(af[real], AF_BEATS) > AF_CHANCE, AF_BEATS, mode="mirror")
        odds = chances[:, : r.NO_BEAT].copy()
        paced = (odds[real].argmax(axis=1) == r.PACED).astype(np.float32)
        in_af[real] &= uniform_filter1d(paced, AF_BEATS) < MOSTLY_PACED
        odds[in_af, r.SUPRAVENTRICULAR] = 0  # no beat is early in a rhythm that has no time
        code[real] = odds[real].argmax(axis=1)
        code[(code == r.NORMAL) & ~in_af & _plainly_early(scan.peak, real)] = r.SUPRAVENTRICULAR
        # A tachycardia's edges are known to a second or so, and may take in a conducted beat.
        within = minimum_filter1d(moments >= TACHYCARDIA, round(2 * EDGE_SECONDS / s.HOP_SECONDS) | 1)
        unsure = within[hops] | (chances[:, r.NORMAL] < SURELY_NORMAL)
        code[real & (at == TACHYCARDIA) & unsure] = r.VENTRICULAR
        code[real & np.isin(at, (UNREADABLE, DOUBTFUL))] = r.UNCLASSIFIED
        code[at == FIBRILLATION] = r.NO_BEAT
        points = places(described, chances)
    readable = scan.traits[..., s.READABLE] > 0
    lone_p = 2 * (readable & (scan.traits[..., s.LONE_P] > 0)).sum(axis=1) > readable.sum(axis=1)
    by_beat = scan.peak, code, families(points, code), points, scan.bounds, in_af, lone_p
    return Proposal(fs, channel.duration, *by_beat, moments, stirring, spoilt)


def _without_order(peaks: Ints, has_p: Floats, chances: Floats) -> Bools:
    """Tell where conducted beats come at random with no P wave. The network also wants to see f waves."""
    if len(peaks) < 2 * AF_BEATS:
        return np.zeros(len(peaks), bool)
    rr = np.log(np.diff(peaks, prepend=2 * peaks[0] - peaks[1]).clip(1))
    steps = (np.abs(rr - np.roll(rr, lag)) for lag in (1, 2, 3))  # bigeminy and trigeminy repeat
    restless = [median_filter(step, 2 * AF_BEATS + 1, mode="mirror") > RANDOM_RR for step in steps]
    conducted = chances[:, r.NORMAL] + chances[:, r.SUPRAVENTRICULAR]
    doubt = uniform_filter1d(np.maximum(has_p, 1 - conducted), 2 * AF_BEATS + 1)
    return np.all(restless, axis=0) & (doubt < 0.1)


def _plainly_early(peaks: Ints, real: Bools) -> Bools:
    """The network lets an early beat pass where many make the rhythm look like AF for a moment."""
    early, rr = np.zeros(len(peaks), bool), np.diff(peaks[real])
    if len(rr) > 2:
        around = np.minimum(median_filter(rr, 15, mode="mirror")[1:-1], np.minimum(rr[:-2], rr[2:]))
        early[np.flatnonzero(real)[2:-1]] = rr[1:-1] < EARLY * around
    return early


def hops_of(seconds: Floats, n_hops: int) -> Ints:
    return np.clip(seconds / s.HOP_SECONDS, 0, n_hops - 1).astype(int)


def _moments(scan: s.Scan) -> Ints:
    """The rhythm is asked first: fibrillation fills the baseline just as noise does."""
    chances = scan.ventricular.astype(np.float32)
    either = uniform_filter1d(chances.sum(axis=1), 3)
    doubtful = (scan.states == s.DOUBTFUL).any(axis=1) | (uniform_filter1d(either, 9) > DOUBTFUL_CHANCE)
    lost, missing = (scan.states != s.SOUND).all(axis=1), (scan.states == s.MISSING).all(axis=1)
    moments = np.select([missing, lost & doubtful, lost], [MISSING, DOUBTFUL, UNREADABLE], CLEAR)
    sure = np.append(0, np.cumsum(either > VENTRICULAR_CHANCE))
    spans = runs(either > LINGERING_CHANCE)
    spans = spans[(sure[spans[:, 1]] - sure[spans[:, 0]]) * s.HOP_SECONDS >= SHORTEST_VENTRICULAR_SECONDS]
    lulls = spans.ravel()[1:-1].reshape(-1, 2)
    seconds, unread = np.diff(lulls)[:, 0] * s.HOP_SECONDS, np.append(0, np.cumsum(lost & ~missing))
    hidden = np.diff(unread[lulls])[:, 0] > 0.7 * np.diff(lulls)[:, 0]
    bridged = lulls[hidden & (seconds <= LONGEST_HIDDEN_SECONDS)]
    for start, stop in runs(covered(np.concatenate([spans, bridged]), len(either)) & ~missing).tolist():
        tachycardia, fibrillation = uniform_filter1d(chances[start:stop], 17, axis=0, mode="nearest").T
        moments[start:stop] = np.where(fibrillation > tachycardia, FIBRILLATION, TACHYCARDIA)
    return moments
