import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench.dsp.iir import run_filter
from workbench.dsp.lms import lms_cancel, lms_sections


@pytest.mark.parametrize("mu", [0.003, 0.3])
def test_filter_and_loop_both_equal_the_update_rule(mu):
    x, angles = np.r_[0, np.random.default_rng(0).normal(size=500)], 2 * np.pi * 50 / 360 * np.arange(501)
    weights, expected = np.zeros(2), []
    for sample, reference in zip(x, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True):
        expected.append(sample - weights @ reference)
        weights += mu * expected[-1] * reference
    assert_allclose(run_filter(lms_sections([50], mu, 360), x, zero_phase=False), expected, atol=1e-10)
    assert_allclose(lms_cancel(x, np.exp(1j * angles), mu), expected, atol=1e-10)


def test_a_burst_in_the_reference_does_not_make_it_diverge():
    reference = np.exp(1j * np.arange(1000))
    x = reference.real.copy()
    reference[500:] *= 30
    assert np.abs(lms_cancel(x, reference, 0.1)[-100:]).max() < 1e-3
