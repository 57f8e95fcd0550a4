import re
from dataclasses import asdict

import numpy as np
import pytest

import workbench as wb
from workbench import lab
from workbench.engine.marking import EditedMarks, MarkEdits
from workbench.engine.pipeline import Pipeline, automatic_marks
from workbench.lab.demo import DEMO_HEART, DEMO_NOISE, demo_recording
from workbench.lab.script import FileSource, SyntheticSource, python_script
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
    script = python_script(SyntheticSource(DEMO_HEART), wb.preset(preset), noise=DEMO_NOISE)
    assert np.array_equal(run(script), shown(demo_recording().channels[0], wb.preset(preset), MarkEdits()))


@pytest.mark.parametrize("channel", [0, 1])
@pytest.mark.parametrize("proposed", [None, TRUE_MARKS])
def test_a_file_with_edited_marks(recording, channel, proposed):
    edits = MarkEdits(proposed=proposed).erasing(TRUE_MARKS.within(0, 900))
    edits = edits.placing(TRUE_MARKS.within(11_500, 12_500).shifted(15))
    script = python_script(FileSource(recording, channel, SETTINGS), wb.preset("paper"), edits)
    expected = shown(recording.channels[channel], wb.preset("paper"), edits)
    assert np.array_equal(run(script), expected)
    assert not np.array_equal(expected, shown(recording.channels[channel], wb.preset("paper"), MarkEdits()))
    assert max(map(len, script.splitlines()[10:])) <= 110


def test_a_file_with_recorded_noise(recording):
    noise, sources = lab.Noise(recorded=40, seed=3), [FileSource(recording, k, SETTINGS) for k in (0, 1)]
    script = python_script(sources[0], wb.preset("paper"), noise=noise, recorded=sources[1])
    noisy = lab.noisy_channel(recording.channels[0], noise, recording.channels[1])
    assert np.array_equal(run(script), shown(noisy, wb.preset("paper"), MarkEdits()))


def test_a_recording_with_no_file_is_refused():
    with pytest.raises(wb.InputError, match="not in a file"):
        python_script(FileSource(demo_recording()), wb.Recipe())
