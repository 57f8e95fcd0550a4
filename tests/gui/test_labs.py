"""A student works through lessons, a teacher writes one, and neither loses their own work."""

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QRadioButton, QSlider

from tests.gui.conftest import FS
from tests.gui.dialog_answers import draw_a_mark, press, write_record
from tests.gui.driver import LEFT, name_file, wait_until
from tests.gui.test_teaching import panels_in_sight, start_from_menu
from workbench.engine.recipe_file import preset
from workbench.gui.features.lessons.equation_bar import EquationBar
from workbench.gui.features.lessons.hum_track import HumTrackView
from workbench.gui.features.lessons.panel import HEART, OTHER, OWN, LessonPanel
from workbench.lab.lessons.file import load_lesson
from workbench.session.file import load_workspace


@pytest.fixture
def panel(ui):
    return ui.window.findChild(LessonPanel)


@pytest.fixture
def record(tmp_path, hummed):
    return write_record(tmp_path / "records" / "mine.hea", FS, ECG=hummed)


def go_to(ui, lesson, step):
    start_from_menu(ui, lesson)
    ui.keys(*["F8"] * (step - 1))
    ui.settle()


def lit_terms(ui):
    pieces = ui.window.findChild(EquationBar).equation.text().split("background-color")[1:]
    return "".join(piece.split(">", 1)[1].split("</span>")[0] for piece in pieces)


def test_a_student_draws_a_mark_and_answers_by_choice(ui, panel):
    go_to(ui, 2, 4)
    task, question = panel.cards
    assert not len(ui.frame.marks.only("T"))
    draw_a_mark(ui, 21.0, 21.2)
    assert not task.verdict.right
    draw_a_mark(ui, 20.66, 20.89)
    assert task.verdict.right
    for choice, right in zip(question.question.choices, (False, True), strict=True):
        ui.click(ui.named(choice, QRadioButton))
        assert question.verdict.right == right
    ui.keys("F7", "F8")
    assert [card.verdict.right for card in panel.cards] == [True, True]
    assert panel.score == "2 of 6 solved"
    ui.click(panel.again)
    assert panel.score == "0 of 6 solved"


def test_a_number_is_checked_against_what_is_on_screen_now(ui, panel):
    go_to(ui, 2, 2)
    height, task = panel.cards
    ui.type_into(height.entry, "1.1")
    assert height.verdict == (False, "No, it is less than that.")
    peak = float(np.nanmax(ui.frame.own_lane.cleaned.value))
    ui.type_into(height.entry, f"{peak:.1f}")
    assert height.verdict.right
    assert ui.traces.hasFocus()
    ui.slide(ui.named("λ R", QSlider), 0.5, 0.2)
    ui.settle()
    assert task.verdict.right
    ui.type_into(height.entry, f"{peak:.1f}")
    assert not height.verdict.right


def test_the_equation_picks_out_the_term_that_was_changed(ui, panel):
    go_to(ui, 3, 2)
    assert not panel.cards[0].verdict.right
    ui.slide(ui.named("λ master", QSlider), 0.5, 0.48)
    assert lit_terms(ui).count("λ") == 6
    ui.slide(ui.named("ν", QSlider), 0.3, 0.9)
    ui.settle()
    assert lit_terms(ui) == "ν‖Wx‖²"
    assert panel.cards[0].verdict.right
    ui.type_into(ui.named("Mains: value"), "60")
    assert lit_terms(ui) == "‖Wx‖²"
    draw_a_mark(ui, 20.85, 20.95)
    assert lit_terms(ui).count("[x]") == 6
    assert "λ" not in lit_terms(ui)
    go_to(ui, 2, 1)
    ui.slide(ui.named("λ T", QSlider), 0.5, 0.7)
    assert lit_terms(ui) == "λ<sub>T</sub>[x]<sub>T</sub>"
    ui.keys("Ctrl+2")
    assert not ui.window.findChild(EquationBar).isVisible()


def test_the_hum_track_shows_the_tracker_following(ui):
    go_to(ui, 4, 3)
    ui.settle()
    tracks = ui.window.findChild(HumTrackView).result
    assert np.ptp(tracks.raw.frequency) > 0.7
    assert tracks.removed.frequency == pytest.approx(tracks.raw.frequency, abs=0.03)


