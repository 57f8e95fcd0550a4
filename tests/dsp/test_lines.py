import numpy as np
import pytest

from workbench import Marks
from workbench.dsp.lines import Lines, alias_notes, find_lines

NOTHING = Lines(None, (), ())


def heart(fs, per_minute=71, seconds=20, seed=0, noise=0.005):
    """A perfectly regular train of narrow beats, whose harmonics are as sharp as any hum."""
    t = np.arange(round(seconds * fs)) / fs
    period = 60 / per_minute
    beats = np.exp(-0.5 * ((t % period - period / 2) / min(0.008, period / 40)) ** 2)
    return t, beats + noise * np.random.default_rng(seed).normal(size=len(t))


def tones(t, amplitudes):
    return sum(size * np.sin(2 * np.pi * hertz * t + hertz) for hertz, size in amplitudes.items())


@pytest.mark.parametrize("fs", [360, 500, 1000, 4000])
@pytest.mark.parametrize("mains", [49.87, 50.34, 60.02])
def test_finds_the_exact_mains_and_only_the_harmonics_that_are_there(fs, mains):
    t, x = heart(fs)
    third = {3 * mains: 0.005} if 3 * mains < fs / 2 else {}
    found = find_lines(x + tones(t, {mains: 0.01} | third), fs, Marks())
    assert found == (pytest.approx(mains, abs=0.01), (1, 3) if third else (1,), ())


@pytest.mark.parametrize("per_minute", [40, 60, 75, 100, 120, 150, 200, 300, 430, 550, 660])
def test_heart_rate_harmonics_are_not_lines(per_minute):
    assert find_lines(heart(1000, per_minute)[1], 1000, Marks()) == NOTHING


@pytest.mark.parametrize("seconds", [1, 3, 20])
def test_noise_hardly_ever_has_lines(seconds):
    signals = np.random.default_rng(seconds).normal(size=(100, seconds * 500))
    assert sum(find_lines(x, 500, Marks()) != NOTHING for x in signals) <= 2


def test_a_harmonic_names_the_mains_when_the_recorder_has_notched_the_fundamental():
    t, x = heart(500)
    assert find_lines(x + tones(t, {150: 0.01}), 500, Marks()) == (pytest.approx(50, abs=0.01), (3,), ())


def test_an_overtone_of_another_line_is_not_mains():
    t, x = heart(360)
    found = find_lines(x + tones(t, {30: 0.05, 150: 0.01}), 360, Marks())
    assert found == (None, (), pytest.approx((30, 150), abs=0.01))


def test_finds_other_lines_beside_the_mains():
    t, x = heart(500)
    found = find_lines(x + tones(t, {16.7: 0.2, 50: 0.1, 83: 0.02}), 500, Marks())
    assert found == (pytest.approx(50, abs=0.01), (1,), pytest.approx((16.7, 83), abs=0.01))


def test_finds_hum_that_sweeps_too_far_to_make_a_peak():
    t, x = heart(500)
    phase = 2 * np.pi * (59 * t + t**2 / 20)
    found = find_lines(x + 0.2 * np.sin(phase) + 0.1 * np.sin(3 * phase), 500, Marks())
    assert found == (pytest.approx(60, abs=0.3), (1, 3), ())


def test_folded_harmonics_are_listed_apart_and_named():
    t, x = heart(250)
    found = find_lines(x + tones(t, {60 * k: 0.05 for k in range(1, 8)}), 250, Marks())
    assert found.harmonics == (1, 2)
    assert found.extra == pytest.approx((50, 70, 80, 110), abs=0.01)
    assert "near 70 Hz may be harmonic 3" in alias_notes([70], found.fundamental, 250)[0]
    assert "60 Hz mains" in alias_notes([40], None, 100)[0]
    assert alias_notes([33], 60, 250) == ()
    assert alias_notes([60], 50, 360) == ()


def test_a_line_at_nyquist_is_reported_just_below_it():
    t, x = heart(100)
    assert find_lines(x + 0.1 * np.cos(2 * np.pi * 50 * t), 100, Marks()).extra == (49.999,)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_unit_offset_and_gaps_do_not_matter(scale):
    t, x = heart(500)
    x = scale * (x + tones(t, {50: 0.05}) + 1000)
    x[:300] = x[4000:4500] = np.nan
    assert find_lines(x, 500, Marks()) == (pytest.approx(50, abs=0.01), (1,), ())


@pytest.mark.parametrize("x", [[], [1.0], np.ones(5000), np.arange(5000.0), np.full(5000, np.nan)])
def test_a_signal_with_nothing_in_it_has_no_lines(x):
    assert find_lines(np.asarray(x), 500, Marks()) == NOTHING
