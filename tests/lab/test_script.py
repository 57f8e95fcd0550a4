import re
from dataclasses import asdict, replace

import numpy as np
import pytest

import workbench as wb
from workbench import lab
from workbench.engine.marking import EditedMarks, MarkEdits
from workbench.engine.pipeline import Pipeline, automatic_marks
from workbench.engine.work import Work
from workbench.lab.demo import DEMO_HEART, DEMO_NOISE, synthetic_recording
from workbench.lab.script import Subject, python_script
from workbench.lab.setup import Lab
from workbench.model import ImportSettings

ECG, TRUE_MARKS = lab.synthetic_ecg(70, 200)
SETTINGS = ImportSettings(fs=200, unit="mV", gain=2.0)


def run(script):
    for module, name in re.findall(r"\b(wb|lab)\.(\w+)", script):
        assert name in {"wb": wb, "lab": lab}[module].__all__
    names = {}
    exec(script, names)
    return names["result"].signal


def shown(channel, recipe, edits):
    return Pipeline(channel, recipe, EditedMarks(automatic_marks(channel), edits)).read()


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("script") / "it's a record.csv"
    noise = np.random.default_rng(0).normal(0, 0.03, (len(ECG), 2))
    np.savetxt(path, ECG[:, None] + noise, "%.4f", ",", header="II,EMG", comments="")
    return wb.read(path, **asdict(SETTINGS))


@pytest.mark.parametrize("preset", ["diagnostic", "wearable", "emg"])
def test_the_demo(preset):
    script = python_script(
        Subject(recording=synthetic_recording(DEMO_HEART), lab=Lab(heart=DEMO_HEART, noise=DEMO_NOISE)),
        Work(recipe=wb.preset(preset)),
    )
    assert np.array_equal(
        run(script),
        shown(
            lab.noisy_channel(synthetic_recording(DEMO_HEART).channels[0], DEMO_NOISE),
            wb.preset(preset),
            MarkEdits(),
        ),
    )


@pytest.mark.parametrize("channel", [0, 1])
@pytest.mark.parametrize("proposed", [None, TRUE_MARKS])
def test_a_file_with_edited_marks(recording, channel, proposed):
    edits = MarkEdits(proposed=proposed).erasing(TRUE_MARKS.within(0, 900))
    edits = edits.placing(TRUE_MARKS.within(11_500, 12_500).shifted(15))
    work = Work(recipe=wb.preset("paper"), edits={channel: edits})
    script = python_script(Subject(recording=recording, settings=SETTINGS), work, channel)
    expected = shown(recording.channels[channel], wb.preset("paper"), edits)
    assert np.array_equal(run(script), expected)
    assert not np.array_equal(expected, shown(recording.channels[channel], wb.preset("paper"), MarkEdits()))
    assert max(map(len, script.splitlines()[10:])) <= 110


def test_recorded_noise_needs_its_file_only_if_it_is_played(recording):
    noise, played = lab.Noise(recorded=40, seed=3), wb.read(recording.path, 200).channels[1]
    subject = Subject(recording=recording, settings=SETTINGS, lab=Lab(noise=noise, recorded=played))
    with pytest.raises(wb.InputError, match="Open it again"):
        python_script(subject, Work(recipe=wb.Recipe()))
    unplayed = replace(subject, lab=Lab(noise=lab.Noise(white=5), recorded=played))
    assert "recorded" not in python_script(unplayed, Work(recipe=wb.Recipe())).split("noise =")[1]


def test_a_recording_with_no_file_is_refused():
    with pytest.raises(wb.InputError, match="not in a file"):
        python_script(Subject(recording=synthetic_recording(DEMO_HEART)), Work(recipe=wb.Recipe()))
