"""Power spectra for display."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from workbench.model import Floats
from workbench.model.arrays import bridge_gaps

SEGMENT_SECONDS = 4.0


def power_spectrum(x: Floats, fs: float) -> tuple[Floats, Floats]:
    """Return frequencies and Welch's power density in dB re 1 unit²/Hz (Hann, half overlap).

    Gaps are bridged. Powers of zero are NaN, and fewer than eight samples give nothing.
    """
    length = min(max(round(SEGMENT_SECONDS * fs), 64), len(x))
    if length < 8:
        return np.empty(0), np.empty(0)
    segments = sliding_window_view(bridge_gaps(x), length)[:: length // 2]
    window = np.hanning(length + 1)[:-1]
    spectra = fft.rfft((segments - segments.mean(axis=1, keepdims=True)) * window)
    power = 2 * np.mean(spectra.real**2 + spectra.imag**2, axis=0) / (fs * window @ window)
    return fft.rfftfreq(length, 1 / fs), 10 * np.log10(np.where(power > 0, power, np.nan))
