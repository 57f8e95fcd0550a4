"""The baseline as a smoothing spline through the stretches where the ventricles are at rest.

The spline bridges each QRS, ST segment and T wave, so it cannot take their level for wander. What like
beats have in common is subtracted first, so P and U waves and a depressed PQ segment do not bend it.
"""

import statistics

import numpy as np
from scipy.linalg import lapack

from workbench.dsp.beat_average import FEWEST_BEATS, average_beats, match_beats
from workbench.dsp.envelope_smoothing import difference_penalty
from workbench.dsp.octaves import running_mean
from workbench.model import Floats, Ints, Marks

KNOT_HZ = 50.0
SLOWEST_HZ, TRIAL_HZ, FASTEST_HZ = 0.3, 0.7, 1.5
HARMLESS_SHARE = 0.33
"""Wander this small beside the heart's own waves is not worth chasing."""
JT_SECONDS = 0.34
"""From the end of the QRS to that of T at 60 a minute. This much is bridged even if no T is marked."""
QRS_GUARD_SECONDS, PQ_SECONDS = 0.01, 0.02
BRIDGED_WEIGHT, P_WEIGHT = 0.02, 0.5
"""Bridged samples keep a little weight, for a tachycardia that leaves no others."""
OUTLIER_SCATTERS = 5.0
CALM_SECONDS, CALM_RANGE = 3.0, 30.0


def isoelectric_baseline(
    x: Floats, fs: float, marks: Marks, cutoff: float | None = None
) -> tuple[Floats, float]:
    """Return the baseline, at the level of the PQ segments, and its cut-off in Hz.

    With no `cutoff`, it rises with the ratio of wander to scatter; without beats to bridge it stays low.
    """
    size = max(round(fs / KNOT_HZ), 1)
    rate, starts, beats = fs / size, np.arange(0, len(x), size), marks.only("QRS")
    if len(starts) < 5:
        return np.full(len(x), np.median(x)), cutoff or SLOWEST_HZ
    offset, counts = x.mean(), np.diff(starts, append=len(x))
    knots = np.add.reduceat(x - offset, starts) / counts
    weights = np.minimum.reduceat(_weights(len(x), fs, marks), starts)
    resting = weights >= min(weights.max(), P_WEIGHT)
    weights /= weights.mean()

    slowest = _spline(knots, weights, SLOWEST_HZ / rate)
    heart = knots - slowest
    calm = _calm(heart, weights, rate)
    if len(beats) >= FEWEST_BEATS:
        peaks, likeness = match_beats(x - offset, beats.peak, fs)
        shared, _ = average_beats(heart[None], calm, peaks // size, likeness, rate)
        knots -= shared[0]
    trial = _spline(knots, weights, (TRIAL_HZ if len(beats) else SLOWEST_HZ) / rate)
    if scatter := _spread((knots - trial)[resting]):
        # What stands far out, such as a beat that was not marked, is no evidence of the baseline.
        weights *= np.maximum(1 / (1 + ((knots - trial) / (OUTLIER_SCATTERS * scatter)) ** 2), 1e-4)
    if cutoff is None:
        cutoff = _cutoff(_spread(trial - slowest), scatter + HARMLESS_SHARE * float(heart.std()))
    spline = _spline(knots, weights, cutoff / rate)
    baseline = np.interp(np.arange(len(x)), starts + (counts - 1) / 2, spline) + offset
    level = _pq_level(x - baseline, fs, beats.onset, calm.take(beats.onset // size, mode="clip"))
    return baseline + level, cutoff


def _spread(values: Floats) -> float:
    """Return the standard deviation about zero that the median implies."""
    return 1.48 * float(np.sort(np.abs(values))[len(values) // 2])


def _cutoff(missed: float, tolerated: float) -> float:
    """Return 1 Hz when the slowest spline misses as much as is tolerated.

    The power trades wander left against ST moved: at 0.5, about 1 dB less is left and ST moves 10 % more.
    """
    return min(max((missed / tolerated) ** 0.75 if tolerated else 0.0, SLOWEST_HZ), FASTEST_HZ)


def _weights(n_samples: int, fs: float, marks: Marks) -> Floats:
    """Return how far each sample can be trusted to lie on the baseline."""
    beats, p, t = (marks.only(wave) for wave in ("QRS", "P", "T"))
    onsets, offsets = beats.onset, beats.offset
    intervals = np.full(len(beats), fs)
    if len(beats) > 1:
        # The beats just outside the signal have no marks, but may reach into it.
        usual = int(statistics.median(np.diff(onsets).tolist()))
        onsets, offsets = (np.concatenate([e[:1] - usual, e, e[-1:] + usual]) for e in (onsets, offsets))
        intervals = np.maximum(np.diff(onsets, prepend=onsets[0] - usual), usual)
    ends = offsets + JT_SECONDS * fs * np.sqrt(np.minimum(intervals / fs, 1.3))
    weights = np.ones(n_samples)
    for weight, first, last in (
        (P_WEIGHT, p.onset, p.offset),
        (BRIDGED_WEIGHT, t.onset, t.offset),
        (BRIDGED_WEIGHT, onsets - round(QRS_GUARD_SECONDS * fs), ends.astype(int)),
    ):
        for start, stop in zip(np.maximum(first, 0).tolist(), np.maximum(last + 1, 0).tolist(), strict=True):
            weights[start:stop] = weight
    return weights


def _spline(values: Floats, weights: Floats, cutoff: float) -> Floats:
    """Solve ``(W + λ D₂ᵀ D₂) b = W values``, with the λ that halves `cutoff` in cycles a sample."""
    lam = (2 * np.pi * min(cutoff, 0.1)) ** -4
    diagonals = lam * difference_penalty(2, len(values))
    diagonals[0] += weights
    return lapack.dpbsv(diagonals, weights * values, lower=1, overwrite_ab=1, overwrite_b=1)[1]


def _calm(heart: Floats, weights: Floats, rate: float) -> Floats:
    """Return weights up to 1 that keep a spell of motion from spoiling the quiet beats beside it."""
    total, weight = running_mean(np.stack([weights * heart**2, weights]), CALM_SECONDS * rate)
    unrest = np.maximum(total / weight, 1e-9 * np.mean(heart**2) + np.finfo(float).tiny)
    return np.minimum(CALM_RANGE * unrest.min() / unrest, 1)


def _pq_level(x: Floats, fs: float, onsets: Ints, weights: Floats) -> float:
    """Return the weighted median level just before the QRS, which is what clinicians read ST against."""
    lags = round(QRS_GUARD_SECONDS * fs) + np.arange(max(round(PQ_SECONDS * fs), 1))
    inside = (onsets >= lags[-1]) & (onsets < len(x))
    if not inside.any():
        return 0.0
    levels = x[onsets[inside, None] - lags].mean(axis=1)
    order = np.argsort(levels)
    below = np.cumsum(weights[inside][order])
    return float(levels[order[np.searchsorted(below, below[-1] / 2)]])
