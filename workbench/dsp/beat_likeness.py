"""How alike the beats of a signal are: for signal quality, and for copying marks between beats."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from workbench.model import Floats, Ints
from workbench.model.arrays import bridge_gaps

QRS_HALF_SECONDS = 0.1
LIKE_CORRELATION = 0.9
LIKE_SIZE_RATIO = 2.0


def beat_snr(x: Floats, fs: float, beats: Ints) -> Floats:
    """Return each beat's signal-to-noise ratio in dB, taking its difference from its closest twin as noise.

    The closest twin, not the average beat, so that bigeminy does not count as noise.
    """
    if len(beats) < 2:
        return np.full(len(beats), np.nan)
    shapes = _cut(bridge_gaps(x), beats, round(0.15 * fs), round(0.3 * fs))
    products = shapes @ shapes.T
    energy = np.diag(products)
    distance = energy[:, None] + energy - 2 * products
    np.fill_diagonal(distance, np.inf)
    floor = 1e-6 * energy.max() + np.finfo(float).tiny
    return 10 * np.log10((energy + floor) / (np.maximum(distance.min(axis=1), 0) / 2 + floor))


def qrs_shape(x: Floats, fs: float, beat: int) -> Floats:
    """Return the stretch around one beat that `matching_beats` compares."""
    half = round(QRS_HALF_SECONDS * fs)
    return _cut(_without_hum(x, fs), np.array([beat]), half, half)[0]


def matching_beats(x: Floats, fs: float, beats: Ints, shape: Floats) -> Ints:
    """Return, for each beat that is like `shape`, the sample at which it lines up best."""
    half, slack = len(shape) // 2, round(0.04 * fs)
    places = beats[:, None] + np.arange(-slack, slack + 1)
    candidates = _cut(_without_hum(x, fs), places, half, half)
    size = np.linalg.norm(candidates, axis=-1)
    own_size = np.linalg.norm(shape) + np.finfo(float).tiny
    correlation = candidates @ (shape / own_size) / (size + np.finfo(float).tiny)
    best = np.arange(len(beats)), correlation.argmax(axis=1)
    ratio = size[best] / own_size
    alike = (
        (correlation[best] >= LIKE_CORRELATION) & (ratio < LIKE_SIZE_RATIO) & (ratio > 1 / LIKE_SIZE_RATIO)
    )
    return places[best][alike]


def _without_hum(x: Floats, fs: float) -> Floats:
    for period in (1 / 50, 1 / 60):
        x = uniform_filter1d(bridge_gaps(x), max(round(period * fs), 1))
    return x


def _cut(x: Floats, centres: Ints, before: int, after: int) -> Floats:
    pieces = x.take(centres[..., None] + np.arange(-before, after + 1), mode="clip")
    return pieces - pieces.mean(axis=-1, keepdims=True)
