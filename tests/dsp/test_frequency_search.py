import numpy as np
import pytest

from workbench import read
from workbench.dsp import fit_sinusoids
from workbench.dsp.frequency_search import search_frequencies
from workbench.lab.synthetic import Heart, synthetic_ecg
from workbench.model import InputError

FS = 360.0


def with_tones(x, frequencies):
    return x + sum(0.14 * np.sin(2 * np.pi * f * np.arange(len(x)) / FS + f) for f in frequencies)


@pytest.mark.parametrize("frequencies", [(), (61.25,), (45, 61.25), (16.7, 50, 100, 150)])
@pytest.mark.parametrize("seconds", [3, 10, 45])
def test_finds_the_tones_and_nothing_else(frequencies, seconds):
    ecg, marks = synthetic_ecg(seconds, FS)
    x = with_tones(ecg, frequencies) + np.random.default_rng(0).normal(0, 0.01, len(ecg))
    assert search_frequencies(x, FS, marks).found == pytest.approx(frequencies, abs=0.02)


def test_one_unmarked_beat_is_enough():
    x = with_tones(synthetic_ecg(0.8, FS)[0], (45, 61.25))
    assert search_frequencies(x, FS).found == pytest.approx((45, 61.25), abs=0.05)


@pytest.mark.parametrize("heart_rate", [50, 90, 160])
def test_the_harmonics_of_a_steady_heart_are_not_tones(heart_rate):
    ecg, marks = synthetic_ecg(10, FS, Heart(heart_rate=heart_rate, variability=0))
    x = ecg + np.random.default_rng(0).normal(0, 0.002, len(ecg))
    assert search_frequencies(x, FS, marks).found == search_frequencies(x, FS).found == ()


def test_the_curve_is_the_cost_of_the_fit():
    x, time = with_tones(np.zeros(1000), (45, 61.25)), np.arange(1000)
    search = search_frequencies(x, FS)
    for k in (np.argmin(search.cost), np.argmin(search.cost) + 2, 900):
        left = x - fit_sinusoids(x, FS, [search.frequencies[k]])
        assert search.cost[k] == pytest.approx(np.sum((time * left) ** 2) / np.sum((time * x) ** 2), abs=0.01)


def test_gaps_and_flat_lines():
    ecg, marks = synthetic_ecg(10, FS)
    x = with_tones(ecg, [50])
    x[1000:1500] = np.nan
    assert search_frequencies(x, FS, marks).found == pytest.approx([50], abs=0.01)
    assert search_frequencies(np.ones(1000), FS).found == ()


@pytest.mark.parametrize(
    ("length", "fs", "cause"), [(0, FS, "0.4 s"), (100, FS, "0.4 s"), (500, 25, "25 Hz")]
)
def test_says_why_it_cannot_search(length, fs, cause):
    with pytest.raises(InputError, match=cause):
        search_frequencies(np.arange(length), fs)


@pytest.mark.parametrize(("name", "mains"), [("mitdb/109", 60), ("ptbdb/s0010_re", 50)])
def test_finds_real_hum(data, name, mains):
    lead = read(data / f"{name}.hea").channels[0]
    assert search_frequencies(lead.read(0, 7200), lead.fs).found[0] == pytest.approx(mains, abs=0.1)
