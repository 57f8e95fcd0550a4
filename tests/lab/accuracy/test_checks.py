import numpy as np
import pytest

from workbench.lab import Heart, synthetic_ecg
from workbench.lab.accuracy import CHECKS, intervals, waves
from workbench.lab.accuracy.check import Check, Figure
from workbench.lab.accuracy.diagnostic import line_height
from workbench.lab.accuracy.fidelity import readings
from workbench.lab.databases import Databases
from workbench.model import InputError, Marks

FS, LEADS = 500, ("ii", "v2", "v5")
ECG, MARKS = synthetic_ecg(10, FS, Heart(heart_rate=66))


@pytest.fixture
def databases(tmp_path, write_record):
    """One small synthetic record for each database; ludb/2 and mitdb/105 are held out."""
    rng, time = np.random.default_rng(0), np.arange(len(ECG)) / FS
    samples = np.column_stack([MARKS.onset, MARKS.peak, MARKS.offset]).ravel()
    symbols = "".join({"P": "(p)", "QRS": "(N)", "T": "(t)"}[wave] for wave in MARKS.wave)
    x, beats = ECG + rng.normal(0, 0.005, len(ECG)), MARKS.only("QRS").peak
    write_record("ludb/2", dict.fromkeys(LEADS, x), FS, dict.fromkeys(LEADS, (samples, symbols)))
    write_record("mitdb/105", {"MLII": x}, FS, {"atr": (beats, "N" * len(beats))})
    write_record("ecgiddb/Person_01/rec_1", {"raw": x + 0.1 * np.sin(2 * np.pi * 50 * time)}, FS)
    noises = {"ma": rng.normal(size=len(x)), "em": np.sin(9 * time), "bw": np.sin(0.4 * np.pi * time)}
    for name, noise in noises.items():
        write_record(f"nstdb/{name}", {"noise": noise}, FS)
    return Databases(tmp_path)


def figures(result):
    return {label: overall for label, overall, *_ in result.tables[0].rows}


@pytest.mark.parametrize(
    ("name", "label", "low", "high"),
    [
        ("hum", "Steady hum: gain (dB)", 30, 120),
        ("denoise", "White noise at 5 dB: gain (dB)", 8, 25),
        ("fidelity", "QRS height: change, 95th percentile (µV)", 0, 25),
        ("diagnostic", "Recorded wander cut by (dB)", 10, 100),
        ("waves", "QRS: F1 (%)", 100, 100),
        ("intervals", "QT: beats measured (%)", 80, 100),
        ("beats", "Beats: F1 (%)", 100, 100),
        ("wearable", "Motion: F1 after `wearable` (%)", 80, 100),
    ],
)
def test_each_check_scores_an_easy_record_well(databases, name, label, low, high):
    measured = figures(CHECKS[name].run(databases))
    assert low <= measured[label] <= high
    assert np.isfinite(list(measured.values())).all()


def test_known_faults_in_the_marks_are_measured_as_they_are(databases, monkeypatch):
    late_t = Marks(MARKS.wave, MARKS.onset, MARKS.peak, MARKS.offset + 5 * (MARKS.wave == "T"))
    no_p = late_t.select(late_t.wave != "P")
    for module in (waves, intervals):
        monkeypatch.setattr(module, "delineate", lambda x, fs: no_p)
    measured = figures(waves.CHECK.run(databases)) | figures(intervals.CHECK.run(databases))
    expected = {
        "P: F1 (%)": 0,
        "T: onset error, rms (ms)": 0,
        "T: offset error, rms (ms)": 10,
        "PR: beats measured (%)": 0,
        "QRS: error of a beat, mean (ms)": 0,
        "QT: error of a beat, mean (ms)": 10,
        "QT: error of a lead's median, mean (ms)": 10,
    }
    assert {label: measured[label] for label in expected} == pytest.approx(expected)


def test_a_bar_that_holds_overall_is_missed_if_the_held_out_records_miss_it(databases, write_record):
    write_record("ludb/1", {"ii": ECG}, FS)
    check = Check(
        "Names",
        "",
        {"ludb": lambda case: [("name", float(case.record.name))]},
        lambda pool: [Figure("Mean name", pool.mean("name"), at_most=1.6)],
    )
    result = check.run(databases)
    assert result.tables[0].rows == [["Records", 2, 1, 1, ""], ["Mean name", 1.5, 2.0, 1.0, "at most 1.6"]]
    assert not result.targets[0].met


def test_a_record_without_the_lead_is_named(tmp_path, write_record):
    write_record("ludb/7", {"i": ECG}, FS)
    with pytest.raises(InputError, match=r"ludb/7.*no channel 'ii'"):
        CHECKS["waves"].run(Databases(tmp_path))


def test_readings_follow_the_height_and_the_st_level_but_not_an_offset():
    beats, x = Marks(["QRS"], [100], [120], [150]), np.full(300, 5.0)
    x[120], x[170:190] = 6.5, 5.2
    assert readings(x, FS, beats).ravel() == pytest.approx([1.5, 0.2])


def test_line_height_rises_with_the_hum():
    noise = np.random.default_rng(0).normal(size=60 * FS)
    hum = np.sin(2 * np.pi * 50 * np.arange(len(noise)) / FS)
    assert abs(line_height(noise, FS)) < 2
    assert line_height(noise + 10 * hum, FS) - line_height(noise + hum, FS) == pytest.approx(20, abs=0.5)
