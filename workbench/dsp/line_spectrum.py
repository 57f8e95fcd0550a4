"""What stands out in a signal's spectrum once its QRS complexes and bursts are shut out."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.signal import lfilter

from workbench.model import Floats, Marks

LOWEST_LINE_HZ = 14.0  # below are the body's own rhythms: pulse, flutter, tremor, alpha
LEAST_HEIGHT, LEAST_LEAD = 11.0, 1.8
OWN_WIDTH_HZ, NEIGHBOURHOOD_HZ = 0.6, 6.0
SLOW_WAVES_HZ = 40.0
FRAME_SECONDS = 0.02
ROUNDING = 1e-11  # of the highest power; single precision leaves false peaks below it


class Peaks(NamedTuple):
    """A peak's height is its power over the noise floor; its lead is its power over any peak nearby."""

    frequency: Floats
    height: Floats
    lead: Floats


class LineSpectrum:
    """Two spectra of some seconds of finite samples: as they are, and of their quiet moments alone.

    The second shows hum that the heartbeat hides in the first, but gives a strong line false sidebands.
    """

    def __init__(self, x: Floats, fs: float, marks: Marks, seconds: float) -> None:
        fast = _fast_part(x, fs)
        views = np.array([fast, fast * _quietness(fast, fs, marks)], np.float32)
        views *= np.sin(np.linspace(0, np.pi, len(x), dtype=np.float32))
        size = 2 * fft.next_fast_len(len(x), real=True)
        self._power, self._step, self._seconds = np.abs(fft.rfft(views, size)) ** 2, fs / size, seconds
        self._least = ROUNDING * float(self._power.max()) + 1e-30
        self._running = np.cumsum(self._power + self._least, axis=1, dtype=float)

    def peaks(self) -> Peaks:
        """Return the narrow peaks of either spectrum that could be lines."""
        power, floor, last = self._power, self._floor(), self._power.shape[1] - 1

        def beside(row: np.ndarray, at: np.ndarray) -> Floats:
            return power[row, last - np.abs(last - np.abs(at))]  # a spectrum is mirrored at both ends

        row, at = np.nonzero(power > LEAST_HEIGHT * floor)
        top = (power[row, at] > beside(row, at - 1)) & (power[row, at] >= beside(row, at + 1))
        top &= at * self._step > LOWEST_LINE_HZ
        row, at = row[top], at[top]
        own = round(max(OWN_WIDTH_HZ, 2 / self._seconds) / self._step)
        away = np.arange(own, own + round(NEIGHBOURHOOD_HZ / self._step), 2)
        around = np.abs(at[:, None] + np.concatenate([-away, away]))
        rivals = power[row[:, None], np.minimum(around, last)] * (around <= last)
        lead = power[row, at] / np.maximum(rivals.max(axis=1), floor[row, at])
        row, at, lead = (column[lead > LEAST_LEAD] for column in (row, at, lead))
        noise = floor[row, at]
        left, centre, right = (np.log(beside(row, at + k) + noise * 1e-3) for k in (-1, 0, 1))
        shift = 0.5 * (left - right) / np.minimum(left - 2 * centre + right, -1e-9)
        return Peaks((at + shift) * self._step, power[row, at] / noise, lead)

    def prominence(self, centres: Floats, half_width: float) -> Floats:
        """Return, a row per spectrum, the mean power around each centre over that of its stronger flank."""
        outer = half_width + NEIGHBOURHOOD_HZ
        edges = self._bins(centres[:, None] + [-outer, -half_width, half_width, outer])
        means = np.diff(self._running[:, edges]) / np.maximum(np.diff(edges), 1)
        return means[..., 1] / np.maximum(means[..., ::2].max(axis=2), self._least)

    def centroid(self, centre: float, half_width: float) -> float:
        """Return the mean frequency of the power in a band."""
        low, high = self._bins(np.array([centre - half_width, centre + half_width]))
        power = self._power[1, low : high + 1] + self._least
        return float(np.average(np.arange(low, high + 1), weights=power)) * self._step

    def _bins(self, hertz: Floats) -> np.ndarray:
        return np.minimum(np.rint(hertz / self._step).astype(int), self._power.shape[1] - 1)

    def _floor(self) -> Floats:
        """Return the median power around each bin."""
        n_bins = self._power.shape[1]
        band = min(round(max(NEIGHBOURHOOD_HZ, 30 / self._seconds) / self._step), n_bins)
        starts = np.append(np.arange(0, n_bins - band, band // 2), n_bins - band)
        bands = np.sort(self._power[:, starts[:, None] + np.arange(0, band, 2)])
        medians = np.maximum(bands[..., bands.shape[-1] // 2], self._least)
        return np.array([np.interp(np.arange(n_bins), starts + band / 2, row) for row in medians])


def _fast_part(x: Floats, fs: float) -> Floats:
    """Take out the slow waves, which gating would spread over the spectrum, and scale to at most 1."""
    pole = np.exp(-2 * np.pi * SLOW_WAVES_HZ / fs)
    fast = lfilter([1, -2, 1], [1, -2 * pole, pole**2], x - x[0])
    return fast / (np.abs(fast).max() or 1.0)


def _quietness(x: Floats, fs: float, marks: Marks) -> Floats:
    """Return a weight per sample that shuts out QRS complexes, spikes and bursts."""
    size = max(round(FRAME_SECONDS * fs), 2)
    count = len(x) // size
    frames = x[: count * size].reshape(count, size)
    energy = np.convolve(np.einsum("ij,ij->i", frames, frames), [0.25, 0.5, 0.25], "same")
    live = energy[energy > 1e-12]
    usual = 1.5 * np.partition(live, len(live) // 2)[len(live) // 2] if len(live) else 1.0
    weight = usual / np.maximum(energy, usual)
    centres = (np.arange(count) + 0.5) * size
    weight[marks.only("QRS").scaled(1 / size).classes(count) > 0] *= 0.1
    return np.interp(np.arange(len(x)), centres, np.convolve(weight, [0.25, 0.5, 0.25], "same"))
