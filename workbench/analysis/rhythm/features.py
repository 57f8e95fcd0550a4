"""What the network of the classes is told of each beat. All of it is relative to this heart's usual beat."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter, percentile_filter

from workbench.analysis.rhythm import scan as s
from workbench.engine.cores import in_order, stretches
from workbench.model import Bools, Floats, Ints

BLOCK, NEIGHBOURS, SAMPLED = 128, 64, 384
"""Beats are judged a block at a time, among so many more on each side and a sample of the whole record."""
BATCH, BATCHES_A_SHARE = 32 * BLOCK, 6
"""The beats that are described at once, and the batches that another process takes at once."""
LONGEST_INTERVAL_SECONDS = 3.0
QUIET_FLOOR = 0.15
"""A lead whose noise is this share of its QRS counts half."""
ALIKE = 0.04
"""The unlikeness at which two beats count as alike by 1/e, unless noise makes all beats differ more."""
N_FEATURES = 56


class Described(NamedTuple):
    """Arrays with a row for each beat. The waves are (beat, lead, sample), in each lead's usual QRS."""

    p: Floats
    qrs: Floats
    t: Floats
    weights: Floats
    """(beat, lead): how far each lead can be trusted."""
    before: Floats
    after: Floats
    """The logarithms of the intervals to the neighbours."""
    width: Floats
    pr: Floats
    has_p: Floats


class Description:
    """Describes some of a scan's beats, a few at a time: a week's waves at once would take 400 MB."""

    def __init__(self, scan: s.Scan, fs: float, which: Bools | slice = slice(None)) -> None:
        self._scan, self._rows = scan, np.arange(len(scan.peak), dtype=np.int32)[which]
        self._usual_size = np.median(scan.traits[which, :, s.LOG_SIZE].astype(np.float32), axis=0)
        intervals = np.log(np.clip(np.diff(scan.peak[which]) / fs, 0.02, LONGEST_INTERVAL_SECONDS))
        usual = np.median(intervals) if len(intervals) else 0
        intervals = np.pad(intervals, 1, constant_values=usual).astype(np.float32)
        self.before, self.after = intervals[:-1], intervals[1:]

    def __len__(self) -> int:
        return len(self._rows)

    def batches(self) -> list[slice]:
        return [slice(start, min(start + BATCH, len(self))) for start in range(0, len(self), BATCH)]

    def traits(self, rows: Ints | slice) -> Floats:
        return self._scan.traits[self._rows[rows]].astype(np.float32)

    def of(self, rows: Ints | slice) -> Described:
        shapes, traits = self._scan.shapes[self._rows[rows]], self.traits(rows)
        marked, log_size = traits[..., s.MARKED], traits[..., s.LOG_SIZE]
        sizes = np.exp(np.clip(log_size - self._usual_size, -5, 5))
        floor = traits[..., s.FLOOR] * sizes
        weights = (0.02 + traits[..., s.READABLE]) * (0.2 + marked) / (1 + (floor / QUIET_FLOOR) ** 2)
        ramp, pr = np.linspace(-1, 1, s.P_PART.stop, dtype=np.float32), traits[..., s.PR]
        p, qrs, t = (shapes[..., part] * sizes[..., None] for part in (s.P_PART, s.QRS_PART, s.T_PART))
        p -= p.mean(axis=-1, keepdims=True)
        p -= (p @ ramp / (ramp @ ramp))[..., None] * ramp
        t -= qrs[..., :1]
        return Described(
            p,
            qrs,
            t,
            weights,
            self.before[rows],
            self.after[rows],
            _over_leads(np.nan_to_num(traits[..., s.WIDTH], nan=0.1), weights * (marked + 1e-3)),
            _over_leads(np.nan_to_num(pr, nan=0.16), weights * (np.isfinite(pr) + 1e-3)),
            _over_leads(np.isfinite(pr), weights),
        )


def beat_features(beats: Description, jobs: int = 1) -> Iterator[Floats]:
    """Yield, a batch at a time, a row of `N_FEATURES` for each beat, all of about unit size."""
    n_beats, timing = len(beats), _timing(beats)
    sample = beats.of(np.unique(np.linspace(0, n_beats - 1, SAMPLED).astype(int)))
    overall = _Usual(sample, _likeness(sample))

    def among(start: int) -> Floats:
        first = max(min(start - NEIGHBOURS, n_beats - BLOCK - 2 * NEIGHBOURS), 0)
        near = beats.of(slice(first, first + BLOCK + 2 * NEIGHBOURS))
        return _among(near, overall)[start - first :][:BLOCK]

    def features(rows: slice) -> Floats:
        own = *(column[rows] for column in timing), *_own(beats.traits(rows), beats.of(rows))
        compared = np.concatenate([among(start) for start in range(rows.start, rows.stop, BLOCK)])
        return np.column_stack([*own, compared]).astype(np.float32)

    batches = beats.batches()
    if shares := stretches(range(len(batches)), jobs, BATCHES_A_SHARE):
        parts = in_order(lambda share: [features(batches[k]) for k in share], shares, jobs, lambda: None)
        with closing(parts):
            yield from chain.from_iterable(parts)
    else:
        yield from map(features, batches)


