"""The two-weight LMS canceller of Widrow and Hoff: e = x − w·r, then w ← w + μ e r.

With a cosine and a sine of unit amplitude as the reference r, the way from x to e is a fixed filter: a notch
whose gain away from the frequency is 1 / (1 − μ/2). So it runs as one, and only other references need a loop.
"""

from collections.abc import Sequence

import numpy as np

from workbench.dsp.iir import notches
from workbench.dsp.phasors import Complexes
from workbench.model import Floats


def lms_width(mu: float, fs: float) -> float:
    """Return the width in Hz of the canceller's notch between its −3 dB points."""
    return float(np.arctan(mu / (2 - mu))) * fs / np.pi


def lms_sections(frequencies: Sequence[float], mu: float, fs: float) -> Floats:
    """Return one canceller after another, each with a generated reference, for `iir.run_filter`."""
    sections = notches(frequencies, lms_width(mu, fs), fs)
    sections[:, :3] /= 1 - mu / 2
    return sections


def lms_cancel(x: Floats, reference: Complexes, mu: float) -> Floats:
    """Return e for any reference, given as in-phase + j quadrature with a magnitude of about 1.

    The step is normalised wherever the magnitude is above 1, so that a burst cannot make it diverge.
    """
    steps = mu * reference.conj() / np.maximum(np.abs(reference) ** 2, 1)
    weights, errors = 0j, []
    for sample, wave, step in zip(x.tolist(), reference.tolist(), steps.tolist(), strict=True):
        error = sample - (weights * wave).real
        weights += error * step
        errors.append(error)
    return np.array(errors)
