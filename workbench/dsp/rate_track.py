"""The heart rate along a record, read from its modulation spectrum without finding a single beat."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from workbench.dsp.modulation_spectrum import (
    ENVELOPE_FS,
    HEART_RATES_HZ,
    SEGMENT_FRAMES,
    modulation_amplitude,
    qrs_strength,
    rate_support,
    spectrogram,
)
from workbench.model import Floats, Ints

STEP_FRAMES = 32
LEVEL_FRAMES = 64
JUMP_COST = 8.0
"""What a change of the rate by a factor of e costs, in standard deviations of one step's support."""


def track_heart_rate(x: Floats, fs: float) -> tuple[Floats, Floats] | None:
    """Return times in seconds and the rate in Hz at each, or None if x is flat or very short."""
    if (first := spectrogram(x, fs)) is None:
        return None
    envelope = qrs_strength(first.amplitude, first.frequencies).astype(float)
    # Relative to its surroundings, so that a burst of noise does not outvote the quiet seconds beside it.
    level = uniform_filter1d(envelope, LEVEL_FRAMES) + 1e-6 * np.ptp(x)
    padded = np.pad(envelope / level - 1, SEGMENT_FRAMES // 2)
    segments = sliding_window_view(padded, SEGMENT_FRAMES)[::STEP_FRAMES]
    support = rate_support(modulation_amplitude(segments))
    path = _best_path(support / (support.std(axis=1, keepdims=True) + 1e-9))
    times = first.times[0] + np.arange(len(path)) * STEP_FRAMES / ENVELOPE_FS
    return times, uniform_filter1d(HEART_RATES_HZ[path], 3, mode="nearest")


def _best_path(support: Floats) -> Ints:
    """Return the column for each row that gives the most support less the cost of its jumps (Viterbi)."""
    jumps = JUMP_COST * np.abs(np.log(HEART_RATES_HZ[:, None] / HEART_RATES_HZ))
    total, came_from = support[0], []
    for row in support[1:]:
        options = total - jumps
        came_from.append(options.argmax(axis=1))
        total = options.max(axis=1) + row
    path = [int(total.argmax())]
    for previous in reversed(came_from):
        path.append(previous[path[-1]])
    return np.array(path[::-1])
