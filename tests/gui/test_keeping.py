import errno
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.gui.dialog_answers import draw_a_mark, press, write_record
from tests.gui.driver import name_file, wait_until
from workbench.engine import detector
from workbench.engine.recipe_file import preset
from workbench.engine.work import Note
from workbench.gui.features.files import autosave
from workbench.model import Marks
from workbench.session import opening
from workbench.session.file import load_workspace
from workbench.session.session import Session


@pytest.fixture(autouse=True)
def prompt_autosave(monkeypatch):
    monkeypatch.setattr(autosave, "DELAY_MS", 10)


def autosaves(state_folder):
    return list(state_folder.glob("recovery/*/autosave.ecgwork"))


def save(ui, path):
    ui.with_file(path, lambda: ui.keys("Ctrl+S"))
    ui.settle()


def test_work_comes_back_after_a_move_and_under_another_detector(ui, tmp_path, hummed, monkeypatch):
    ui.open(write_record(tmp_path / "old" / "r", I=hummed[:4000], II=hummed[:4000]))
    document = ui.document
    draw_a_mark(ui)
    ui.menu("invert")
    document.edit("Note", replace(document.work, notes=(Note(1.5, "µ <b>"),), excluded=((3.0, 4.0),)))
    document.pin(preset("hum"))
    document.set_view(start=1.0, seconds=4.0, show_weights=True)
    assert ui.window.isWindowModified()
    save(ui, tmp_path / "old" / "work")
    assert not ui.window.isWindowModified()
    before, frame = document.session, ui.settle()

    (tmp_path / "old").rename(tmp_path / "new")
    monkeypatch.setattr(detector, "delineate_leads", lambda x, fs: [Marks()] * x.shape[1])
    for release in (opening.__version__, "99"):
        monkeypatch.setattr(opening, "__version__", release)
        again, session = ui.open(tmp_path / "new" / "work.ecgwork"), document.session
        assert session.source is not before.source
        assert (session.view, session.work.notes) == (before.view, before.work.notes)
        np.testing.assert_array_equal(again.pinned.value, frame.pinned.value)
        assert again.marks == frame.marks
        np.testing.assert_array_equal(again.own_lane.cleaned.value, frame.own_lane.cleaned.value)
        assert (ui.window.isWindowModified(), ui.window.messages.text) == (False, "")
    ui.keys("Ctrl+R")
    assert len(ui.settle().marks) == 1
    ui.keys("Ctrl+Z")

    moved = write_record(tmp_path / "elsewhere" / "s", I=hummed[:4000], II=hummed[1:4001])
    (tmp_path / "new" / "r.hea").unlink()
    answers = name_file(tmp_path / "new" / "work.ecgwork"), press("Locate It…", "r.hea"), name_file(moved)
    ui.with_dialogs(lambda: ui.keys("Ctrl+O"), *answers)
    wait_until(lambda: "the samples of II differ" in ui.window.messages.text)
    assert document.work.notes == before.work.notes


def test_only_real_work_is_asked_about(ui, tmp_path, state_folder):
    ui.document.set_recipe("Play", preset("hum"))
    assert not ui.window.isWindowModified()
    ui.with_dialogs(lambda: ui.menu("open_demo"))
    ui.settle()
    draw_a_mark(ui)
    wait_until(lambda: autosaves(state_folder))
    ui.with_dialogs(lambda: ui.keys("Ctrl+Q"), press("Cancel"))
    ui.with_dialogs(lambda: ui.keys("Ctrl+Q"), press("Save"), press("Cancel"))
    assert ui.window.isVisible()
    ui.keys("Ctrl+Z")
    assert not ui.window.isWindowModified()
    wait_until(lambda: not autosaves(state_folder))
    ui.keys("Ctrl+Y")
    session = ui.document.session
    ui.with_dialogs(lambda: ui.keys("Ctrl+Q"), press("Save"), name_file(tmp_path / "demo.ecgwork"))
    assert not ui.window.isVisible()
    assert not list(state_folder.glob("recovery/*"))
    found = opening.open_workspace(tmp_path / "demo.ecgwork")
    assert (found.workspace.work, found.workspace.lab) == (session.work, session.lab)
    np.testing.assert_array_equal(found.source.recording.channels[0].read(), session.truth.read())


