"""The usual recursive filters, as second-order sections: Butterworth and notch."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy import signal

from workbench.model import Floats

Band = Literal["highpass", "lowpass"]
DECAY_LENGTHS = 20  # exp(-20) leaves room under the 1e-6 that tiles must agree to
NO_FILTER = np.empty((0, 6))


def butterworth(band: Band, cutoff: float, order: int, fs: float) -> Floats:
    """Return a filter that is 3 dB down at a cutoff below Nyquist."""
    return signal.butter(order, cutoff, band, fs=fs, output="sos")


def notches(frequencies: Sequence[float], width: float, fs: float) -> Floats:
    """Return a section for each frequency that `fits`, `width` Hz wide between its −3 dB points."""
    kept = [f for f in frequencies if fits(f, width, fs)]
    return np.reshape([np.concatenate(signal.iirnotch(f, f / width, fs)) for f in kept], (-1, 6))


def fits(frequency: float, width: float, fs: float) -> bool:
    """Whether a notch stays clear of 0 Hz and Nyquist. If not, it is a shelf, and rings for far longer."""
    return width < fs / 4 and bool(np.sin(2 * np.pi * frequency / fs) > np.tan(np.pi * width / fs))


def run_filter(sections: Floats, x: Floats, *, zero_phase: bool, mirror: int = 0) -> Floats:
    """Filter x as if it had always been at its first value, and if `zero_phase` once more, backwards.

    A zero-phase filter settles on up to `mirror` samples reflected at each end.
    """
    if not len(sections):
        return x
    if not zero_phase:
        return _forwards(sections, x)
    mirror = min(mirror, len(x) - 1)
    once = _forwards(sections, np.pad(x, mirror, "reflect"))
    return _forwards(sections, once[::-1])[::-1][mirror : mirror + len(x)]


def filter_gain(sections: Floats, frequencies: Floats, fs: float, *, zero_phase: bool) -> Floats:
    """Return the amplitude gain of `run_filter`."""
    delays = np.exp(-2j * np.pi * np.outer(np.arange(3), frequencies) / fs)
    gain = np.abs((sections[:, :3] @ delays) / (sections[:, 3:] @ delays)).prod(axis=0)
    return gain**2 if zero_phase else gain


def filter_memory(sections: Floats) -> float:
    """Return the number of samples after which a filter has forgotten how it started."""
    radius = max((np.abs(np.roots(section[3:])).max() for section in sections), default=0.0)
    return DECAY_LENGTHS / -float(np.log(max(radius, 0.5)))


def notch_memory(width: float, fs: float) -> float:
    """Return `filter_memory` in seconds for notches of this width, which is the same at any frequency."""
    return DECAY_LENGTHS * (1 / (np.pi * width) + 1 / fs)


def _forwards(sections: Floats, x: Floats) -> Floats:
    steady_gain = np.prod(sections[:, :3].sum(axis=1) / sections[:, 3:].sum(axis=1))
    return signal.sosfilt(sections, x - x[0]) + steady_gain * x[0]
