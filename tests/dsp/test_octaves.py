import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench.dsp.octaves import Octaves


@pytest.mark.parametrize("fs", [100, 360, 4000])
def test_joining_the_bands_gives_back_what_is_fast(fs):
    time = np.arange(4 * fs) / fs
    fast = np.sin(2 * np.pi * 31 * time) * np.hanning(len(time))
    octaves = Octaves(len(time), fs)
    assert_allclose(octaves.join(octaves.split(fast + 100 + 7 * time)), fast, atol=1e-3)


def test_white_noise_divides_by_the_shares():
    octaves = Octaves(100_000, 250)
    power = octaves.split(np.random.default_rng(0).normal(size=100_000)).var(axis=1)
    assert_allclose(power, octaves.shares, rtol=0.08)
