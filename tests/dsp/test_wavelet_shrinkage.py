import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose

from workbench.dsp.wavelet_shrinkage import WAVELETS, shrink
from workbench.lab.synthetic import synthetic_ecg

ECG = synthetic_ecg(8, 500)[0][:-1]
NOISY = ECG + np.random.default_rng(0).normal(0, 0.05, len(ECG))


@pytest.mark.parametrize("rule", ["soft", "hard"])
def test_thresholds_as_pywavelets_does(rule):
    coarse, *details = pywt.wavedec(NOISY, "db4", level=4)
    threshold = np.median(np.abs(details[-1])) / 0.6745 * np.sqrt(2 * np.log(len(NOISY)))
    expected = pywt.waverec([coarse, *(pywt.threshold(d, threshold, rule) for d in details)], "db4")
    assert_allclose(shrink(NOISY, "db4", 4, 1, rule == "soft")[0], expected[:-1], atol=1e-10)


@pytest.mark.parametrize("wavelet", WAVELETS)
def test_reduces_white_noise(wavelet):
    assert np.std(shrink(NOISY, wavelet, 4, 1, soft=False)[0] - ECG) < 0.025


def test_a_short_signal_gets_fewer_levels():
    assert shrink(NOISY[:60], "db4", 8, 1, soft=True)[1] == 3
