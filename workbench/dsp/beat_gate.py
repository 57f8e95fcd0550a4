"""Turns a signal down between its QRS complexes."""

import numpy as np
from scipy import ndimage

from workbench.model import Floats, Marks

BASELINE_SECONDS = 2.0


def beat_gate(x: Floats, fs: float, marks: Marks, between: float, fade: float) -> Floats:
    """Return x whole inside each QRS, and with its swing about the baseline times `between` elsewhere.

    The gain falls over `fade` seconds on either side of a QRS. It is never above 1, so nothing is added.
    """
    half = round(fade * fs / 2)
    # Beats just outside still reach in with their fade.
    beats = marks.only("QRS").shifted(2 * half).classes(len(x) + 4 * half) > 0
    widened = ndimage.maximum_filter1d(beats.astype(float), 2 * half + 1)
    opening = np.clip(ndimage.uniform_filter1d(widened, 2 * half + 1), 0, 1)[2 * half :][: len(x)]
    baseline = ndimage.uniform_filter1d(x, round(BASELINE_SECONDS * fs) | 1)
    return x - (1 - between) * np.cos(np.pi / 2 * opening) ** 2 * (x - baseline)
