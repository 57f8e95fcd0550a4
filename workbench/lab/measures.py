"""How good a signal is. Missing samples are left out, and what cannot be measured is NaN."""

import numpy as np

from workbench.model import Floats


def rms(x: Floats) -> float:
    """Return the root of the mean square."""
    (x,) = _present(x)
    return float(np.sqrt(np.mean(x**2))) if len(x) else np.nan


def ratio_db(signal: Floats, noise: Floats) -> float:
    """Return one signal's power over another's: SIR for interference, SNR for noise, SNIR for both."""
    signal, noise = _present(signal, noise)
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(10 * np.log10(np.sum(signal**2) / np.sum(noise**2)))


def snr(truth: Floats, x: Floats) -> float:
    """Return the truth's power over the error's in dB. Distortion counts as noise."""
    return ratio_db(truth, x - truth)


def gain(truth: Floats, noisy: Floats, cleaned: Floats) -> float:
    """Return how many dB the error fell: the SIR, SNR or SNIR gain, according to what was added."""
    return ratio_db(noisy - truth, cleaned - truth)


def rms_error(truth: Floats, x: Floats) -> float:
    """Return the rms difference, in the signals' unit."""
    return rms(x - truth)


def correlation(truth: Floats, x: Floats) -> float:
    """Return Pearson's correlation coefficient."""
    truth, x = _present(truth, x)
    if _flat(truth) or _flat(x):
        return np.nan
    truth, x = truth - truth.mean(), x - x.mean()
    return float(np.clip(np.mean(truth * x) / (rms(truth) * rms(x)), -1, 1))


def kurtosis(x: Floats) -> float:
    """Return the fourth standardised moment: 3 for Gaussian noise, and above 5 for a good ECG."""
    (x,) = _present(x)
    if _flat(x):
        return np.nan
    squares = (x - x.mean()) ** 2
    return float(np.mean((squares / squares.mean()) ** 2))


def _flat(x: Floats) -> bool:
    return len(x) < 2 or bool(np.ptp(x) == 0)


def _present(*signals: Floats) -> list[Floats]:
    present = np.logical_and.reduce([np.isfinite(x) for x in signals])
    return [x[present] for x in signals]
