"""Wavelet shrinkage with the universal threshold of Donoho and Johnstone."""

import numpy as np

from workbench.model import Floats

WAVELETS = ("db2", "db4", "db6", "db8", "sym4", "sym8", "coif3")
MEDIAN_OF_UNIT_NOISE = 0.6745


def wavelet_span(wavelet: str, levels: int) -> int:
    """Return the length in samples of the coarsest wavelet."""
    import pywt

    return (pywt.Wavelet(wavelet).dec_len - 1) * 2**levels


def shrink(x: Floats, wavelet: str, levels: int, strength: float, soft: bool) -> tuple[Floats, int]:
    """Return x with its details thresholded at strength × σ √(2 ln n), and the levels that it had room for.

    σ is the noise's standard deviation, taken from the median of the finest details.
    """
    import pywt

    levels = min(levels, pywt.dwt_max_level(len(x), wavelet))
    if levels < 1:
        return x, 0
    level = x.mean()
    coarse, *details = pywt.wavedec(x - level, wavelet, level=levels)
    threshold = strength * np.median(np.abs(details[-1])) / MEDIAN_OF_UNIT_NOISE * np.sqrt(2 * np.log(len(x)))
    kept = [d - d.clip(-threshold, threshold) if soft else d * (np.abs(d) > threshold) for d in details]
    return pywt.waverec([coarse, *kept], wavelet)[: len(x)] + level, levels
