import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from workbench.dsp import emd_structures
from workbench.dsp.emd import decompose
from workbench.lab.synthetic import synthetic_ecg


def tone(frequency, fs, seconds=4):
    return np.sin(2 * np.pi * frequency * np.arange(seconds * fs) / fs)


def test_separates_tones_fastest_first():
    fast, slow = tone(50, 1000), tone(7, 1000)
    parts = decompose(fast + slow + 3, 1000, [50, 7])
    assert_allclose(parts.imfs[:2, 500:-500], [fast[500:-500], slow[500:-500]], atol=0.02)
    assert parts.hum_imfs == {50: 0, 7: 1}


def test_the_parts_add_up_and_keep_gaps():
    x = np.random.default_rng(0).normal(size=500)
    x[100:120] = np.nan
    parts = decompose(x, 250)
    assert_allclose(parts.imfs.sum(axis=0) + parts.residue, x, atol=1e-12)
    assert np.isnan(parts.imfs[:, 100:120]).all()


@pytest.mark.parametrize("x", [[], [1.0], [2.0] * 50, np.arange(50.0), [np.nan] * 50])
def test_what_does_not_oscillate_is_all_residue(x):
    parts = decompose(x, 250, [50])
    assert (len(parts.imfs), parts.hum_imfs) == (0, {})
    assert_array_equal(parts.residue, x)


def test_white_noise_moves_the_hum_to_a_later_imf():
    x = tone(50, 1000) + np.random.default_rng(0).normal(0, 0.5, 4000)
    whole, early = decompose(x, 1000, [50]), decompose(x, 1000, [50], until_hum=True)
    assert whole.hum_imfs[50] == early.hum_imfs[50] > 0
    assert whole.shares.sum() == pytest.approx(1, abs=0.01)
    assert len(early.imfs) < len(whole.imfs)


def test_every_structure_finds_strong_hum_and_direct_subtraction_does_best():
    hum = 0.5 * tone(50, 360, 6)
    x = synthetic_ecg(6, 360)[0] + hum
    parts = decompose(x, 360, [50], until_hum=True)
    estimates = [
        emd_structures.direct_subtraction(parts, 360, 1.7),
        emd_structures.indirect_subtraction(parts, 360),
        emd_structures.lms_on_imf(parts, 360, 0.03),
        emd_structures.imf_as_reference(parts, x, 0.03),
    ]
    errors = [np.std((estimate - hum)[720:-720]) for estimate in estimates]
    assert max(errors) < 0.1 * hum.std()
    assert np.argmin(errors) == 0