def _own(traits: Floats, beats: Described) -> list[Floats]:
    sharpness = np.log((np.diff(beats.qrs) ** 2).sum(axis=-1) / ((beats.qrs**2).sum(axis=-1) + 1e-9) + 1e-3)
    opposed = np.tanh(2 * beats.t.mean(axis=-1) * (beats.qrs - beats.qrs[..., :1]).mean(axis=-1))
    by_lead = (
        traits[..., s.READABLE],
        traits[..., s.MARKED],
        np.log(traits[..., s.FLOOR] + 0.02) + 2,
        np.minimum(traits[..., s.LONE_P], 2),
        np.clip(traits[..., s.SPIKE], -3, 3),
        2 * sharpness + 1,
        opposed,
    )
    return [
        *(_over_leads(values, beats.weights) for values in by_lead),
        np.clip(traits[..., s.SPIKE].max(axis=1), -3, 3),
        np.clip((beats.width - 0.11) / 0.03, -3, 4),
        2 * beats.has_p - 1,
        np.ones(len(traits)),
    ]


def prematurity(beats: Description) -> Floats:
    """Return the logarithm of each interval over those around it: below 0 for a beat that comes early."""
    return beats.before - median_filter((beats.before + beats.after) / 2, 31, mode="mirror")


def _timing(beats: Description) -> list[Floats]:
    before, after, early = beats.before, beats.after, prematurity(beats)
    ratios = (
        early,
        after - before + early,
        after - before,
        before - np.append(before[0], before[:-1]),
        before - median_filter(before, 9, mode="mirror"),
        before - percentile_filter(before, 90, 61, mode="mirror"),
        before - np.median(before),
    )
    unrest = np.log(median_filter(np.abs(after - before), 31, mode="mirror") + 0.01) + 3
    return [*(np.arcsinh(10 * ratio) for ratio in ratios), 2 * before + 0.5, unrest]


def _over_leads(values: Floats, weights: Floats) -> Floats:
    return (values * weights).sum(axis=-1) / (weights.sum(axis=-1) + 1e-12)


def _unlike(one: Floats, other: Floats) -> Floats:
    """Return from 0 to 2 how two waves differ; for waves of one size, 1 minus their correlation."""
    return ((one - other) ** 2).sum(axis=-1) / ((one**2).sum(axis=-1) + (other**2).sum(axis=-1) + 1e-3)


def _likeness(beats: Described) -> Floats:
    """Return from 0 to 1 how alike the QRS of each pair of beats is."""
    alike = np.zeros((len(beats.qrs), len(beats.qrs)), np.float32)
    for qrs, weights in zip(beats.qrs.swapaxes(0, 1), beats.weights.T, strict=True):
        energy, weighted = (qrs**2).sum(axis=1) + 1e-3, qrs * weights[:, None]
        alike += (2 * weighted) @ weighted.T / (energy[:, None] + energy)
    unlike = 1 - alike / (beats.weights @ beats.weights.T.copy())
    close = np.partition(unlike, min(3, len(unlike) - 1), axis=1)[:, min(3, len(unlike) - 1)]
    return np.exp(-np.minimum(unlike / np.clip(4 * np.median(close), ALIKE, 0.25), 30))


