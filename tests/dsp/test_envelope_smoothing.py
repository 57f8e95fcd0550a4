import numpy as np
import pytest

from workbench.dsp.envelope_smoothing import best_bandwidths, smooth, smoothing_gain
from workbench.dsp.subbands import Subbands

RATE = 50.0


@pytest.mark.parametrize(("bandwidth", "order"), [(0.05, 1), (0.5, 2), (2.0, 3), (6.0, 4)])
def test_solves_the_weighted_equation(bandwidth, order):
    rng = np.random.default_rng(order)
    y, weights = rng.normal(size=120) + 1j * rng.normal(size=120), rng.uniform(size=120)
    differences = np.diff(np.eye(120), order, axis=0) * (RATE / (2 * np.pi * bandwidth)) ** order
    expected = np.linalg.solve(np.diag(weights) + differences.T @ differences, weights * y)
    np.testing.assert_allclose(smooth(y[None], weights[None], np.array([bandwidth]), RATE)[0], expected)


@pytest.mark.parametrize("bandwidth", [0.08, 0.5, 2.0, 4.0])
def test_the_stated_gain_is_the_measured_one(bandwidth):
    y = np.exp(2j * np.pi * bandwidth * np.arange(4000) / RATE)[None]
    measured = abs(smooth(y, np.ones(y.shape), np.array([bandwidth]), RATE)[0, 2000])
    assert measured == pytest.approx(smoothing_gain(np.array(bandwidth), bandwidth), abs=0.025)


@pytest.mark.parametrize("fs", [128.0, 360.0, 513.625, 4000.0])
def test_subbands_give_back_a_slowly_varying_tone(fs):
    t = np.arange(round(10 * fs)) / fs
    x = (1 + 0.5 * np.sin(2 * np.pi * 2 * t)) * np.sin(2 * np.pi * 50.13 * t)
    bands = Subbands(len(x), fs, np.array([50.13]), np.array([20.0]))
    assert np.abs(bands.join(bands.split(x)) - x)[round(fs) : -round(fs)].max() < 1e-3


@pytest.mark.parametrize("seed", range(40))
def test_noise_alone_never_widens_the_band(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=rng.integers(2000, 7000))
    bands = Subbands(len(x), 500.0, np.array([49.9853]), np.array([49.9853]))
    raw = bands.split(x)
    assert best_bandwidths(raw, raw, bands)[0] < 0.2
