import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench.dsp.isoelectric import SLOWEST_HZ, _spline, isoelectric_baseline
from workbench.lab.synthetic import Heart, synthetic_ecg
from workbench.model import Marks

FS = 250


def steady_ecg(rate=75):
    """One synthetic beat repeated, because the model's own baseline breathes."""
    ecg, marks = synthetic_ecg(6, FS, Heart(heart_rate=rate, variability=0))
    start, stop = marks.only("P").onset[1:3]
    beat = ecg[start:stop] - np.linspace(ecg[start], ecg[stop], stop - start)
    waves = marks.select((marks.onset >= start) & (marks.onset < stop)).shifted(-start)
    return np.resize(beat, 20 * FS), waves.repeated(np.arange(0, 20 * FS - len(beat) + 1, len(beat)))


ECG, MARKS = steady_ecg()
BEATS = MARKS.only("QRS")
TIME = np.arange(len(ECG)) / FS


def st_levels(x, beats=BEATS):
    return x[beats.offset[1:-1] + 15] - x[beats.onset[1:-1] - 4]


def test_the_spline_solves_the_dense_equation():
    rng = np.random.default_rng(0)
    values, weights, curvature = rng.normal(size=60), rng.random(60), np.diff(np.eye(60), 2, axis=0)
    system = np.diag(weights) + curvature.T @ curvature / (2 * np.pi * 0.02) ** 4
    assert_allclose(_spline(values, weights, 0.02), np.linalg.solve(system, weights * values), atol=1e-10)


@pytest.mark.parametrize("rate", [40, 70, 150, 200])
def test_wander_goes_and_st_stays_at_any_heart_rate(rate):
    ecg, marks = steady_ecg(rate)
    x, beats = ecg + 3 + 0.5 * np.sin(2 * np.pi * 0.2 * TIME), marks.only("QRS")
    y = x - isoelectric_baseline(x, FS, marks)[0]
    assert np.std(y - ecg) < 0.03
    assert abs(np.median(st_levels(y - ecg, beats))) < 0.01
    assert abs(np.median(y[beats.onset - 4])) < 0.01


@pytest.mark.parametrize("marks", [MARKS, BEATS], ids=["all waves", "QRS alone"])
def test_an_episode_of_st_elevation_is_kept(marks):
    x = ECG.copy()
    for offset in BEATS.offset[8:15]:
        x[offset : offset + 70] += 0.3
    assert np.abs(st_levels(isoelectric_baseline(x, FS, marks)[0])).max() < 0.015


def test_the_cutoff_rises_with_the_wander_unless_it_is_given():
    x = ECG + 0.5 * np.sin(2 * np.pi * 0.35 * TIME)
    assert isoelectric_baseline(ECG, FS, MARKS)[1] == SLOWEST_HZ
    baseline, cutoff = isoelectric_baseline(x, FS, MARKS)
    assert cutoff > 2 * SLOWEST_HZ
    assert_allclose(isoelectric_baseline(x, FS, MARKS, cutoff)[0], baseline)


def test_a_spell_of_motion_does_not_shift_the_quiet_beats():
    motion = np.convolve(np.random.default_rng(0).normal(size=len(ECG)), np.hanning(40), "same")
    x = ECG + motion * (TIME > 8)
    assert np.abs((x - isoelectric_baseline(x, FS, MARKS)[0])[BEATS.onset[:5] - 4]).max() < 0.04


def test_without_marks_slow_wander_still_goes():
    x = ECG + np.sin(2 * np.pi * 0.08 * TIME) + TIME
    baseline, cutoff = isoelectric_baseline(x, FS, Marks())
    assert cutoff == SLOWEST_HZ
    assert np.std((x - baseline - ECG)[FS:-FS]) < 0.02
