import numpy as np

from workbench import read
from workbench.dsp.rate_track import track_heart_rate


def test_follows_a_rate_that_doubles_under_noise():
    time = np.arange(60 * 256) / 256
    rate = 1.2 + 1.2 * time / 60
    from_beat = (np.cumsum(rate) / 256 % 1 - 0.5) / rate
    x = np.exp(-0.5 * (from_beat / 0.01) ** 2) + np.random.default_rng(0).normal(0, 0.2, len(time))
    times, found = track_heart_rate(x, 256)
    assert np.abs(found / np.interp(times, time, rate) - 1).max() < 0.05


def test_follows_an_exercise_test(data):
    record = read(data / "exercise/300.hea")
    beats = record.annotations.time
    times, found = track_heart_rate(record.channels[0].read(), 360)
    true = np.interp(times, beats[4:-4], 8 / (beats[8:] - beats[:-8]))
    assert np.mean(np.abs(found / true - 1) < 0.05) > 0.99
