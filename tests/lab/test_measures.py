import numpy as np
import pytest
from scipy import stats

from workbench.lab import measures

TRUTH, NOISE = np.random.default_rng(0).laplace(size=(2, 500))


def test_ratios_and_errors_have_their_textbook_values():
    assert measures.snr(TRUTH, 1.1 * TRUTH) == pytest.approx(20)
    assert measures.gain(TRUTH, TRUTH + NOISE, TRUTH + NOISE / 100) == pytest.approx(40)
    assert measures.rms_error(TRUTH, TRUTH - 3) == pytest.approx(3)
    assert measures.snr(TRUTH, TRUTH) == np.inf


def test_missing_samples_are_left_out():
    x = np.append(TRUTH[:400] + NOISE[:400], np.full(100, np.nan))
    assert measures.correlation(TRUTH, x) == pytest.approx(np.corrcoef(TRUTH[:400], x[:400])[0, 1])
    assert measures.kurtosis(x) == pytest.approx(stats.kurtosis(x[:400], fisher=False))
    assert measures.snr(TRUTH, x) == pytest.approx(measures.snr(TRUTH[:400], x[:400]))


@pytest.mark.parametrize("x", [np.empty(0), np.full(5, np.nan), np.full(7, 0.1)])
def test_what_cannot_be_measured_is_nan(x):
    assert np.isnan([measures.kurtosis(x), measures.correlation(x, x), measures.gain(x, x, x)]).all()
