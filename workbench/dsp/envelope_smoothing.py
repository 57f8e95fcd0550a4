"""Weighted smoothing of complex envelopes, and choosing its bandwidth from the data."""

from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.linalg import lapack

from workbench.dsp.phasors import Complexes
from workbench.dsp.subbands import Subbands
from workbench.model import Floats

BANDWIDTHS_HZ = np.geomspace(0.01, 9.0, 45)
ORDER_STEPS_HZ = (0.06, 0.5, 2.0)
"""The penalty is on first differences below the first of these, and one order higher past each. A steady
tone is best held by its value alone; one that moves fast needs steep skirts to keep the ECG out."""
WIDEST_SHARE_OF_REACH = 0.2
CAUTION = 1.5  # on the cost of bandwidth, so that chance peaks of noise do not widen the band


def smoothing_gain(hertz: Floats, bandwidth: float | Floats) -> Floats:
    """Return the gain of `smooth` under even weights, this far from the tone."""
    return 1 / (1 + (hertz / bandwidth) ** (2 * (1 + np.searchsorted(ORDER_STEPS_HZ, bandwidth))))


def smooth(envelopes: Complexes, weights: Floats, bandwidths: Floats, rate: float) -> Complexes:
    """Minimise ``Σ w |y - a|² + μ Σ |Δᵖa|²`` for each row y, with μ and p set by its bandwidth in Hz."""
    result = np.empty_like(envelopes)
    orders = 1 + np.searchsorted(ORDER_STEPS_HZ, bandwidths)
    for row, (y, w, order) in enumerate(zip(envelopes, weights, orders.tolist(), strict=True)):
        system = _penalty(order, len(y)) * (rate / (2 * np.pi * bandwidths[row])) ** (2 * order)
        system[0] += w
        parts = np.array([w * y.real, w * y.imag]).T
        if order == 1:
            solved = lapack.dptsv(system[0], system[1, :-1], parts)[2]
        else:
            solved = lapack.dpbsv(system, parts, lower=1, overwrite_ab=1, overwrite_b=1)[1]
        result.real[row], result.imag[row] = solved.T
    return result


def best_bandwidths(envelopes: Complexes, bands: Subbands) -> Floats:
    """Return, for envelopes with even noise, the bandwidths of least estimated error (Mallows' Cp).

    The noise level is read from the envelopes' spectra, just past the widest band allowed.
    """
    ramp = np.clip(bands.depth / (0.3 * bands.depth.max()), 0, 1)
    taper = ramp**2 * (3 - 2 * ramp)
    level = envelopes @ taper**2 / (taper @ taper)
    power = np.abs(fft.fft((envelopes - level[:, None]) * taper)) ** 2
    hertz, missed, passed = _candidates(bands.length, bands.rate)
    widest = WIDEST_SHARE_OF_REACH * bands.reach[:, None]
    outer = (hertz > widest / 2) & (hertz < widest + bands.rate / bands.length)
    noise = (power * outer).sum(axis=1) / np.maximum((bands.gain(hertz) ** 2 * outer).sum(axis=1), 1)
    risk = power @ missed + 2 * CAUTION * np.outer(noise, passed)
    risk[widest < BANDWIDTHS_HZ] = np.inf
    return BANDWIDTHS_HZ[risk.argmin(axis=1)]


@lru_cache(maxsize=8)
def _candidates(length: int, rate: float) -> tuple[Floats, Floats, Floats]:
    """Return the bins' distances from the tone, the share of each that a bandwidth misses, and its total."""
    hertz = np.abs(fft.fftfreq(length, 1 / rate))
    gain = smoothing_gain(hertz[:, None], BANDWIDTHS_HZ)
    return hertz, (1 - gain) ** 2, gain.sum(axis=0)


@lru_cache(maxsize=16)
def _penalty(order: int, length: int) -> Floats:
    """Return ``DᵀD`` for differences of this order, in LAPACK's lower band form."""
    stencil = np.diff(np.eye(order + 1), order)[:, 0]
    band = np.zeros((order + 1, length), order="F")
    for i in range(order + 1):
        for j in range(i, order + 1):
            band[j - i, i : length - order + i] += stencil[i] * stencil[j]
    return band
