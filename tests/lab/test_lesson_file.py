import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from workbench.engine.recipe_file import preset
from workbench.lab.lessons.file import add_step, built_in_lessons, load_lesson, start_lesson
from workbench.lab.lessons.questions import ChoiceQuestion, NumberQuestion, Task
from workbench.lab.lessons.readings import READINGS, Observation, reading
from workbench.lab.lessons.steps import TEACHING_HEART
from workbench.lab.synthetic import Heart, synthetic_ecg
from workbench.model import InputError, Marks

VERSION_1 = Path(__file__).parent / "fixtures" / "lesson_v1.json"


def written(tmp_path, *steps, **entries):
    content = {"format": "ecg-workbench lesson", "version": 2, "title": "Mine", "steps": list(steps)}
    (path := tmp_path / "lesson.json").write_text(json.dumps(content | entries))
    return path


def test_a_step_keeps_the_setup_before_it_but_not_the_words(tmp_path):
    one = {"text": "One", "try": "This", "noise": {"hum": 50}, "recipe": "hum", "pinned": "paper"}
    first, second = load_lesson(written(tmp_path, one, {"text": "Two", "pinned": None})).steps
    assert (second.noise.hum, second.recipe) == (50, preset("hum"))
    assert (first.pinned, second.pinned) == (preset("paper"), None)
    assert (first.task, second.task) == ("This", "")


@pytest.mark.parametrize(
    ("step", "entries", "cause"),
    [
        ({}, {"version": 3}, "newer"),
        ({}, {"title": None}, '"title" must be text'),
        ({}, {"steps": []}, "one step or more"),
        ({}, {"steps": [3]}, "Step 1: It must be an object"),
        ({"colour": 1}, {}, "Step 1: It has no entry 'colour'"),
        ({"noise": {"hiss": 1}}, {}, "no entry 'hiss'"),
        ({"heart": {"heart_rate": 0}}, {}, "from 30 to 220"),
        ({"view": {"seconds": "all"}}, {}, "seconds must be a number"),
        ({"recipe": "best"}, {}, "no preset 'best'"),
        ({"recipe": None}, {}, "A recipe must be"),
        ({"panels": "spectrum"}, {}, "list of names"),
        ({"marks": {"erased": [["T", 1]]}}, {}, "onset and offset"),
        ({"marks": {"placed": [["U", 1, 2]]}}, {}, "P, QRS or T"),
        ({"marks": {"placed": [["T", 2, 1]]}}, {}, "onset <= peak"),
        ({"questions": [{"ask": "?"}]}, {}, "A question needs"),
        ({"questions": [{"ask": "?", "choices": ["a", "b"], "answer": "c"}]}, {}, "must be one of them"),
        ({"questions": [{"ask": "?", "measure": "joy"}]}, {}, "nothing to measure called 'joy'"),
        ({"questions": [{"ask": "?", "measure": "r_kept", "within": -1}]}, {}, "from 0 up"),
        ({"questions": [{"ask": "?", "until": {"r_kept": 80}}]}, {}, "lowest, highest"),
        ({"steps": 1}, {"version": 1}, "no entry 'steps'"),
    ],
)
def test_a_faulty_lesson_is_refused_with_its_cause(tmp_path, step, entries, cause):
    with pytest.raises(InputError, match=cause):
        load_lesson(written(tmp_path, {"text": "Words"} | step, **entries))


def test_a_lesson_of_version_1_keeps_its_heart_and_takes_new_steps(tmp_path):
    old = load_lesson(VERSION_1)
    assert {step.heart for step in old.steps} == {Heart(heart_rate=60)}
    assert (old.steps[1].recipe.baseline.order, old.steps[2].pinned) == (8, old.steps[1].recipe)
    assert load_lesson(written(tmp_path, {"text": "Words"}, version=1)).steps[0].heart == Heart()
    assert load_lesson(written(tmp_path, {"text": "Words"})).steps[0].heart == TEACHING_HEART
    path, new = Path(shutil.copy(VERSION_1, tmp_path)), built_in_lessons()[1].steps[3]
    add_step(path, new)
    assert json.loads(path.read_text(encoding="utf-8"))["version"] == 2
    assert load_lesson(path) == replace(old, steps=(*old.steps, new))


def test_every_step_survives_being_saved(tmp_path):
    first, *others = steps = [step for lesson in built_in_lessons() for step in lesson.steps]
    start_lesson(path := tmp_path / "all.json", "All", first)
    for step in others:
        add_step(path, step)
    assert list(load_lesson(path).steps) == steps


def test_a_step_is_not_added_to_a_file_that_is_no_lesson(tmp_path):
    (path := tmp_path / "recipe.json").write_text("{}")
    with pytest.raises(InputError, match="not an ECG Workbench lesson"):
        add_step(path, built_in_lessons()[0].steps[0])
    assert path.read_text() == "{}"


def test_answers_are_checked():
    choice = ChoiceQuestion(ask="?", choices=("a", "b"), answer="b", why="Because.")
    assert (choice.check("a").right, choice.check("b")) == (False, (True, "Right. Because."))
    number, figures = NumberQuestion(ask="?", measure="st_shift", within=0.03), {"st_shift": -0.09}
    assert all(number.check(typed, figures).right for typed in ("-0.1", "−0,07 mV"))
    for typed, measured, hint in (
        ("0.09", -0.09, "below zero"),
        ("-0.04", -0.09, "further below zero than that"),
        ("-0.2", -0.09, "nearer zero than that"),
        ("-0.2", 0.01, "nearer zero than that"),
        ("-0.09", 0.09, "above zero"),
        ("0.2", -0.01, "less than that"),
        ("0", 0.09, "more than that"),
    ):
        assert number.check(typed, {"st_shift": measured}) == (False, f"No, it is {hint}.")
    assert all(number.check(typed, figures).text == "Type a number, in mV." for typed in ("", "low", "nan"))
    assert "cannot be measured" in number.check("0", {}).text
    task = Task(ask="?", until=(("r_kept", 80, None), ("smoothing.nu", 0.01, 1)))
    assert task.check({"r_kept": 90, "smoothing.nu": 0.1}).right
    assert task.check({"r_kept": 90, "smoothing.nu": 2}) == (False, "R peak kept: 90 %. ν: 2.")
    assert not task.check({"smoothing.nu": 0.1}).right


@pytest.mark.parametrize("kind", ["flat", "missing", "gaps", "short", "counts"])
def test_readings_take_any_signal(kind):
    x, marks = synthetic_ecg(0.01 if kind == "short" else 4, 250, TEACHING_HEART)
    x = {"flat": 0 * x, "missing": np.nan * x, "gaps": np.where(x > 0.2, np.nan, x)}.get(kind, x)
    unit, recipe = "" if kind == "counts" else "mV", preset("paper")
    seen = Observation(
        raw=x, cleaned=x, truth=x, fs=250, unit=unit, waves=marks, drawn=Marks(), recipe=recipe
    )
    figures = {name: reading(name).of(seen) for name in (*READINGS, "smoothing.nu", "baseline.cutoff")}
    assert np.isnan(
        [figures["r_height"], figures["baseline.cutoff"], figures["noise_left"]][kind == "flat" :]
    ).all()
