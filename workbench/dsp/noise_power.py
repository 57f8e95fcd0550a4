"""How much noise there is in each octave and at each moment, measured between the QRS complexes."""

import numpy as np
from scipy.ndimage import convolve1d, median_filter

from workbench.dsp.octaves import Octaves
from workbench.model import Floats, Marks
from workbench.model.arrays import Bools

SLOW_WAVES_HZ = 15.0
"""P, T, flutter and fibrillation waves lie mostly below this, so noise is measured above it."""
QRS_GUARD_SECONDS = 0.015
FRAME_SECONDS, BURST_SECONDS = 0.025, 0.35
SPIKE_POWER = 3.0
"""No frame counts as more than this many times its neighbours' median."""
MEDIAN_OF_SQUARED_NORMAL = 0.455
NEGLIGIBLE = 1e-13
"""The power of rounding errors in a signal whose range is 1."""


def noise_power(bands: Floats, octaves: Octaves, quiet: Bools, *, is_ecg: bool) -> tuple[Floats, Floats]:
    """Return the noise's power in each band, and the factor by which it varies along the signal.

    A signal that is no ECG may be anything, such as bursts of EMG, so there only a white floor counts.
    """
    power = bands**2
    sampled = np.flatnonzero(quiet)[:: max(np.count_nonzero(quiet) // 800, 1)]
    fast = int(np.searchsorted(octaves.centres[:-1], SLOW_WAVES_HZ))
    scales = 1 / (_typical(power[fast:].take(sampled, axis=1)) + NEGLIGIBLE)
    level = _level(scales @ power[fast:] / len(scales), quiet, octaves.fs)
    if not is_ecg:
        level = np.minimum(level, 1)
    density = _typical(power.take(sampled, axis=1) / level[sampled]) / octaves.shares
    if is_ecg:
        # Slow waves must not pass for noise, which is taken to be no denser among them than just above.
        density[: fast + 1] = np.minimum(density[: fast + 1], density[fast : fast + 2].min())
    else:
        density[:] = density.min()
    return density * octaves.shares, level


def _typical(power: Floats) -> Floats:
    """Return each row's mean as its median implies it, which waves and spikes barely move."""
    return np.sort(power, axis=1)[:, power.shape[1] // 2] / MEDIAN_OF_SQUARED_NORMAL


def between_beats(octaves: Octaves, beats: Marks) -> Bools:
    """Return the samples outside every QRS, or all of them if too few are."""
    inside, guard = np.zeros(octaves.length, bool), round(QRS_GUARD_SECONDS * octaves.fs)
    inside[octaves.inside] = True
    between = inside.copy()
    for onset, offset in zip(beats.onset.tolist(), beats.offset.tolist(), strict=True):
        between[max(onset - guard, 0) : max(offset + guard + 1, 0)] = False
    return between if 5 * np.count_nonzero(between) > np.count_nonzero(inside) else inside


def _level(power: Floats, quiet: Bools, fs: float) -> Floats:
    """Follow the power through the quiet samples: a burst of muscle noise counts, a pacing spike does not."""
    size = max(round(FRAME_SECONDS * fs), 3)
    starts = np.arange(0, len(power), size)
    counts = np.add.reduceat(quiet, starts, dtype=float)
    used = counts > 0
    frames = np.add.reduceat(power * quiet, starts)[used] / counts[used]
    width = max(round(BURST_SECONDS * fs / size), 9) | 1
    frames = np.minimum(frames, SPIKE_POWER * median_filter(frames, width, mode="mirror"))
    window = np.hanning(width + width // 4 * 2 + 2)
    total, weight = convolve1d(np.array([frames * counts[used], counts[used]]), window)
    smooth = np.maximum(total / weight, 1e-6)
    return np.interp(np.arange(len(power)), starts[used] + size / 2, smooth).astype(np.float32)
