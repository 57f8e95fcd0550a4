import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from workbench.lab import Noise, noisy_channel, random_signals, synthetic_ecg
from workbench.lab.demo import DEMO_HEART, DEMO_NOISE, synthetic_recording
from workbench.lab.measures import ratio_db, rms
from workbench.lab.noise import at_ratio, noise_samples
from workbench.model import Channel, InputError

FS = 400
TRUTH = Channel.from_array(synthetic_ecg(300, FS)[0], FS)
RECORDED = Channel.from_array(np.sin(2 * np.pi * 7 * np.arange(3600) / 360), 360)
KINDS = ("hum", "white", "pink", "brown", "wander", "muscle", "recorded")
EVERYTHING = Noise(**dict.fromkeys(KINDS, 20), modulation=20, drift=0.1)
WHOLE = noisy_channel(TRUTH, EVERYTHING, RECORDED).read()


def spectrum(noise):
    return signal.welch(noise_samples(noise, FS, 0, 100 * FS, RECORDED), FS, nperseg=4 * FS)


@given(st.integers(0, TRUTH.n_samples - 1), st.integers(1, 20_000))
def test_any_span_equals_that_part_of_the_whole(start, length):
    span = noisy_channel(TRUTH, EVERYTHING, RECORDED).read(start, start + length)
    assert np.array_equal(span, WHOLE[start : start + length])


def test_samples_do_not_depend_on_what_is_cached(monkeypatch):
    monkeypatch.setattr(random_signals, "_grains", random_signals.Cache(0))
    assert np.array_equal(
        noisy_channel(TRUTH, EVERYTHING, RECORDED).read(50_000, 51_000), WHOLE[50_000:51_000]
    )


def test_a_span_of_a_long_record_reads_little_of_it():
    asked = []

    def source(start, stop):
        asked.append(stop - start)
        return np.sin(np.arange(start, stop))

    day = Channel("day", FS, "mV", 86_400 * FS, source)
    assert np.isfinite(noisy_channel(day, EVERYTHING).read(30_000_000, 30_004_000)).all()
    assert sum(asked) <= 60 * FS


@pytest.mark.parametrize("kind", KINDS)
def test_a_level_is_a_share_of_the_signals_rms(kind):
    added = noisy_channel(TRUTH, Noise(**{kind: 50}, modulation=50), RECORDED).read() - TRUTH.read()
    assert rms(added) / TRUTH.read().std() == pytest.approx(0.5, rel=0.12)


def test_no_noise_changes_nothing_and_gaps_stay():
    x = np.array([1.0, np.nan, 3.0, 2.0])
    channel = Channel.from_array(x, 1)
    assert np.array_equal(noisy_channel(channel, Noise()).read(), x, equal_nan=True)
    assert np.array_equal(np.isnan(noisy_channel(channel, EVERYTHING, RECORDED).read()), np.isnan(x))


@pytest.mark.parametrize(("kind", "slope"), [("white", 0), ("pink", -1), ("brown", -2)])
def test_colours_have_their_slopes(kind, slope):
    f, power = spectrum(Noise(**{kind: 100}))
    assert np.polyfit(np.log(f[4:-1]), np.log(power[4:-1]), 1)[0] == pytest.approx(slope, abs=0.05)


def test_harmonics_past_nyquist_are_left_out():
    f, power = spectrum(Noise(hum=100, frequency=60, harmonics=5))
    assert f[signal.find_peaks(power, height=1e-4)[0]].tolist() == [60, 120, 180]


def test_modulation_and_drift_have_the_stated_size():
    noise = Noise(hum=100, harmonics=1, modulation=15, drift=0.2)
    analytic = signal.hilbert(noise_samples(noise, FS, 0, 600 * FS))[FS:-FS]
    assert np.abs(analytic).std() / np.abs(analytic).mean() == pytest.approx(0.15, rel=0.15)
    assert np.diff(np.unwrap(np.angle(analytic))).std() * FS / (2 * np.pi) == pytest.approx(0.2, rel=0.2)


def test_a_recording_keeps_its_pitch_and_a_flat_one_is_refused():
    f, power = spectrum(Noise(recorded=100))
    assert f[power.argmax()] == 7
    with pytest.raises(InputError, match="flat"):
        noisy_channel(TRUTH, Noise(recorded=10), Channel.from_array(np.ones(99), FS)).read(0, 9)


def test_scaling_to_a_ratio_is_exact():
    assert ratio_db(TRUTH.read(), at_ratio(WHOLE, TRUTH.read(), -7)) == pytest.approx(-7)


def test_the_demo_has_plain_hum():
    channel = noisy_channel(synthetic_recording(DEMO_HEART).channels[0], DEMO_NOISE)
    f, power = signal.welch(channel.read(), channel.fs, nperseg=2000)
    assert power[f == 50] > 100 * power[f == 45]
