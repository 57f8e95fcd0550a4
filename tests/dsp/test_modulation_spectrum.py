import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench.dsp.modulation_spectrum import modulation_spectrogram, spectrogram
from workbench.lab.synthetic import Heart, synthetic_ecg


@pytest.mark.parametrize("fs", [130, 256, 1000])
def test_a_modulated_tone_appears_at_its_carrier_and_rate(fs):
    time = np.arange(10 * fs) / fs
    picture = modulation_spectrogram(
        (1 + 0.5 * np.cos(2 * np.pi * 2 * time)) * np.cos(2 * np.pi * 30 * time), fs
    )
    moving = picture.amplitude * (picture.modulation_hz > 1)
    carrier, modulation = np.unravel_index(moving.argmax(), moving.shape)
    assert picture.carrier_hz[carrier] == pytest.approx(30, abs=1)
    assert picture.modulation_hz[modulation] == 2
    assert picture.amplitude[carrier, [0, modulation]] == pytest.approx([1, 0.25], rel=0.08)


@pytest.mark.parametrize("heart_rate", [40, 60, 95, 140, 200])
def test_reads_the_heart_rate_under_noise_and_hum(heart_rate):
    ecg, _ = synthetic_ecg(10, 360, Heart(heart_rate=heart_rate))
    x = ecg + np.random.default_rng(0).normal(0, 0.15, 3600) + 0.3 * np.sin(np.arange(3600))
    assert 60 * modulation_spectrogram(x, 360).heart_rate == pytest.approx(heart_rate, abs=2)


def test_quality_falls_with_noise_and_ignores_unit_and_offset():
    ecg, noise = synthetic_ecg(10, 256)[0], np.random.default_rng(0).normal(size=2560)
    quality = [modulation_spectrogram(ecg + level * noise, 256).quality_index for level in (0, 0.1, 0.3, 1)]
    assert (np.diff(quality) < 0).all()
    assert_allclose(modulation_spectrogram(1e-30 * (ecg + 2000), 256).quality_index, quality[0], rtol=1e-4)


def test_bridges_gaps():
    ecg, _ = synthetic_ecg(10, 256)
    ecg[1000:1100] = np.nan
    assert 60 * modulation_spectrogram(ecg, 256).heart_rate == pytest.approx(70, abs=2)


@pytest.mark.parametrize("x", [np.empty(0), np.arange(5.0), np.ones(1000), np.full(1000, np.nan)])
def test_gives_nothing_for_a_short_or_flat_signal(x):
    assert spectrogram(x, 256) is None
    assert modulation_spectrogram(x, 256) is None
