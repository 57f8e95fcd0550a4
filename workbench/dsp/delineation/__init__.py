"""P, QRS and T marks for one lead."""

import numpy as np
from scipy import ndimage, signal

from workbench.model import Floats, Mark, Marks
from workbench.model.arrays import runs

RATE = 250.0


def delineate(x: Floats, fs: float) -> Marks:
    """Mark the waves of a raw block, each stretch between gaps by itself."""
    parts = []
    for start, stop in runs(np.isfinite(x)):
        if fs >= 40 and stop - start > 0.5 * fs and np.ptp(x[start:stop]) > 0:
            smooth = signal.sosfiltfilt(
                signal.butter(6, min(32, 0.4 * fs), fs=fs, output="sos"), x[start:stop], padlen=9
            )
            at = np.arange(0, len(smooth) - 1, fs / RATE)
            marks = _mark(np.interp(at, np.arange(len(smooth)), smooth))
            parts.append(marks.scaled(fs / RATE).shifted(start))
    return Marks.join(parts)


def _mark(x: Floats) -> Marks:
    slope = np.abs(np.gradient(x))
    band = signal.sosfiltfilt(signal.butter(2, (8, 25), "band", fs=RATE, output="sos"), x)
    energy = np.sqrt(np.maximum(ndimage.uniform_filter1d(band**2, 25), 0))
    typical = ndimage.median_filter(ndimage.maximum_filter1d(energy, 400)[::50], 41, mode="mirror")
    beats = signal.find_peaks(energy, height=0.35 * typical.repeat(50)[: len(x)], distance=65)[0]
    slow = ndimage.gaussian_filter1d(x, 3) - ndimage.gaussian_filter1d(x, 30)
    activity = ndimage.uniform_filter1d(slope, 5)
    spans = []
    for beat in beats:
        first, last = max(beat - 25, 0), min(beat + 28, len(x))
        active = first + np.flatnonzero(activity[first:last] >= 0.2 * activity[first:last].max())
        spans.append((max(active[0] - 1, 0), min(active[-1] + 1, len(x) - 1)))
    marks, free = [], 0
    for (onset, offset), following in zip(
        spans, [*(span[0] for span in spans[1:]), len(x) + 150], strict=False
    ):
        first = max(onset - 55, free + 12)
        if onset - 14 > first:
            peak = first + int(slow[first : onset - 14].argmax())
            marks.append(Mark("P", peak - 12, peak, peak + 12, 0, 0))
        peak = onset + int(np.abs(x[onset : offset + 1] - x[onset]).argmax())
        marks.append(Mark("QRS", onset, peak, offset, peak - 6, peak + 6))
        free, last = offset, min(offset + 90, (offset + following) // 2 + 5, following - 18, len(x) - 18)
        if last > offset + 22:
            peak = offset + 22 + int(np.abs(slow[offset + 22 : last]).argmax())
            free = peak + 17
            marks.append(Mark("T", peak - 22, peak, free, 0, 0))
    return Marks.of(marks)
