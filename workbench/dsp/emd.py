"""Empirical mode decomposition: a signal as intrinsic mode functions (IMFs), fastest first, and a residue.

N. E. Huang's algorithm, as set out by M. Suchetha and N. Kumaravel (see `emd_structures`). Each IMF is sifted
a fixed number of times, not until a criterion is met: the time is then linear in the length, and neighbouring
stretches of a record are split alike. The outermost extrema are mirrored about the ends.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.interpolate import CubicSpline

from workbench.model import Floats, Ints
from workbench.model.arrays import bridge_gaps

SIFTS = 8
MOST_IMFS = 12
HUM_HALF_BAND_HZ = 0.5
SMALLEST_SHARE = 0.02
"""An IMF with less of a frequency than this does not count as holding it."""


@dataclass(frozen=True, eq=False)
class Decomposition:
    """The rows of `imfs` and the `residue` add up to the signal."""

    imfs: Floats
    residue: Floats
    frequencies: tuple[float, ...]
    shares: Floats
    """`shares[frequency, imf]` is the part of the signal at that frequency that lies in that IMF."""

    @property
    def hum_imfs(self) -> dict[float, int]:
        """The row of `imfs` that holds most of each frequency, for those that any IMF holds."""
        pairs = zip(self.frequencies, self.shares, strict=True)
        return {f: int(shares.argmax()) for f, shares in pairs if (shares >= SMALLEST_SHARE).any()}

    def held_by(self, row: int) -> list[float]:
        """Return the frequencies that an IMF holds a part of."""
        pairs = zip(self.frequencies, self.shares[:, row], strict=True)
        return [frequency for frequency, share in pairs if share >= SMALLEST_SHARE]


def decompose(
    x: ArrayLike, fs: float, frequencies: Sequence[float] = (), *, until_hum: bool = False
) -> Decomposition:
    """Split a signal, and measure how each of the hum's `frequencies` is shared among the IMFs.

    Missing samples are missing in every part. With `until_hum`, the IMFs after the hum stay in the residue.
    """
    samples = np.asarray(x, dtype=float)
    signal = bridge_gaps(samples)
    probes = _probes(signal, fs, frequencies)
    imfs, unplaced = [], probes @ signal
    for imf in _imfs(signal):
        imfs.append(imf)
        unplaced -= probes @ imf
        if until_hum and (unplaced < SMALLEST_SHARE).all():
            break
    rows = np.reshape(imfs, (len(imfs), len(signal)))
    shares, residue = probes @ rows.T, samples - rows.sum(axis=0)
    rows[:, ~np.isfinite(samples)] = np.nan
    return Decomposition(rows, residue, tuple(frequencies), shares)


def _imfs(x: Floats) -> Iterator[Floats]:
    rest = x
    for _ in range(MOST_IMFS):
        imf = rest
        for _ in range(SIFTS):
            maxima, minima = _extrema(imf)
            if min(len(maxima), len(minima)) < 2:
                break
            imf = imf - (_envelope(imf, maxima) + _envelope(imf, minima)) / 2
        if imf is rest:
            return
        yield imf
        rest = rest - imf


def _extrema(x: Floats) -> tuple[Ints, Ints]:
    """Return the maxima and the minima; a plateau counts once, at its middle."""
    slope = np.diff(x)
    # Steps at the level of rounding would give a flat residue extrema without end.
    moving = np.flatnonzero(np.abs(slope) > 1e-13 * np.abs(x).max(initial=0))
    rising = slope[moving] > 0
    turns = np.flatnonzero(rising[:-1] != rising[1:])
    at = (moving[turns] + 1 + moving[turns + 1]) // 2
    return at[rising[turns]], at[~rising[turns]]


def _envelope(x: Floats, extrema: Ints) -> Floats:
    before, after = extrema[1::-1], extrema[:-3:-1]
    knots = np.concatenate([-before, extrema, 2 * (len(x) - 1) - after])
    return CubicSpline(knots, x[np.concatenate([before, extrema, after])])(np.arange(len(x)))


def _probes(x: Floats, fs: float, frequencies: Sequence[float]) -> Floats:
    """Return a row for each frequency whose product with a part of x is that part's share of it."""
    probes = np.zeros((len(frequencies), len(x)))
    if len(x) < 4 or np.ptp(x) == 0:
        return probes
    window, size = np.hanning(len(x)), fft.next_fast_len(len(x), real=True)
    spectrum = fft.rfft(window * (x - x.mean()) / np.ptp(x), size)
    for probe, frequency in zip(probes, frequencies, strict=True):
        near = np.abs(fft.rfftfreq(size, 1 / fs) - frequency) <= max(HUM_HALF_BAND_HZ, 2 * fs / len(x))
        band = window * fft.irfft(spectrum * near, size)[: len(x)]
        band -= band.mean()
        if (whole := band @ x) > 0:
            probe[:] = band / whole
    return probes
