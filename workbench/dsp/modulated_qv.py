"""Narrowband estimation by modulated quadratic variation.

A. Fasano and V. Villani, "Fast and Effective Estimation of Narrowband Components for Bioelectrical
Signals", EMBC 2015.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from workbench.dsp.checks import as_signal, check_frequencies
from workbench.dsp.phasors import phasors
from workbench.dsp.quadratic_variation import qv_gain
from workbench.model import Floats, InputError

FORGOTTEN_AFTER = 40  # decay lengths; exp(-40) is below rounding
MOST_LIFT = 1.25
CHUNK = 32_768  # samples; stays in the processor's cache, and lets other threads run in between
CLOSEST_REAL_POLES = 0.01  # nearer to each other, a real biquad loses digits that one complex pole keeps


def mqv(x: ArrayLike, fs: float, frequency: float, lam: float) -> Floats:
    """Estimate the narrowband component around a frequency: ``2 Re z`` with ``(I + λ FᴴF) z = x``.

    This is the paper's equation (5), solved exactly by one recursion in each direction. As there, the
    result counts twice within a bandwidth of 0 Hz or Nyquist.

    Parameters
    ----------
    x
        The samples, all finite.
    fs
        Sampling rate in Hz.
    frequency
        The centre in Hz, between 0 and Nyquist.
    lam
        λ at this sampling rate. The gain is one half at ``fs / (2π √λ)`` Hz from the centre.
    """
    signal, centres = as_signal(x), check_frequencies(frequency, fs)
    if centres.shape != (1,):
        raise InputError(f"mqv takes one frequency, not {centres.size}.")
    if not 0 <= lam < np.inf:
        raise InputError(f"lam must be a number from 0 up, not {lam}.")
    return _twice_real_part(signal, 2 * np.pi * centres[0] / fs, lam)


def guarded_mqv(x: Floats, fs: float, frequencies: Sequence[float], lam: float) -> Floats:
    """Estimate several narrowband components, none of them counted twice.

    Departures from the paper: what the same λ finds at 0 Hz is set aside first, so that an offset does not
    ring at the ends; and the components are scaled so that their sum has unit gain at each frequency, even
    where they overlap each other or their mirror images.
    """
    fast = x - _twice_real_part(x, 0.0, lam) / 2
    total = np.zeros(len(x))
    for frequency, share in zip(frequencies, _shares(fs, frequencies, lam), strict=True):
        total += share * _twice_real_part(fast, 2 * np.pi * frequency / fs, lam)
    return total


def guarded_mqv_gain(at: Floats, fs: float, frequencies: Sequence[float], lam: float) -> Floats:
    """Return the amplitude gain of `guarded_mqv` at the frequencies `at`."""
    return _gains(at, fs, frequencies, lam) @ _shares(fs, frequencies, lam)


def _gains(at: Floats, fs: float, frequencies: Sequence[float], lam: float) -> Floats:
    column, centres = at[:, None], np.array(frequencies)
    both_sides = qv_gain(column - centres, lam, fs) + qv_gain(column + centres, lam, fs)
    return both_sides * (1 - qv_gain(column, lam, fs))


def _shares(fs: float, frequencies: Sequence[float], lam: float) -> Floats:
    # A tone inside the band kept at 0 Hz stays partly: lifting it to unit gain would amplify all above it.
    centres = np.array(frequencies)
    kept = qv_gain(centres, lam, fs)
    wanted = np.minimum((1 - kept) * MOST_LIFT, 1)
    return np.linalg.lstsq(_gains(centres, fs, frequencies, lam), wanted, rcond=1e-6)[0]


def _twice_real_part(x: Floats, omega: float, lam: float) -> Floats:
    """The inverse is a two-sided decaying phasor, and each end of the signal acts as a mirror."""
    n = len(x)
    if n == 0 or lam < 1e-18:
        return 2 * x
    decay = 2 * math.asinh(0.5 / math.sqrt(lam))
    step = complex(-decay, omega)
    powers = phasors(step, min(n, math.ceil(FORGOTTEN_AFTER / decay)))[0]
    at_start, at_end = np.conj(x[: len(powers)] @ powers), x[::-1][: len(powers)] @ powers
    echo, across = -math.expm1(-2 * n * decay), np.exp(n * step - 1j * omega)
    from_start = (at_start + np.conj(across) * at_end) / echo
    from_end = np.conj(at_end + across * at_start) / echo
    pole, scale = np.exp(step), 2 * math.tanh(decay / 2)
    total = np.zeros(n)
    _add_one_way(total, x, pole, scale, abs(pole) * from_start)
    _add_one_way(total[::-1], x[::-1], pole, scale, abs(pole) * from_end)
    return total


def _add_one_way(total: Floats, x: Floats, pole: complex, scale: float, start: complex) -> None:
    """Add ``scale Re(y - x/2)`` for ``y[k] = pole y[k-1] + x[k]``, with `start` added to y[0]."""
    if abs(pole.imag) < CLOSEST_REAL_POLES:
        numerator, denominator, state = [1, pole], [1, -pole], [2 * start]
    else:
        radius_squared = abs(pole) ** 2
        numerator, denominator = [1, 0, -radius_squared], [1, -2 * pole.real, radius_squared]
        state = [2 * start.real, -2 * (start * pole.conjugate()).real]
    scaled, memory = scale / 2 * np.array(numerator), scale / 2 * np.array(state)
    for first in range(0, len(x), CHUNK):
        part, memory = lfilter(scaled, denominator, x[first : first + CHUNK], zi=memory)
        total[first : first + CHUNK] += part.real
