import json

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QPushButton, QSlider, QTabBar, QWidget

from tests.gui.driver import LEFT, NO_KEYS, wait_until
from workbench.gui.features.help.about import AboutDialog
from workbench.gui.features.help.shortcuts import ShortcutsDialog
from workbench.gui.features.lessons import playback
from workbench.gui.features.lessons.panel import LessonPanel
from workbench.gui.features.spectra.response import ResponseOverlay
from workbench.gui.features.spectra.spectrogram import SpectrogramView
from workbench.gui.traces.trace_captions import above_warnings
from workbench.gui.widgets.controls import in_sight
from workbench.lab.lessons.file import built_in_lessons
from workbench.model import WAVE_CLASSES
from workbench.model.version import __version__

TEACH_PANELS = {"lessons", "recipe", "spectrum", "spectrogram", "modulation"}


def panels_in_sight(ui):
    ui.settle()
    return {name for name, dock in ui.window.layouts.docks.items() if in_sight(dock)}


def under_warnings(ui):
    return ui.canvas.y(np.nanmin(ui.frame.own_lane.cleaned.value)) > above_warnings(ui.canvas)


def start_from_menu(ui, number):
    menu = ui.window.commands.menus["lessons"]
    menu.popup(ui.window.mapToGlobal(QPoint(20, 20)))
    QTest.mouseClick(menu, LEFT, NO_KEYS, menu.actionGeometry(menu.actions()[number - 1]).center())
    ui.settle()


def test_every_step_of_every_lesson_sets_up_the_window(ui):
    panel = ui.window.findChild(LessonPanel)
    ui.keys("Ctrl+3")
    assert len(built_in_lessons()) == 7
    for lesson in built_in_lessons():
        assert panels_in_sight(ui) == TEACH_PANELS
        ui.click(ui.named(lesson.title, QPushButton))
        for step in lesson.steps:
            side = {"lessons"} if "noise_lab" in step.panels else {"lessons", "recipe"}
            assert panels_in_sight(ui) == side | set(step.panels)
            frame = ui.frame
            assert (frame.error, ui.window.messages.text) == ("", "")
            assert (frame.session.work.recipe, frame.session.lab.noise) == (step.recipe, step.noise)
            assert frame.session.view == step.view.as_view()
            assert bool(len(frame.pinned.time)) == bool(step.pinned)
            assert bool(len(frame.truth.time)) == step.view.truth
            assert ui.spectrum.plot.viewRange()[0] == [step.view.low_hz, step.view.high_hz]
            assert panel.sheet.visibleRegion().boundingRect() == panel.sheet.rect(), "the words are cut off"
            assert not under_warnings(ui), "a warning covers the waves"
            ui.click(panel.next)
        assert panel.lesson is None


def test_a_teacher_opens_a_lesson_of_their_own(ui, tmp_path):
    def open_lesson(**step):
        content = {"format": "ecg-workbench lesson", "version": 1, "title": "<i>Mine", "steps": [step]}
        (path := tmp_path / "mine.json").write_text(json.dumps(content))
        ui.with_file(path, lambda: ui.menu("open_lesson"))

    panel = ui.window.findChild(LessonPanel)
    open_lesson(text="Look.", panels=["spectra"])
    assert "no panel 'spectra'" in ui.window.messages.text
    assert panel.lesson is None
    open_lesson(text="1 < 2", panels=["modulation"])
    assert panels_in_sight(ui) == {"lessons", "recipe", "modulation"}
    assert "&lt;i&gt;Mine" in panel.words.text()
    assert "1 &lt; 2" in panel.words.text()


def test_the_gain_lies_on_its_axis_and_the_spectrogram_shows_the_hum(ui):
    overlay, spectrum = ui.window.findChild(ResponseOverlay), ui.spectrum
    assert overlay.response is None
    ui.choose(ui.named("Preset"), "diagnostic")
    ui.keys("Ctrl+3")
    ui.settle()
    assert overlay.response.left_out == (ui.frame.choices.recipe.baseline, ui.frame.choices.recipe.smoothing)
    ui.wheel(spectrum, spectrum.pixel_of(spectrum.plot, 50, -40), 6)
    hertz, heights = overlay.curves[""].getData()
    (zero, _), _, (one, _) = overlay.axis._tickLevels[0]
    assert np.interp([35, 50], hertz, (heights - zero) / (one - zero)) == pytest.approx([1, 0], abs=0.02)
    view = ui.window.findChild(SpectrogramView)
    assert view.result.picture.at(2.7, 50) > view.result.picture.at(2.7, 33) + 15
    ui.keys("PgDown")
    ui.settle()
    assert view.plot.viewRange()[0] == pytest.approx([6, 12])
    ui.choose(ui.named("Preset"), "paper")
    ui.settle()
    assert sum(curve.isVisible() for curve in overlay.curves.values()) == 4
    ui.traces.setFocus()
    ui.keys("F")
    ui.settle()
    assert not any(item.isVisible() for item in (overlay.axis, *overlay.curves.values()))


