"""Adaptive modulation filtering: keep, at each frequency, only what rises and falls with the heart.

D. P. Tobón and T. H. Falk, "Adaptive Modulation Spectral Filtering for Improved Electrocardiogram Quality
Enhancement". The magnitudes of a short-time transform up to 40 Hz pass through a bank of band-pass filters at
the heart rate's harmonics, are half-wave rectified, and get their own phases back.

Departures from the paper: windows and filters are set in seconds; the bank follows the rate from moment to
moment, by shifting each harmonic to 0 Hz with the heart's running phase; its delay is taken out; the
transform is not padded, which changes little; and the baseline is removed first, or it would decide the
phase of the lowest carriers. Without its 0 Hz part an envelope is negative between beats, so rectifying it
cuts the foot off every beat; `restore_height` first lifts its running median to zero.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import median_filter
from scipy.signal import fftconvolve, firwin

from workbench.dsp.iir import butterworth, run_filter
from workbench.dsp.modulation_spectrum import ECG_CARRIER_HZ, ENVELOPE_FS, sine_window
from workbench.model import Floats

FILTER_SECONDS = 13.5
HOPS_PER_WINDOW = 4
MEDIAN_SECONDS = 4.0
BASELINE_HZ = 0.5


def pass_bands(rate: float, bandwidth: float, harmonics: int) -> Floats:
    """Return a (low, high) row of modulation frequencies for each harmonic kept at this rate, all in Hz."""
    centres = rate * np.arange(1, harmonics + 1)
    return centres[centres < ENVELOPE_FS / 2, None] + min(bandwidth, rate) * np.array([-0.5, 0.5])


def modulation_filter(
    x: Floats, fs: float, times: Floats, rates: Floats, bandwidth: float, harmonics: int, restore_height: bool
) -> Floats:
    """Return the enhanced signal, in the unit of x, given the heart rate in Hz at some times in seconds."""
    hop = max(round(fs / ENVELOPE_FS), 1)
    size, window = HOPS_PER_WINDOW * hop, sine_window(HOPS_PER_WINDOW * hop)
    level = run_filter(butterworth("highpass", BASELINE_HZ, 2, fs), x, zero_phase=True, mirror=round(3 * fs))
    frames = sliding_window_view(np.pad(level, size), size)[::hop]
    spectra = fft.rfft(frames * window)
    spectra = spectra[:, fft.rfftfreq(size, 1 / fs) <= ECG_CARRIER_HZ].T
    rate = np.interp((np.arange(len(frames)) * hop - size / 2) / fs, times, rates)
    kept = _comb(np.abs(spectra), fs / hop, rate, bandwidth, harmonics)
    if restore_height:
        kept -= [median_filter(row, min(round(MEDIAN_SECONDS * fs / hop), len(row))) for row in kept]
    enhanced = np.maximum(kept, 0) * np.exp(1j * np.angle(spectra))
    pieces = fft.irfft(enhanced.T, size) * window
    return _overlap_add(pieces, hop)[size : size + len(x)] / (HOPS_PER_WINDOW / 2)


def _comb(envelopes: Floats, envelope_fs: float, rate: Floats, bandwidth: float, harmonics: int) -> Floats:
    """Return the part of each row that lies within the pass bands around the rate's harmonics."""
    half_band = min(bandwidth, rate.min(), envelope_fs / 2) / 2
    taps = firwin(round(FILTER_SECONDS * envelope_fs) | 1, half_band, fs=envelope_fs)
    # Near the ends a part of the filter has no samples under it.
    coverage = fftconvolve(np.ones(len(rate)), taps, "same")
    varying = envelopes - envelopes.mean(axis=1, keepdims=True)
    phase, kept = 2 * np.pi * np.cumsum(rate) / envelope_fs, np.zeros_like(envelopes)
    for k in range(1, min(harmonics, int(envelope_fs / 2 / rate.min())) + 1):
        # A band that passes the envelopes' Nyquist frequency meets its own image, so it is faded out there.
        presence = np.clip((envelope_fs / 2 - k * rate) / half_band, 0, 1)
        wave = np.exp(1j * k * phase)
        slow = fftconvolve(varying * wave.conj(), taps[None], "same", axes=1)
        kept += 2 * presence * (slow * wave).real
    return kept / coverage


def _overlap_add(pieces: Floats, hop: int) -> Floats:
    total = np.zeros((len(pieces) + HOPS_PER_WINDOW - 1, hop))
    for k in range(HOPS_PER_WINDOW):
        total[k : k + len(pieces)] += pieces[:, k * hop : (k + 1) * hop]
    return total.ravel()