class _Usual:
    """The conducted beat among some beats: of a common shape, and narrow, on time and led by a P wave."""

    def __init__(self, beats: Described, likeness: Floats) -> None:
        count = likeness.sum(axis=1)
        timely = np.clip(beats.before - beats.after, -0.5, 0.2)
        merit = 4 * timely + beats.has_p - np.clip((beats.width - 0.1) / 0.025, 0, 3)
        self.members = likeness[np.argmax(np.log(count) + likeness @ merit / count)]
        self.interval = self._middle(beats.before, self.members)
        on_time = self.members / (1 + np.exp(np.clip((self.interval - 0.1 - beats.before) / 0.03, -30, 30)))
        late = self.members * (beats.before >= self._middle(beats.before, self.members, 0.85))
        self.qrs, self.t, self.p, self.late_p = (
            np.einsum("bl,bls->ls", weights, waves) / weights.sum(axis=0)[:, None]
            for share, waves in (
                (on_time, beats.qrs),
                (on_time, beats.t),
                (on_time, beats.p),
                (late, beats.p),
            )
            for weights in [share[:, None] * beats.weights + 1e-12]
        )
        self.width, self.pr = (self._middle(values, on_time) for values in (beats.width, beats.pr))
        self.has_p = float(on_time @ beats.has_p / (on_time.sum() + 1e-12))

    @staticmethod
    def _middle(values: Floats, weights: Floats, share: float = 0.5) -> float:
        order = np.argsort(values)
        below = np.cumsum(weights[order])
        return float(values[order[np.searchsorted(below, share * below[-1])]])

    def scatter(self, values: Floats) -> float:
        return self._middle(values, self.members)


def _among(beats: Described, overall: _Usual) -> Floats:
    """Return the features that compare each of these beats with the usual one, and with those like it."""
    likeness, weights = _likeness(beats), beats.weights
    usual, count = _Usual(beats, likeness), likeness.sum(axis=1)

    def unlike(waves: Floats, other: Floats) -> Floats:
        return np.log(_over_leads(_unlike(waves, other), weights) + 0.004)

    def apart(waves: Floats, other: Floats) -> Floats:
        return np.log(_over_leads(((waves - other) ** 2).mean(axis=-1), weights) + 1e-4) / 2

    def shifted(waves: Floats, beats_back: int) -> Floats:
        return waves[np.abs(np.arange(len(waves)) - beats_back).clip(max=len(waves) - 1)]

    def log_size(waves: Floats) -> Floats:
        return np.log((waves**2).sum(axis=-1) + 1e-3) / 2

    qrs, p, t = unlike(beats.qrs, usual.qrs), unlike(beats.p, usual.p), apart(beats.t, usual.t)
    p_apart, trusted = apart(beats.p, usual.p), weights > 0.3 * weights.max(axis=1, keepdims=True)
    by_lead = np.log(_unlike(beats.qrs, usual.qrs) + 0.004)
    bluntness = log_size(beats.qrs) - log_size(np.diff(beats.qrs))
    blunter = 4 * _over_leads(bluntness - log_size(usual.qrs) + log_size(np.diff(usual.qrs)), weights)
    wider = np.clip((beats.width - usual.width) / 0.025, -3, 4)
    early = np.arcsinh(10 * (beats.before - usual.interval))
    columns = [
        qrs + 2,
        qrs - usual.scatter(qrs),
        by_lead.max(axis=1, where=trusted, initial=-6) + 2,
        by_lead.min(axis=1, where=trusted, initial=1) + 2,
        unlike(beats.qrs, overall.qrs) + 2,
        unlike(beats.qrs, shifted(beats.qrs, 1)) + 2,
        unlike(beats.qrs, shifted(beats.qrs, 2)) + 2,
        2 * _over_leads(log_size(beats.qrs) - log_size(usual.qrs), weights),
        blunter,
        wider,
        t + 1,
        t - usual.scatter(t),
        apart(beats.t, overall.t) + 1,
        p + 1,
        p_apart - usual.scatter(p_apart),
        unlike(beats.p, usual.late_p) + 1,
        unlike(beats.p, overall.p) + 1,
        unlike(beats.p, overall.late_p) + 1,
        unlike(beats.p, shifted(beats.p, 1)) + 1,
        unlike(beats.p, shifted(beats.p, 2)) + 1,
        _over_leads(log_size(beats.p) - log_size(usual.p), weights),
        np.arcsinh((beats.pr - usual.pr) / 0.02) * beats.has_p,
        early,
        np.log(count / len(count)) / 2 + 1,
    ]
    # What like beats have in common is surer than what one of them shows.
    shared = np.column_stack(
        [
            early,
            np.arcsinh(10 * (beats.after - beats.before)),
            2 * beats.has_p - 1,
            wider,
            blunter,
            qrs + 2,
            p + 1,
        ]
    )
    of_heart = [usual.scatter(qrs) + 3, usual.scatter(p) + 1, 2 * usual.has_p - 1, (usual.width - 0.1) / 0.03]
    of_heart.append(2 * float(usual.members.mean()) - 1)
    return np.column_stack([*columns, likeness @ shared / count[:, None], np.tile(of_heart, (len(count), 1))])