def test_a_full_disk_loses_nothing(ui, tmp_path, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    save(ui, path := tmp_path / "work.ecgwork")
    earlier = path.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        draw_a_mark(ui)
        wait_until(lambda: "Autosave is not working" in ui.window.messages.text)
        ui.with_dialogs(lambda: ui.keys("Ctrl+Q"), press("Save"))
        assert "the disk is full. Your work is still here" in ui.window.messages.text
    assert ui.window.isVisible()
    assert ui.window.isWindowModified()
    assert path.read_bytes() == earlier
    ui.keys("Ctrl+S")
    ui.settle()
    assert load_workspace(path).work == ui.document.work
    assert not ui.window.messages.text


def test_work_can_be_saved_without_a_state_folder_or_the_recording(ui, tmp_path, state_folder, hummed):
    state_folder.parent.write_text("in the way")
    ui.open(write_record(tmp_path / "r", II=hummed[:2500]))
    ui.finish()
    draw_a_mark(ui)
    wait_until(lambda: "Autosave is not working" in ui.window.messages.text)
    (tmp_path / "r.dat").unlink()
    save(ui, tmp_path / "work.ecgwork")
    assert load_workspace(tmp_path / "work.ecgwork").work == ui.document.work


def test_a_second_window_s_save_is_not_overwritten_unasked(ui, open_window, tmp_path, hummed):
    ui.open(write_record(tmp_path / "r", II=hummed[:2500]))
    save(ui, path := tmp_path / "work.ecgwork")
    other = open_window()
    other.open(path)
    draw_a_mark(other, 4.0, 4.15)
    other.keys("Ctrl+S")
    other.settle()
    draw_a_mark(ui)
    ui.with_dialogs(lambda: ui.keys("Ctrl+Q"), press("Save"), press("Cancel", "work.ecgwork has changed"))
    assert ui.window.isVisible()
    assert load_workspace(path).work == other.document.work
    ui.with_dialogs(lambda: ui.keys("Ctrl+S"), press("Replace"))
    wait_until(lambda: not ui.window.isWindowModified())
    assert load_workspace(path).work == ui.document.work

    draw_a_mark(other, 6.0, 6.15)
    answers = press("Save"), press("Save As…"), name_file(tmp_path / "second.ecgwork")
    other.with_dialogs(lambda: other.keys("Ctrl+Q"), *answers)
    assert not other.window.isVisible()
    assert load_workspace(path).work == ui.document.work
    assert load_workspace(tmp_path / "second.ecgwork").work == other.document.work


def test_a_recording_offers_the_workspace_beside_it(ui, tmp_path, hummed):
    ui.open(header := write_record(tmp_path / "r", II=hummed[:2500]))
    draw_a_mark(ui)
    save(ui, tmp_path / "work.ecgwork")
    for answer, has_work in (("Recording Only", False), ("Open Workspace", True)):
        before = ui.document.session.source
        ui.with_dialogs(lambda: ui.keys("Ctrl+O"), name_file(header), press(answer, "in work.ecgwork"))
        wait_until(lambda before=before: ui.document.session.source is not before)
        assert bool(ui.document.work.edits) == has_work


def test_a_cleaned_export_opens_with_no_cleaning_and_the_next_recording_with_it(ui, tmp_path, hummed):
    Session(header := write_record(tmp_path / "r", II=hummed[:2500])).export(tmp_path / "cleaned.edf")
    lane = ui.open(tmp_path / "cleaned.edf").own_lane
    np.testing.assert_array_equal(lane.cleaned.value, lane.raw.value)
    assert "cleaned already (Preset: diagnostic)" in ui.window.messages.text
    assert "cleaned already" in " ".join(ui.traces.words().cautions), "a figure has no message bar"
    for plot in (ui.traces, ui.spectrum, ui.modulation):
        series = {rows["Series"] for source in plot.data for rows in source() if not isinstance(rows, str)}
        assert "Cleaned earlier" in series
        assert "Raw" not in series
    assert not ui.window.isWindowModified()
    ui.open(header)
    assert ui.document.recipe == preset("qv"), "the layout's own"


DOOMED = """
import os, sys, time
from pathlib import Path
from PySide6.QtCore import QSettings, QSize
from PySide6.QtWidgets import QApplication
from tests.gui.dialog_answers import draw_a_mark
from tests.gui.driver import Driver, wait_until
from workbench.gui import app

path, moment = Path(sys.argv[1]), sys.argv[2]
app.prepare(application := QApplication([]))
ui = Driver(app.open_window(QSettings(f"{path}.ini", QSettings.Format.IniFormat), QSize(1366, 738)))
ui.open(path)
draw_a_mark(ui)
if moment == "edit":
    ui.keys("P")
    ui.press(ui.traces, ui.point(5.0))
    ui.move(ui.traces, ui.point(5.1))
    print("now", flush=True)
else:
    def write_half(file, text, write=Path.write_text, **options):
        if file.name != path.name:
            return write(file, text, **options)
        write(file, text[: len(text) // 2], **options)
        print("now", flush=True)
        time.sleep(600)

    Path.write_text = write_half
    ui.keys("Ctrl+S")
application.exec()
"""


@pytest.mark.parametrize("moment", ["edit", "save"])
def test_work_survives_a_kill(ui, open_window, tmp_path, state_folder, hummed, moment):
    ui.open(write_record(tmp_path / "r", II=hummed[:2500]))
    save(ui, path := tmp_path / "work.ecgwork")
    earlier = path.read_bytes()
    command, root = [sys.executable, "-c", DOOMED, str(path), moment], Path(__file__).parents[2]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=root) as doomed:
        try:
            assert doomed.stdout.readline() == "now\n"
            wait_until(lambda: autosaves(state_folder))
            ui.with_dialogs(lambda: open_window().finish())  # work that is still open is not offered
        finally:
            doomed.kill()
    assert path.read_bytes() == earlier

    windows = []
    if moment == "edit":
        ui.with_dialogs(lambda: windows.append(open_window()), press("Later"))
        Session(path, "hum").save(path)
    ui.with_dialogs(lambda: windows.append(open_window()), press("Recover", "unsaved work on r"))
    rescuer = windows[-1]
    wait_until(lambda: rescuer.document.work.edits)
    mark = rescuer.document.work.edits[0].placed[0]
    assert (mark.wave, mark.onset) == ("T", pytest.approx(500, abs=3))
    assert rescuer.window.isWindowModified()
    questions = [press("Replace", "has changed since")] * (moment == "edit")
    rescuer.with_dialogs(lambda: rescuer.keys("Ctrl+S"), *questions)
    wait_until(lambda: not autosaves(state_folder))
    assert load_workspace(path).work == rescuer.document.work
