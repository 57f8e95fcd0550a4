"""The baseline as a smoothing spline through the stretches where the ventricles are at rest.

The spline bridges each QRS, ST segment and T wave, so it cannot take their level for wander. What like
beats have in common is subtracted first, so neither do P and U waves or a depressed PQ segment bend it.
"""

import numpy as np
from scipy.linalg import solveh_banded

from workbench.dsp.beat_average import FEWEST_BEATS, average_beats, match_beats
from workbench.model import Floats, Marks

KNOT_HZ = 50.0
SLOWEST_HZ, TRIAL_HZ, FASTEST_HZ = 0.3, 0.7, 1.5
UNIT_HZ = 0.9
"""The cut-off when the wander that the slowest spline misses is as large as the scatter about it."""
JT_SECONDS = 0.34
"""From the end of the QRS to that of T at 60 a minute. This much is bridged even if no T is marked."""
QRS_GUARD_SECONDS, PQ_SECONDS = 0.01, 0.02
BRIDGED_WEIGHT, P_WEIGHT = 0.01, 0.5
"""Bridged samples keep a little weight, for a tachycardia that leaves no others."""
OUTLIER_SCATTERS = 5.0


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
    if len(beats) >= FEWEST_BEATS:
        peaks, likeness = match_beats(x - offset, beats.peak, fs)
        knots -= average_beats((knots - slowest)[None], np.ones(len(knots)), peaks // size, likeness, rate)[
            0
        ][0]
    trial = _spline(knots, weights, (TRIAL_HZ if len(beats) else SLOWEST_HZ) / rate)
    if scatter := 1.48 * np.median(np.abs(knots - trial)[resting]):
        # What stands far out, such as a beat that was not marked, is no evidence of the baseline.
        weights *= np.maximum(1 / (1 + ((knots - trial) / (OUTLIER_SCATTERS * scatter)) ** 2), 1e-4)
    if cutoff is None:
        missed = np.median(np.abs(trial - slowest)) * 1.48 / scatter if scatter else 0.0
        cutoff = float(np.clip(UNIT_HZ * np.sqrt(missed), SLOWEST_HZ, FASTEST_HZ))
    spline = _spline(knots, weights, cutoff / rate)
    baseline = np.interp(np.arange(len(x)), starts + (counts - 1) / 2, spline) + offset
    return baseline + _pq_level(x - baseline, fs, beats), cutoff


def _weights(n_samples: int, fs: float, marks: Marks) -> Floats:
    """Return how far each sample can be trusted to lie on the baseline."""
    beats, p, t = (marks.only(wave) for wave in ("QRS", "P", "T"))
    onsets, offsets = beats.onset, beats.offset
    intervals = np.full(len(beats), fs)
    if len(beats) > 1:
        # The beats just outside the signal have no marks, but may reach into it.
        usual = int(np.median(np.diff(onsets)))
        onsets, offsets = (np.r_[edge[0] - usual, edge, edge[-1] + usual] for edge in (onsets, offsets))
        intervals = np.maximum(np.diff(onsets, prepend=onsets[0] - usual), usual)
    ends = offsets + JT_SECONDS * fs * np.sqrt(np.minimum(intervals / fs, 1.3))
    weights = np.ones(n_samples)
    for weight, first, last in (
        (P_WEIGHT, p.onset, p.offset),
        (BRIDGED_WEIGHT, t.onset, t.offset),
        (BRIDGED_WEIGHT, onsets - round(QRS_GUARD_SECONDS * fs), ends.astype(int)),
    ):
        for start, stop in zip(first.tolist(), last.tolist(), strict=True):
            weights[max(start, 0) : max(stop + 1, 0)] = weight
    return weights


def _spline(values: Floats, weights: Floats, cutoff: float) -> Floats:
    """Solve ``(W + λ D₂ᵀ D₂) b = W values``, with the λ that halves `cutoff` in cycles a sample."""
    lam = (2 * np.pi * min(cutoff, 0.05)) ** -4
    diagonals = lam * np.array([np.convolve(np.ones(len(values) - 2), taps) for taps in _CURVATURE])
    diagonals[0] += weights
    return solveh_banded(diagonals, weights * values, lower=True, check_finite=False)


_CURVATURE = (1, 4, 1), (-2, -2, 0), (1, 0, 0)
"""What one second difference adds to the main diagonal of D₂ᵀ D₂ and the two below it."""


def _pq_level(x: Floats, fs: float, beats: Marks) -> float:
    """Return the usual level just before the QRS, which is what clinicians read ST against."""
    lags = round(QRS_GUARD_SECONDS * fs) + np.arange(max(round(PQ_SECONDS * fs), 1))
    onsets = beats.onset[(beats.onset >= lags[-1]) & (beats.onset < len(x))]
    return float(np.median(x[onsets[:, None] - lags].mean(axis=1))) if len(onsets) else 0.0
