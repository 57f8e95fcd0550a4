import csv
from dataclasses import replace

import numpy as np
import pytest

import workbench as wb
from workbench.engine.stages import stage_types
from workbench.engine.stages.notch import Notch
from workbench.lab import Heart, compare_methods, folder_trials, snr, synthetic_ecg
from workbench.lab.reference import reference_of
from workbench.model import Cancelled

FS = 250
QUICK = {"snr": 10, "seeds": 1}


def ecg(rate=70, seconds=10):
    return synthetic_ecg(seconds, FS, Heart(shape="normal", heart_rate=rate, wander=False))[0]


@pytest.fixture
def folder(write_record, tmp_path):
    """Of these, the networks were trained on a record named as the second."""
    write_record("qtdb/sel100", {"II": ecg(60)}, FS)
    write_record("qtdb/sel102", {"II": ecg(80)}, FS)
    return tmp_path / "qtdb"


def test_each_method_meets_its_own_noise_at_each_level(folder, write_record, tmp_path):
    write_record("noise/em", {"noise": np.random.default_rng(0).normal(size=5000)}, 360)
    table = compare_methods(folder / "sel100", snr=[0, 20], seeds=1, noise_record=tmp_path / "noise/em")
    met = {"baseline": {"wander", "recorded"}, "narrowband": {"hum"}}
    for kind in stage_types().values():
        noises = met.get(kind.slot, {"white", "muscle", "recorded"})
        found = {(row.noise, row.snr) for row in table.rows if row.method == kind.label}
        assert found == {(noise, level) for noise in noises for level in (0, 20)}
    loud, quiet = (row.mean for row in table.rows if (row.method, row.noise) == ("Raw", "white"))
    assert (loud["gain"], loud["st_error"]) == (0, pytest.approx(10 * quiet["st_error"]))
    assert not table.failures


def test_mean_and_spread_pool_what_each_record_gives_alone(folder):
    apart = [compare_methods(path, "notch", **QUICK).rows[1].mean["gain"] for path in folder.glob("*.hea")]
    row = compare_methods(folder, "notch", **QUICK).rows[1]
    assert (row.runs, row.mean["gain"], row.sd["gain"]) == pytest.approx(
        (2, np.mean(apart), np.std(apart, ddof=1))
    )
    row = compare_methods(folder / "sel100", "notch", snr=10, seeds=3).rows[1]
    assert (row.runs, row.sd["gain"] > 0) == (3, True)


def test_a_wider_notch_rings_more(folder):
    _, narrow, wide = compare_methods(folder, [Notch(), Notch(width=10)], snr=30, seeds=1).rows
    assert (narrow.method, wide.method) == ("IIR notch", "IIR notch, width=10.0")
    assert wide.mean["ringing"] > 1.5 * narrow.mean["ringing"]


def test_methods_get_noise_at_the_level_asked_for_and_marks_from_it(folder, monkeypatch):
    trials, make = [], folder_trials.Trial
    monkeypatch.setattr(folder_trials, "Trial", lambda *a, **k: trials.append(make(*a, **k)) or trials[-1])
    compare_methods(folder, "local_qv", snr=6, seeds=1)
    assert len(trials) == 4
    for trial in trials:
        truth, noisy = (each.read(trial.start, trial.stop) for each in (trial.truth, trial.channel))
        assert snr(truth - truth.mean(), noisy - noisy.mean()) == pytest.approx(6)
        assert trial.marks.channel is trial.channel


def test_the_reference_loses_its_wander_and_keeps_its_noise():
    x, hiss = ecg(seconds=20), np.random.default_rng(0).normal(0, 0.005, 20 * FS)
    wander = 0.4 * np.sin(2 * np.pi * 0.15 * np.arange(len(x)) / FS)
    reference = reference_of(wb.Channel.from_array(x + hiss + wander, FS, "II"), 20)
    left = (reference.channel.read() - x - hiss)[reference.start : reference.stop]
    assert left.std() < 0.01
    assert reference.own_snr == pytest.approx(snr(x, x + hiss), abs=3)


def test_what_fails_gets_a_line_and_the_rest_go_on(folder, write_record, failing_method):
    (folder / "broken.edf").write_text("nothing")
    write_record("qtdb/flat", {"II": np.zeros(2500)}, FS)
    write_record("qtdb/short", {"II": ecg()[:500]}, FS)
    table = compare_methods(folder, ["failing", "wavelet"], **QUICK)
    causes = [
        "Cannot read broken.edf",
        "Fewer than 4 beats",
        "shorter than 5 s",
        "and 1 more. It needs a licence",
    ]
    assert all(cause in line for cause, line in zip(causes, table.failures, strict=True))
    assert table.records == ("sel100.hea", "sel102.hea")
    assert [row.runs for row in table.rows] == [2, 0, 2] * 2
    assert r"| =Mine \| \<b> " in table.markdown()
    rows = list(csv.DictReader(line for line in table.csv().splitlines() if not line.startswith("#")))
    assert (rows[1]["method"], rows[1]["gain_mean_db"]) == ("'=Mine | <b>", "")
    assert float(rows[2]["ringing_sd_uv"]) == pytest.approx(table.rows[2].sd["ringing"], abs=1e-3)


def test_records_that_were_trained_on_are_told_or_left_out(folder):
    assert "1 of the 2 records were in the training" in compare_methods(folder, "notch", **QUICK).markdown()
    table = compare_methods(folder, "notch", held_out=True, **QUICK)
    assert table.records == ("sel100.hea",)
    assert "in the training" not in table.markdown()
    with pytest.raises(wb.InputError, match="none is held out"):
        compare_methods(folder / "sel102.hea", held_out=True)


def test_progress_rises_and_can_cancel(folder):
    shares = []
    compare_methods(folder, replace(Notch(), enabled=False), progress=shares.append, **QUICK)
    assert (shares, shares[-1]) == (sorted(shares), 1)

    def cancel(share):
        if share > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled):
        compare_methods(folder, "notch", progress=cancel)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"methods": ["nothing"]}, "no method 'nothing'"),
        ({"methods": []}, "methods must not be empty"),
        ({"snr": [0, np.nan]}, "snr"),
        ({"seeds": 0}, "seeds"),
        ({"seconds": 1}, "seconds"),
        ({"lead": "V9"}, "V9"),
        ({"noise_record": 3}, "noise_record"),
        ({"sedes": 3}, "sedes"),
        ({"records": np.zeros(9)}, "paths"),
    ],
)
def test_bad_input_is_named(folder, options, words):
    with pytest.raises(wb.InputError, match=words):
        compare_methods(**{"records": folder} | options)


def test_hum_methods_are_told_apart_on_public_records(data):
    records = [data / "qtdb" / f"{name}.hea" for name in ("sel100", "sel117", "sel16420")]
    _, tracker, notch, lms = compare_methods(records, ["tracker", "notch", "lms"], snr=0, seeds=1).rows
    assert tracker.mean["gain"] - 5 > notch.mean["gain"] > lms.mean["gain"] + 5
    assert notch.mean["ringing"] > 3 * tracker.mean["ringing"]
