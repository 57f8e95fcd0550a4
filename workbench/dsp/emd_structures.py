"""Four ways to take the hum out of a decomposed signal.

M. Suchetha and N. Kumaravel, "Empirical mode decomposition based filtering techniques for power line
interference reduction in electrocardiogram using various adaptive structures and subtraction methods",
Biomedical Signal Processing and Control, 2013. Only its first two pages were available. They give EMD, the
LMS update and that direct subtraction won, so the four structures are our reading of it.

The paper finds the hum in IMF 1. At high rates or under white noise it lies in a later IMF, or is shared by
neighbours, so every IMF whose spectrum holds a part of it is treated.
"""

from collections.abc import Iterator

import numpy as np
from scipy import fft
from scipy.signal import hilbert

from workbench.dsp.emd import Decomposition
from workbench.dsp.iir import butterworth, notches, run_filter
from workbench.dsp.lms import lms_cancel, lms_sections
from workbench.model import Floats

ECG_PART = 0.7
"""Indirect subtraction keeps an IMF up to this share of the hum's frequency."""


def lms_on_imf(parts: Decomposition, fs: float, mu: float) -> Floats:
    """Return the hum that a canceller with a generated reference finds in the IMFs."""
    return _total(
        parts,
        (
            imf - run_filter(lms_sections(held, mu, fs), imf, zero_phase=False)
            for imf, held in _holders(parts)
        ),
    )


def imf_as_reference(parts: Decomposition, x: Floats, mu: float) -> Floats:
    """Return the hum that a canceller finds in the whole signal, with the hum's IMF as its reference."""
    error = centred = x - x.mean()
    for row in sorted(set(parts.hum_imfs.values())):
        reference = hilbert(parts.imfs[row], fft.next_fast_len(len(x)))[: len(x)]
        if (typical := np.median(np.abs(reference))) > 0:
            error = lms_cancel(error, reference / typical, mu)
    return centred - error


def direct_subtraction(parts: Decomposition, fs: float, width: float) -> Floats:
    """Return the hum as the IMFs limited to a band of this width in Hz around each frequency."""
    return _total(
        parts,
        (imf - run_filter(notches(held, width, fs), imf, zero_phase=True) for imf, held in _holders(parts)),
    )


def indirect_subtraction(parts: Decomposition, fs: float) -> Floats:
    """Return the hum as what is left of the IMFs when their slower, ECG part has been taken out."""
    return _total(
        parts,
        (
            imf - run_filter(butterworth("lowpass", ECG_PART * min(held), 6, fs), imf, zero_phase=True)
            for imf, held in _holders(parts)
        ),
    )


def _holders(parts: Decomposition) -> Iterator[tuple[Floats, list[float]]]:
    return ((imf, held) for row, imf in enumerate(parts.imfs) if (held := parts.held_by(row)))


def _total(parts: Decomposition, pieces: Iterator[Floats]) -> Floats:
    return sum(pieces, np.zeros(len(parts.residue)))
