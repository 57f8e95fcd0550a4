"""The slow complex envelopes of a signal around given frequencies, and the way back."""

import math

import numpy as np
from scipy import fft

from workbench.dsp.phasors import Complexes, phasors
from workbench.model import Floats

ENVELOPE_RATE_HZ = 50.0
PAD_SECONDS, UNFADED_PAD_SECONDS = 0.4, 0.06
LEAST_UNDONE_GAIN = 0.3
WIDEST_SHARE_OF_REACH, WIDEST_SHARE_OF_FREQUENCY = 0.4, 0.2


class Subbands:
    """One band per frequency, with gain cos⁴ falling to zero `reach` Hz from it, at most 50 Hz.

    So smooth a band is short in time: a QRS or a spike stays where it is in the envelope.
    Envelopes are rows of `length` samples at `rate`, which start and end `pad` samples outside the signal.
    """

    def __init__(self, n_samples: int, fs: float, centres: Floats, reach: Floats) -> None:
        self._n_samples, self.reach = n_samples, reach
        self.widest = np.minimum(WIDEST_SHARE_OF_REACH * reach, WIDEST_SHARE_OF_FREQUENCY * centres)
        """How far from its centre each band may be used, in Hz."""
        self._hop = fft.next_fast_len(max(round(fs / ENVELOPE_RATE_HZ), 1), real=True)
        self.rate = fs / self._hop
        self.pad = math.ceil(PAD_SECONDS * self.rate)
        self.length = fft.next_fast_len(math.ceil(n_samples / self._hop) + 2 * self.pad, real=True)
        self._size = self.length * self._hop
        self._signal = slice(self.pad * self._hop, self.pad * self._hop + n_samples)
        position = centres * self._size / fs
        self._bins = np.rint(position).astype(int)
        detuning = self._bins - position
        self._turn = phasors(2j * np.pi * detuning / self.length, self.length)
        self._around = np.arange(-self.length, self.length)
        self._gain = self.gain((self._around + detuning[:, None]) * (self.rate / self.length))
        self._mirrored = centres == fs / 2
        self.seconds = (np.arange(self.length) - self.pad) / self.rate
        self.depth = np.minimum(self.seconds, (n_samples - 1) / fs - self.seconds)
        """How far inside the signal each envelope sample lies, in seconds; negative outside."""

    def split(self, x: Floats) -> Complexes:
        """Return the envelopes: a tone ``Re(a exp(jωk))`` gives a constant of the size of `a`."""
        padded = np.zeros(self._size)
        padded[self._signal] = x - x[0] - np.arange(len(x)) * ((x[-1] - x[0]) / len(x))
        spectrum = fft.rfft(padded)
        whole = np.concatenate([spectrum, spectrum[(self._size - 1) // 2 : 0 : -1].conj()])
        bands = whole.take(self._bins[:, None] + self._around, mode="wrap") * self._gain
        scale = np.where(self._mirrored, 1, 2)[:, None] / self._hop
        return fft.ifft(bands[:, : self.length] + bands[:, self.length :]) * self._turn * scale

    def gain(self, hertz: Floats) -> Floats:
        """Return each band's gain at these distances from its centre."""
        angle = (hertz * (np.pi / 2 / self.reach[:, None])).astype(np.float32)
        return np.square(np.square(np.cos(angle))) * (np.abs(angle) < np.pi / 2)

    def join(self, envelopes: Complexes) -> Floats:
        """Return the sum of the tones with these slow envelopes, undoing the droop of `split`."""
        fade = np.clip((self.depth + PAD_SECONDS) / (PAD_SECONDS - UNFADED_PAD_SECONDS), 0, 1)
        bands = fft.fft(envelopes * self._turn.conj() * (fade**2 * (3 - 2 * fade) * self._hop / 2))
        around = np.arange(self.length)
        around[(self.length + 1) // 2 :] -= self.length
        bands /= np.maximum(self._gain[:, self.length + around], LEAST_UNDONE_GAIN)
        whole = np.zeros(self._size, complex)
        for centre, band in zip(self._bins, bands, strict=True):
            whole[(centre + around) % self._size] += band
        spectrum = whole[: self._size // 2 + 1].copy()
        spectrum[1:] += whole[: -len(spectrum) : -1].conj()
        spectrum[0] *= 2
        return fft.irfft(spectrum, self._size)[self._signal]
