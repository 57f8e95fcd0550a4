import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from workbench.dsp.iir import butterworth, filter_gain, filter_memory, notch_memory, notches, run_filter

FS = 500.0
NOTCH = notches([50, 100], 2, FS)


@pytest.mark.parametrize(
    "sections", [NOTCH, butterworth("lowpass", 40, 4, FS), butterworth("highpass", 1, 3, FS)]
)
def test_matches_scipy(sections):
    x = 5 + np.random.default_rng(0).normal(size=2000)
    causal = signal.sosfilt(sections, x, zi=signal.sosfilt_zi(sections) * x[0])[0]
    assert_allclose(run_filter(sections, x, zero_phase=False), causal, atol=1e-9)
    both = signal.sosfiltfilt(sections, x, padtype="even", padlen=300)
    assert_allclose(run_filter(sections, x, zero_phase=True, mirror=300), both, atol=1e-9)


def test_a_notch_has_its_stated_width():
    frequencies = np.array([0, 49, 50, 51, 100])
    assert_allclose(filter_gain(NOTCH, frequencies, FS, zero_phase=True), [1, 0.5, 0, 0.5, 0], atol=0.01)


@pytest.mark.parametrize("frequency", [2.1, 50, 247.9])
def test_notches_forget_equally_fast_at_any_frequency(frequency):
    assert filter_memory(notches([frequency], 4, FS)) / FS == pytest.approx(notch_memory(4, FS), rel=0.03)


def test_a_notch_that_would_reach_zero_or_nyquist_is_left_out():
    assert len(notches([0.5, 50, 249.5], 2, FS)) == 1
