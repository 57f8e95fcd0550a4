"""The harmonic tracker: hum whose amplitude and phase drift, followed where the heart is quiet.

It joins the two papers of Fasano and Villani. As in modulated QV, each tone has a slow complex envelope
with a penalty on its variation. As in local QV, the ECG may be rough inside its waves and is smooth between
them. That ECG is never solved for: what it can hold near a tone is noise of a known, changing size to the
envelope, so eliminating it leaves a weight on each envelope sample. The weights fall to nearly nothing at a
QRS, a pacing spike or an electrode pop, so the envelope coasts through them and nothing rings.
"""

from collections.abc import Sequence

import numpy as np

from workbench.dsp.envelope_smoothing import best_bandwidths, smooth
from workbench.dsp.line_spectrum import in_qrs
from workbench.dsp.phasors import Complexes
from workbench.dsp.subbands import Subbands
from workbench.model import Floats, Marks
from workbench.model.arrays import Bools

WIDEST_REACH_HZ = 50.0
CROWDED_HZ = 25.0
SAME_TONE_HZ = 0.3
PILOT_HZ, SLOW_HZ = 0.8, 2.0
OUTGROWN, MOST_ROUNDS = 1.2, 4  # a trial fit is redone when the data ask for a band this many times wider
FEWEST_ENVELOPE_SAMPLES = 8
QUIET = 2.0  # times the median variance; all that is quieter has full weight
LEAST_QRS_VARIANCE = 0.3  # times the mean over all marked complexes
SILENT = 1e-7  # times the mean variance; a flat or saturated stretch says nothing of the noise


def track(
    x: Floats, fs: float, frequencies: Sequence[float], bandwidths: Sequence[float | None], marks: Marks
) -> tuple[Floats, dict[int, float]]:
    """Estimate the hum in a signal.

    Parameters
    ----------
    x, fs
        Finite samples and their rate in Hz.
    frequencies
        The tones in Hz, between 0 and Nyquist, the most important first.
    bandwidths
        For each tone, the half-amplitude half-width in Hz, or None to choose it from the data.
    marks
        The QRS complexes, if known. Bursts are also found without them.

    Returns
    -------
    The hum, and by index the bandwidth of each tone that was followed. A tone that repeats an earlier one
    is not followed, and none is in a signal too short to tell it from the rest.
    """
    # Just under Nyquist a tone and its mirror image cannot be told apart: they are one slowly beating tone.
    centres = np.array([fs / 2 if fs - 2 * f < 3 * SAME_TONE_HZ else f for f in frequencies], float)
    to_earlier = np.array([np.abs(centres[:k] - f).min(initial=np.inf) for k, f in enumerate(centres)])
    left = to_earlier > SAME_TONE_HZ
    hum = np.zeros(len(x))
    used: dict[int, float] = {}
    # A tone close to a more important one is taken out first, so that it does not narrow that one's band.
    for group in (left & (to_earlier < CROWDED_HZ), to_earlier >= CROWDED_HZ):
        if indices := np.flatnonzero(group).tolist():
            bands = Subbands(len(x), fs, centres[group], _reach(centres[group], centres[left], fs))
            if bands.depth.max() * bands.rate < FEWEST_ENVELOPE_SAMPLES:
                break
            qrs = in_qrs(marks, bands.seconds * fs, fs / bands.rate / 2)
            envelopes, widths = _follow(bands.split(x - hum), bands, qrs, [bandwidths[k] for k in indices])
            hum += bands.join(envelopes)
            used.update(zip(indices, widths.tolist(), strict=True))
            left &= ~group
    return hum, used


def _reach(centres: Floats, neighbours: Floats, fs: float) -> Floats:
    """Return the distance from each tone to the nearest other tone, mirror image or 0 Hz."""
    apart = np.abs(centres[:, None] - np.concatenate([neighbours, fs - neighbours, [0]]))
    return apart.min(axis=1, where=apart > 0, initial=WIDEST_REACH_HZ)


def _follow(
    raw: Complexes, bands: Subbands, qrs: Bools, wanted: list[float | None]
) -> tuple[Complexes, Floats]:
    """Return the hum's envelopes and their bandwidths, given the raw envelopes."""
    inside = bands.depth >= np.minimum(1 / bands.reach[:, None], bands.depth.max() / 2)
    # Hum is slow, so the envelope's curvature shows the ECG's share before any hum is known.
    curvature = np.zeros_like(raw)
    curvature[:, 1:-1] = np.diff(raw, 2)
    weights = _weights(curvature, inside, qrs)
    fixed = np.array([width or np.nan for width in wanted])
    tried = np.minimum(PILOT_HZ, bands.widest)
    for _ in range(MOST_ROUNDS):
        fit = smooth(raw, weights, tried, bands.rate)
        best = best_bandwidths(fit + weights * (raw - fit), raw, bands)
        widths = np.minimum(np.where(np.isnan(fixed), best, fixed), bands.widest)
        followed = widths < OUTGROWN * tried
        # A slow fit that followed the hum leaves a better measure of the ECG; a fast one absorbs some of it.
        if (better := followed & (tried < SLOW_HZ)).any():
            weights[better] = _weights((raw - fit)[better], inside[better], qrs)
        if followed.all():
            break
        tried = np.maximum(tried, widths)
    return smooth(raw, weights, widths, bands.rate), widths


def _weights(rest: Complexes, inside: Bools, qrs: Bools) -> Floats:
    """Return the inverse of the local variance of what is not hum, with a mean of 1 inside the signal."""
    power = np.abs(rest) * inside
    power = np.square(power / np.maximum(power.max(axis=1, keepdims=True), 1e-300))
    variance = 2 * power
    variance[:, 1:] += power[:, :-1]
    variance[:, :-1] += power[:, 1:]
    if qrs.any():
        marked = variance[:, qrs]
        variance[:, qrs] = np.maximum(marked, LEAST_QRS_VARIANCE * marked.mean(axis=1, keepdims=True))
    live = inside & (variance > SILENT * variance.mean(axis=1, keepdims=True))
    medians = [_median(row[which]) for row, which in zip(variance, live, strict=True)]
    weights = inside / np.maximum(variance, QUIET * np.array(medians)[:, None])
    return weights * (inside.sum(axis=1) / weights.sum(axis=1))[:, None]


def _median(values: Floats) -> float:
    return np.partition(values, len(values) // 2)[len(values) // 2] if len(values) else 1.0
