import numpy as np
import pytest

from workbench.lab import synthetic_ecg
from workbench.lab.baselines import best_notched
from workbench.lab.databases import Databases
from workbench.lab.experiments import (
    EXPERIMENTS,
    emd,
    joint_denoising,
    modulated_qv,
    modulation_filter,
    sinusoid_fit,
)
from workbench.lab.measures import gain
from workbench.model import Cancelled

NO_DATA = Databases(None)


def missed(targets):
    return [f"{target.claim}: {target.measured}" for target in targets if not target.met]


def column(table, name):
    return np.array([row[list(table.columns).index(name)] for row in table.rows])


def test_joint_denoising_gives_the_papers_two_gains():
    result = joint_denoising.run(NO_DATA, repeats=12)
    assert len(result.targets) == 2
    assert missed(result.targets) == []


def test_an_experiment_is_repeatable():
    assert (
        joint_denoising.run(NO_DATA, repeats=1).markdown()
        == joint_denoising.run(NO_DATA, repeats=1).markdown()
    )


def test_modulated_qv_names_each_record_that_it_lacks(tmp_path):
    result = modulated_qv.run(Databases(tmp_path))
    assert not result.targets
    assert ["ptbdb/s0306lre" in result.skipped[0], "emgdb/emg_healthy" in result.skipped[1]] == [True, True]


def test_gains_worked_out_by_linearity_are_those_of_a_direct_run():
    setting, fs = modulated_qv.SETTINGS[0], 1000.0
    bench = modulated_qv.Bench(setting, synthetic_ecg(3, fs)[0], fs)
    gains = bench.gains(1, 0.3)
    for index, sir in list(enumerate(modulated_qv.SIRS_DB))[::4]:
        noisy = bench.truth + bench.interference(1, 0.3, sir)
        direct = {
            modulated_qv.AS_PUBLISHED: bench.without_tones(noisy),
            modulated_qv.ZERO_PHASE: best_notched(bench.truth, noisy, fs, setting.amplitudes),
        }
        for method, output in direct.items():
            assert gains[method][index] == pytest.approx(gain(bench.truth, noisy, output))


def test_at_the_papers_lambda_the_gain_is_set_by_the_depth(tmp_path, write_record):
    ecg = synthetic_ecg(10, 1000)[0]
    write_record("ptbdb/patient104/s0306lre", {"i": ecg, "ii": ecg}, 1000)
    result = modulated_qv.run(Databases(tmp_path), repeats=2)
    gains = column(result.tables[1], modulated_qv.AS_PUBLISHED)
    assert gains[2:] == pytest.approx(-20 * np.log10(modulated_qv.DEPTHS[2:]), abs=1.5)
    assert len(result.skipped) == 1


def test_modulated_qv_gives_the_papers_gains_on_its_records(data, monkeypatch):
    monkeypatch.setattr(modulated_qv, "DEPTHS", (0.05,))
    result = modulated_qv.run(Databases(data), repeats=1)
    assert len(result.targets) == 2
    assert missed(result.targets) == []


def test_the_sinusoid_fit_wins_where_the_ecg_has_energy_and_finds_unknown_tones():
    result = sinusoid_fit.run(NO_DATA, repeats=2)
    errors = result.tables[0]
    in_band = column(errors, "Frequency (Hz)") <= 20
    assert (column(errors, sinusoid_fit.AT_QRS) < column(errors, sinusoid_fit.UNWEIGHTED))[in_band].all()
    on_average, _at_every_frequency, *searches = result.targets
    assert len(searches) == 2
    assert missed([on_average, *searches]) == []
    assert "mitdb/100" in result.skipped[0]


def test_the_modulation_filter_gives_table_1():
    result = modulation_filter.run(NO_DATA, repeats=3, seconds=30)
    assert len(result.targets) == 6
    assert missed(result.targets) == []
    assert "nstdb" in result.skipped[0]


def test_direct_subtraction_is_the_best_emd_structure_once_settled():
    result = emd.run(NO_DATA, repeats=1)
    settled = result.tables[0]
    assert result.claims[0].met
    assert (column(settled, "direct") > column(settled, "Input SNR (dB)") + 10).all()


@pytest.mark.parametrize("name", [name for name in EXPERIMENTS if name != "modulated_qv"])
def test_an_experiment_can_be_cancelled(name):
    def cancel(_fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        EXPERIMENTS[name](NO_DATA, cancel)
