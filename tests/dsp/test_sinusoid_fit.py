import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench.dsp import fit_sinusoids
from workbench.dsp.sinusoid_fit import beat_origins, fit_by_beats
from workbench.lab.synthetic import synthetic_ecg
from workbench.model import InputError, Marks

FS = 360.0


@pytest.mark.parametrize("origin", [0, 90, -12.5])
def test_solves_the_normal_equations(origin):
    x, index = np.random.default_rng(0).normal(size=200), np.arange(200)
    angles = 2 * np.pi * np.outer(index / FS, [45, 61.25])
    basis, weight = np.hstack([np.cos(angles), np.sin(angles)]), np.diag((index - origin) ** 2.0)
    expected = basis @ np.linalg.solve(basis.T @ weight @ basis, basis.T @ weight @ x)
    assert_allclose(fit_sinusoids(x, FS, [45, 61.25], origin), expected, atol=1e-10)


def test_an_impulse_at_the_origin_has_no_say():
    tone = np.cos(0.7 * np.arange(100) + 1)
    x = tone + 50 * (np.arange(100) == 40)
    assert_allclose(fit_sinusoids(x, FS, [0.7 * FS / (2 * np.pi)], origin=40), tone, atol=1e-10)


def test_nothing_to_fit_gives_zeros():
    assert not fit_sinusoids([1.0, 2.0], FS, []).any()
    assert fit_sinusoids([], FS, [50]).shape == (0,)


@pytest.mark.parametrize(
    ("x", "frequency", "origin", "cause"),
    [([1, np.nan], 50, 0, "missing"), ([1, 2], 180, 0, "half the sampling"), ([1, 2], 50, np.nan, "origin")],
)
def test_names_what_is_wrong(x, frequency, origin, cause):
    with pytest.raises(InputError, match=cause):
        fit_sinusoids(x, FS, [frequency], origin)


@pytest.mark.parametrize("beats", [1, 3])
@pytest.mark.parametrize("marked", [True, False])
def test_fades_add_up_and_the_baseline_does_not_leak(beats, marked):
    time, marks = np.arange(3600) / FS, synthetic_ecg(10, FS)[1] if marked else Marks()
    tone = np.sin(2 * np.pi * 50.3 * time)
    hum, left = fit_by_beats(tone + 900 + 40 * time, FS, np.array([50.3, 0.1]), marks, beats)
    assert_allclose(hum, tone, atol=1e-8)
    assert left == {0.1}


@pytest.mark.parametrize("frequency", [15.0, 20.0, 30.0])  # where the synthetic QRS has energy
def test_time_weighting_takes_less_of_the_ecg_than_kelly_calvert(frequency):
    ecg, marks = synthetic_ecg(10, FS)
    weighted, plain = (fit_by_beats(ecg, FS, np.array([frequency]), marks, 1, on)[0] for on in (True, False))
    assert weighted.std() < plain.std() / 2


def test_a_pause_is_cut_into_short_fits():
    peaks = [100, 2000]
    origins = beat_origins(Marks(["QRS"] * 2, peaks, peaks, peaks), 2100, FS)
    assert origins.tolist() == [100, 480, 860, 1240, 1620, 2000]