def test_playback_keeps_to_the_clock(ui, monkeypatch):
    now, play = [100.0], ui.window.commands["play"]
    monkeypatch.setattr(playback, "perf_counter", lambda: now[0])

    def after(seconds):
        before = ui.document.view.start
        now[0] += seconds
        wait_until(lambda: ui.document.view.start != before)
        return ui.document.view.start

    resting = play.icon().pixmap(20).toImage()
    ui.keys("Space")
    assert play.icon().pixmap(20).toImage() != resting
    assert after(2.5) == pytest.approx(2.5)
    ui.keys("PgDown")
    assert after(1) == pytest.approx(9.5)
    analysed = ui.settle().results
    assert after(0.1) == pytest.approx(9.6)
    assert ui.settle().results is analysed
    ui.choose(ui.named("Preset"), "hum")
    assert ui.settle().results is not analysed
    ui.traces.setFocus()
    assert after(99) == pytest.approx(54)
    assert not play.isChecked()
    assert play.icon().pixmap(20).toImage() == resting
    ui.keys("Space")
    assert after(1) == pytest.approx(1)
    ui.menu("open_demo")
    assert not play.isChecked()
    ui.keys("W", "Space")
    assert not play.isChecked()
    assert "Zoom in" in ui.window.statusBar().currentMessage()


def test_presenting_enlarges_and_leaving_restores(ui, open_window):
    window, panel = ui.window, ui.window.findChild(LessonPanel)

    def looks():
        docks = {name: window.layouts.docks[name].geometry() for name in panels_in_sight(ui)}
        return docks, window.size(), ui.traces.geometry(), ui.traces.cleaned.opts["pen"].widthF()

    before = looks()
    ui.keys("F5")
    assert panels_in_sight(ui) == {"recipe"}
    assert not window.overview.isVisible()
    assert looks()[-1] > 2 * before[-1]
    ui.keys("F5")
    assert looks() == before
    start_from_menu(ui, 2)
    size, master = panel.words.font().pointSizeF(), ui.named("λ master", QSlider)
    entry = ui.named("λ master: value")
    thickness, width = master.height(), entry.width()
    ui.keys("F5")
    assert panels_in_sight(ui) == {"lessons", "recipe", "spectrum"}
    assert panel.words.font().pointSizeF() > 1.25 * size
    assert master.height() > 1.25 * thickness
    assert entry.width() > 1.25 * width
    window.close()
    again = open_window()
    assert panels_in_sight(again) == set(before[0])
    assert not again.window.isFullScreen()


def test_a_lesson_leaves_no_dead_tabs_behind(ui):
    def tabs():
        ui.settle()
        return sorted(bar.tabText(0) for bar in ui.window.findChildren(QTabBar) if in_sight(bar))

    before = tabs()
    start_from_menu(ui, 1)
    ui.menu("leave_lesson")
    assert tabs() == before
    start_from_menu(ui, 1)
    assert tabs() == ["Recipe"]


def test_no_type_stays_large_after_presenting(ui):
    def large():
        usual = QApplication.font().pointSizeF()
        return [each for each in ui.recipe.findChildren(QWidget) if each.font().pointSizeF() > usual]

    ui.keys("F5")
    start_from_menu(ui, 6)
    ui.keys("F8", "F8", "F8")
    assert large()
    assert ui.recipe.visibleRegion().boundingRect().width() == ui.recipe.width()
    ui.keys("Esc")
    assert not large()


def test_one_press_brings_back_the_gain_that_presenting_hid(ui):
    ui.keys("Ctrl+3", "F5", "F")
    assert "spectrum" in panels_in_sight(ui)
    assert ui.window.findChild(ResponseOverlay).response.gains


def test_no_gain_has_the_colour_of_another_curve(ui):
    overlay, spectrum = ui.window.findChild(ResponseOverlay), ui.spectrum
    spectra = spectrum.raw, spectrum.cleaned, spectrum.removed, spectrum.pinned, spectrum.before
    for mode in ("light", "dark"):
        ui.window.appearance.set_mode(mode)
        for gains in ([""], WAVE_CLASSES):
            curves = [*spectra, *(overlay.curves[name] for name in gains)]
            assert len({curve.opts["pen"].color().name() for curve in curves}) == len(curves)


def test_the_list_of_arrangements_has_the_full_page(ui):
    listed = ui.named("Traces", QComboBox)
    ui.keys("5")
    assert listed.currentText() == "Full Page"
    for name in ("full_page", "layout_overlaid", "full_page", "layout_stacked"):
        ui.choose(listed, name)
        assert (listed.currentData(), ui.traces.isVisible()) == (name, name != "full_page")


def test_the_shortcut_sheet_is_searched_and_about_names_the_limits(ui):
    ui.keys("F1")
    dialog = ui.window.findChild(ShortcutsDialog)

    def found(words):
        dialog.search.clear()
        QTest.keyClicks(dialog.search, words)
        groups = [dialog.sheet.topLevelItem(k) for k in range(dialog.sheet.topLevelItemCount())]
        rows = [group.child(k) for group in groups for k in range(group.childCount())]
        return [row.text(1) for row in rows if not row.isHidden()]

    listed = {QKeySequence(keys) for row in found("") for keys in row.split("  or  ")}
    assert all(keys in listed for action in ui.window.actions() for keys in action.shortcuts())
    assert found("SPECTRUM zoom") == ["Wheel"]
    assert not found("xylophone")
    assert dialog.nothing.isVisible()
    dialog.close()
    ui.menu("about")
    about = ui.window.findChild(AboutDialog)
    assert about.isVisible()
    assert __version__ in about.heading.text()
    assert "not a certified medical device" in about.heading.text()
    assert "Credits and licences" in about.sources.toPlainText()
    assert not QApplication.windowIcon().pixmap(32).isNull()