def test_leaving_puts_back_the_record_the_work_the_view_and_the_history(ui, panel, record, state_folder):
    ui.open(record)
    draw_a_mark(ui)
    ui.choose(ui.named("Preset"), "hum")
    ui.choose(ui.named("Preset"), "denoise")
    ui.traces.setFocus()
    ui.keys("Ctrl+Z", "PgDown", "Ctrl+1")
    before, panels, band = ui.document.session, panels_in_sight(ui), ui.spectrum.plot.viewRange()[0]
    go_to(ui, 5, 3)
    wait_until(lambda: list(state_folder.rglob("*.ecgwork")))
    ui.finish()
    [kept] = state_folder.rglob("*.ecgwork")
    assert load_workspace(kept).work == before.work
    ui.click(panel.next)
    assert ui.document.session is before
    assert (panel.lesson, ui.window.layouts.current, panels_in_sight(ui)) == (None, "review", panels)
    assert ui.spectrum.plot.viewRange()[0] == band
    assert ui.window.isWindowModified()
    ui.keys("Ctrl+Y")
    assert ui.document.recipe == preset("denoise")
    ui.keys("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert not len(ui.document.work.edits_of(0).placed)


def test_a_file_opened_in_a_lesson_inherits_nothing_from_it(ui, panel, record):
    ui.choose(ui.named("Preset"), "denoise")
    view = ui.document.view
    go_to(ui, 5, 3)
    ui.open(record)
    assert (panel.lesson, ui.document.session.source.recording.name) == (None, "mine")
    assert ui.document.recipe == preset("denoise")
    assert (ui.document.view.show_marks, ui.document.view.show_removed) == (
        view.show_marks,
        view.show_removed,
    )


def test_closing_in_a_lesson_asks_about_the_work_that_waits(ui, record):
    ui.open(record)
    draw_a_mark(ui)
    go_to(ui, 1, 2)
    ui.with_dialogs(ui.window.close, press("Cancel", saying="Save your work on mine?"))
    assert ui.window.isVisible()
    assert len(ui.document.work.edits_of(0).placed) == 1


@pytest.mark.parametrize("answer", ["Keep", "Discard"])
def test_a_student_works_on_a_recording_of_their_own(ui, panel, record, answer):
    go_to(ui, 2, 4)
    ui.with_file(record, lambda: ui.choose(panel.signal, OTHER))
    wait_until(lambda: panel.signal.currentData() == OWN)
    ui.settle()
    assert (panel.index, ui.frame.session.source.recording.name) == (3, "mine")
    assert not len(ui.frame.marks.only("T"))
    wave = ui.document.session.signals.detector(0).within(0, round(2 * FS)).only("T")[0]
    draw_a_mark(ui, wave.onset / FS, wave.offset / FS)
    assert panel.cards[0].verdict.right
    ui.keys("F7")
    assert ui.settle().session.source.recording.name == "mine"
    assert len(ui.frame.marks.only("T")) > 1
    ui.choose(panel.signal, HEART)
    ui.with_dialogs(lambda: ui.click(panel.leave), press("Cancel"))
    assert panel.index == 2
    ui.with_dialogs(lambda: ui.click(panel.leave), press(answer, saying="on mine"))
    edits, session = ui.document.work.edits_of(0), ui.document.session
    assert (len(edits.placed), len(edits.erased)) == (answer == "Keep", 0)
    assert (session.lab.noise, session.work.recipe.smoothing.lam_iso) == (None, None)


def test_a_step_keeps_its_recipe_on_a_recording_whose_recipe_was_never_touched(ui, panel, record):
    ui.open(record)
    go_to(ui, 7, 1)
    ui.choose(panel.signal, OWN)
    assert ui.settle().session.work.recipe == panel.lesson.steps[0].recipe
    assert not panel.cards[0].verdict.right
    ui.click(panel.leave)
    assert ui.document.work.recipe_follows


@pytest.mark.parametrize(("lesson", "step", "name"), [(3, 3, "Mains"), (6, 2, "Variability")])
def test_the_control_that_a_step_names_is_in_sight(ui, lesson, step, name):
    go_to(ui, lesson, step)
    slider = ui.named(name, QSlider)
    assert slider.visibleRegion().boundingRect() == slider.rect()


def test_a_long_refusal_does_not_squeeze_the_step_dialog(ui):
    def refused(dialog):
        dialog.text.setPlainText("See the hum.")
        dialog.ask.setText("Which mains?")
        dialog.choices.setPlainText("* 50 Hz")
        QTest.mouseClick(dialog.go, LEFT)
        QTest.qWait(20)
        assert "two choices" in dialog.hint.text()
        assert dialog.text.geometry().bottom() < dialog.task.y()
        dialog.reject()

    ui.with_dialogs(lambda: ui.menu("save_step"), refused)


def test_a_teacher_saves_steps_and_a_student_takes_them(ui, panel, record, tmp_path):
    def first(dialog):
        QTest.mouseClick(dialog.go, LEFT)
        assert dialog.hint.text() == "Write the step's text."
        dialog.text.setPlainText("See the hum.")
        dialog.ask.setText("Which mains?")
        dialog.choices.setPlainText("* 50 Hz\n60 Hz")
        QTest.mouseClick(dialog.go, LEFT)

    def second(dialog):
        dialog.text.setPlainText("A real one.")
        dialog.ask.setText("How fast?")
        ui.choose(dialog.answer, "heart_rate")
        QTest.mouseClick(dialog.go, LEFT)

    path = tmp_path / "mine.json"
    ui.choose(ui.named("Preset"), "paper")
    draw_a_mark(ui)
    demo, samples = ui.document.session, ui.frame.own_lane.cleaned.value
    ui.with_dialogs(lambda: ui.menu("save_step"), first, name_file(path))
    ui.window.guards[1:] = []
    ui.open(record)
    ui.keys("PgDown")
    ui.with_dialogs(lambda: ui.menu("save_step"), second)
    assert [step.recording for step in load_lesson(path).steps] == [None, "mine"]

    ui.keys("Home")
    ui.with_file(path, lambda: ui.menu("open_lesson"))
    shown = ui.settle().session
    assert (shown.work, shown.lab, shown.view) == (demo.work, demo.lab, demo.view)
    assert np.ptp(ui.frame.own_lane.cleaned.value) == pytest.approx(np.ptp(samples))
    ui.click(ui.named("50 Hz", QRadioButton))
    ui.keys("F8")
    assert (ui.settle().session.source.recording.name, ui.document.view.start) == ("mine", 10)
    ui.type_into(panel.cards[0].entry, "60")
    assert panel.score == "2 of 2 solved"
    ui.menu("open_demo")
    ui.with_file(path, lambda: ui.menu("open_lesson"))
    ui.keys("F8")
    assert "made on mine" in panel.words.text()
    assert not ui.settle().error
