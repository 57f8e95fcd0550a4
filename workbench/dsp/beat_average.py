"""What the beats of like shape have in common, laid out along the record."""

import numpy as np

from workbench.model import Floats, Ints

FEWEST_BEATS = 3
BEFORE_SECONDS, AFTER_SECONDS = 0.35, 0.8
BEFORE_SHARE = 0.4
"""A beat owns at most this share of the interval before its peak."""
QRS_SECONDS, SHIFT_SECONDS = 0.07, 0.03
UNLIKE, LIKE = 0.5, 0.8
"""Correlations between which a beat's part in another's average rises from nothing to full."""


def match_beats(x: Floats, peaks: Ints, fs: float) -> tuple[Ints, Floats]:
    """Return the peaks moved into register, and from 0 to 1 how alike each pair of QRS complexes is."""
    reach, shift = max(round(QRS_SECONDS * fs), 1), round(SHIFT_SECONDS * fs)
    around = x.take(peaks[:, None] + np.arange(-reach - shift, reach + shift + 1), mode="clip")
    width = 2 * reach + 1
    typical = np.sort(around[:, shift : shift + width], axis=0)[len(peaks) // 2]
    fits = np.correlate(around.ravel(), typical - typical.sum() / width, "full")[width - 1 :]
    best = fits.reshape(around.shape)[:, : 2 * shift + 1].argmax(axis=1)
    shapes = around[np.arange(len(peaks))[:, None], best[:, None] + np.arange(width)]
    shapes -= shapes.sum(axis=1, keepdims=True) / width
    shapes /= np.sqrt((shapes**2).sum(axis=1, keepdims=True)) + np.finfo(shapes.dtype).tiny
    likeness = ((shapes @ shapes.T - UNLIKE) / (LIKE - UNLIKE)).clip(0, 1)
    likeness.flat[:: len(peaks) + 1] = 1
    return peaks + best - shift, likeness


def average_beats(
    rows: Floats, weights: Floats, peaks: Ints, likeness: Floats, fs: float
) -> tuple[Floats, Floats]:
    """Return each sample's weighted mean over the same moment of like beats, and the weight behind it.

    Both are zero far from any beat.
    """
    n_samples = len(weights)
    before, after = round(BEFORE_SECONDS * fs), round(AFTER_SECONDS * fs)
    intervals = np.diff(peaks)
    lead = np.append(before, np.clip(BEFORE_SHARE * intervals, 0, before).astype(int))
    tail = np.minimum(np.append(intervals - lead[1:], after), after)
    lags = np.arange(-before, min(tail[:-1].max(initial=0) + before // 2, after))
    places = peaks[:, None] + lags
    owned = (lags >= -lead[:, None]) & (lags < tail[:, None]) & (places >= 0) & (places < n_samples)
    own_weights = weights.take(places, mode="clip") * owned
    support = likeness @ own_weights
    means = likeness @ (rows.take(places, axis=1, mode="clip") * own_weights)
    means /= np.maximum(support, np.finfo(support.dtype).tiny)
    source, covered = np.zeros(n_samples, np.intp), np.zeros(n_samples, rows.dtype)
    cells = owned.ravel().nonzero()[0]
    samples = places.take(cells)
    source[samples], covered[samples] = cells, 1
    return means.reshape(len(rows), -1).take(source, axis=1) * covered, support.take(source) * covered
