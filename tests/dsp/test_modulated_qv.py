import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import solveh_banded

from workbench import InputError, dsp
from workbench.dsp.modulated_qv import guarded_mqv, guarded_mqv_gain
from workbench.dsp.phasors import phasors

FS = 500.0


def solved_densely(x, frequency, lam):
    identity = np.eye(len(x))
    variation = identity[:-1] - np.exp(-2j * np.pi * frequency / FS) * identity[1:]
    return 2 * np.linalg.solve(identity + lam * variation.conj().T @ variation, x).real


def tone(frequency, seconds=40):
    return np.cos(2 * np.pi * frequency * np.arange(seconds * FS) / FS + 0.7)


@given(st.integers(1, 200), st.floats(0.01, 249.99), st.floats(-6, 6), st.integers(0, 99))
def test_solves_the_papers_equation(n, frequency, exponent, seed):
    x = np.random.default_rng(seed).normal(size=n)
    expected = solved_densely(x, frequency, 10**exponent)
    np.testing.assert_allclose(dsp.mqv(x, FS, frequency, 10**exponent), expected, atol=1e-8)


@pytest.mark.parametrize("frequency", [0.1, 60])
def test_a_long_signal_satisfies_the_equation_throughout(frequency):
    x = np.random.default_rng(0).normal(size=100_000)
    turn = np.exp(-2j * np.pi * frequency / FS)
    bands = np.outer([-1e4 * turn, 1 + 2e4], np.ones(len(x)))
    bands[1, [0, -1]] -= 1e4
    np.testing.assert_allclose(dsp.mqv(x, FS, frequency, 1e4), 2 * solveh_banded(bands, x).real, atol=1e-9)


def test_a_huge_lambda_fits_one_steady_sinusoid():
    x = np.random.default_rng(0).normal(size=300)
    carrier = np.exp(2j * np.pi * 60 * np.arange(300) / FS)
    expected = 2 * (carrier * np.mean(x * carrier.conj())).real
    np.testing.assert_allclose(dsp.mqv(x, FS, 60, 1e16), expected, atol=1e-8)


def test_no_penalty_doubles_the_signal_and_no_samples_give_none():
    assert dsp.mqv([1, 2], FS, 50, 0).tolist() == [2, 4]
    assert dsp.mqv([], FS, 50, 1).shape == (0,)


def test_the_gain_is_one_half_at_the_stated_bandwidth():
    passed = dsp.mqv(tone(100 + FS / (2 * np.pi * 100)), FS, 100, 100**2)[5000:-5000]
    assert np.abs(passed).max() == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize(
    ("x", "frequency", "lam", "cause"),
    [
        ([1, np.nan], 50, 1, "Sample 1"),
        ([1, 2], 250, 1, "half the sampling rate"),
        ([1, 2], [50, 60], 1, "one frequency"),
        ([1, 2], 50, -1, "lam"),
        ([1, 2], 50, np.nan, "lam"),
    ],
)
def test_bad_input_is_named(x, frequency, lam, cause):
    with pytest.raises(InputError, match=cause):
        dsp.mqv(x, FS, frequency, lam)


@pytest.mark.parametrize("frequencies", [[50], [50, 50.5], [50, 51, 52], [249.7], [3]])
def test_the_guard_counts_no_tone_twice(frequencies):
    x = sum(tone(frequency) for frequency in frequencies)
    assert np.abs(x - guarded_mqv(x, FS, frequencies, 1e4))[5000:-5000].max() < 1e-6


@given(st.lists(st.floats(0.5, 249.9), min_size=1, max_size=4), st.floats(2.4, 8))
def test_removing_the_guarded_estimate_hardly_amplifies_anything(frequencies, exponent):
    gain = guarded_mqv_gain(np.linspace(0, 250, 2001), FS, frequencies, 10**exponent)
    assert np.abs(1 - gain).max() < 1.05


def test_an_offset_does_not_ring_at_the_ends():
    assert np.abs(guarded_mqv(np.full(1000, 300.0), FS, [50], 1e4)).max() < 1e-8


def test_phasors_are_exponentials():
    steps = np.array([0.3j, -0.01 + 2j])
    np.testing.assert_allclose(phasors(steps, 101), np.exp(np.outer(steps, np.arange(101))))
