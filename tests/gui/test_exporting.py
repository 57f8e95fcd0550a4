import threading
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader
from scipy.io import loadmat

from tests.gui.dialog_answers import control, draw_a_mark, fill, press, write_record
from tests.gui.driver import name_file, wait_until
from workbench.cli import main
from workbench.engine.work import Note
from workbench.gui.features.status import JobStatus
from workbench.io import read
from workbench.model import Channel, Recording
from workbench.session.signals import Source


def export(ui, path, **choices):
    ui.with_dialogs(lambda: ui.keys("Ctrl+E"), fill(ui, **choices), name_file(path))
    ui.settle()
    return read(path)


def assert_as_shown(ui, samples, first=0):
    curve = ui.settle().own_lane.cleaned
    drawn = np.round(curve.time * 250).astype(int) - first
    inside = (drawn >= 0) & (drawn < len(samples))
    assert inside.sum() > 100
    np.testing.assert_allclose(samples[drawn[inside]], curve.value[inside], atol=1e-5)


def test_the_export_equals_what_was_shown_and_what_the_command_line_writes(ui, tmp_path, hummed):
    ui.open(write_record(tmp_path / "r", I=0.6 * hummed, II=hummed, comment="Name: A. Patient"))
    untouched = export(ui, tmp_path / "before.csv").channels[0].read()
    draw_a_mark(ui, 2.0, 2.4)
    ui.menu("share_marks")
    ui.keys("Up")
    ui.menu("invert")
    exported = export(ui, tmp_path / "all.csv", Channels="All")
    assert np.abs(exported.channels[1].read() - untouched).max() > 1e-3
    for channel, start, seconds in ((0, 0.0, 3.0), (1, 1.7, 1.0), (0, 18.3, 4.0), (1, 37.0, 3.0)):
        ui.document.set_view(channel=channel, start=start, seconds=seconds)
        assert_as_shown(ui, exported.channels[channel].read())
    text = (tmp_path / "all.csv").read_text()
    assert "Inverted before cleaning: I." in text
    assert "Patient" not in text

    ui.document.set_view(channel=2, start=1.2, seconds=2.0)
    [derived] = export(ui, tmp_path / "part.csv", Span="Visible", Include_patient_identity=True).channels
    assert derived.n_samples == 500
    assert_as_shown(ui, derived.read(), first=300)
    assert "A. Patient" in (tmp_path / "part.csv").read_text()

    ui.with_file(tmp_path / "r.ecgwork", lambda: ui.keys("Ctrl+S"))
    ui.settle()
    assert main(["clean", str(tmp_path / "r.ecgwork"), "-o", str(tmp_path / "headless.csv")]) == 0
    assert (tmp_path / "headless.csv").read_text() == text

    source = (tmp_path / "r.dat").read_bytes()
    ui.with_dialogs(
        lambda: ui.keys("Ctrl+E"), fill(ui, Format="WFDB"), name_file(tmp_path / "r.hea"), press("Yes")
    )
    ui.settle()
    assert "never overwritten" in ui.window.messages.text
    assert (tmp_path / "r.dat").read_bytes() == source


def test_an_export_of_the_demo_says_that_noise_was_added(ui, tmp_path):
    export(ui, tmp_path / "demo.mat", Format="MATLAB", Span="Visible")
    assert "The noise lab added noise" in str(loadmat(tmp_path / "demo.mat"))


def test_an_export_can_be_cancelled_and_holds_up_quitting(ui, tmp_path, hummed):
    held = threading.Event()

    def source(start, stop):
        if threading.current_thread().name.startswith("Writing"):
            held.wait()
        return hummed[start:stop]

    ui.document.open(Source(Recording(name="slow", channels=(Channel("II", 250.0, "mV", 3000, source),))))
    (folder := tmp_path / "out").mkdir()
    ui.with_dialogs(lambda: ui.keys("Ctrl+E"), fill(ui), name_file(folder / "slow.csv"))
    try:
        ui.with_dialogs(lambda: ui.keys("Ctrl+Q"), press("Cancel", "slow.csv is still being written"))
        assert ui.window.isVisible()
        ui.click(ui.named("Cancel"))
    finally:
        held.set()
    ui.settle()
    assert not list(folder.iterdir())


def test_long_work_says_how_long_it_has_to_go(ui):
    release, title = threading.Event(), ui.window.findChild(JobStatus).title
    job = ui.window.jobs.start("Writing day.edf", lambda _: release.wait())
    job.progress(0.1)
    ui.window.jobs.changed.emit()
    assert title.text() == "Writing day.edf", "too soon to tell"
    job._began -= 60
    ui.window.jobs.changed.emit()
    release.set()
    assert title.text() == "Writing day.edf, about 9 min left"


@pytest.mark.parametrize(("kind", "name"), [("CSV", "m.csv"), ("WFDB", "m.marks")])
def test_marks_go_out_and_come_back(ui, tmp_path, hummed, kind, name):
    proposed = ui.open(write_record(tmp_path / "r", II=hummed[:2500])).marks
    draw_a_mark(ui)
    edited = ui.frame.marks
    ui.with_dialogs(lambda: ui.menu("export_marks"), fill(ui, Format=kind), name_file(tmp_path / name))
    ui.settle()
    ui.keys("Ctrl+Z")
    assert ui.settle().marks == proposed != edited
    ui.with_file(tmp_path / name, lambda: ui.menu("import_marks"))
    wait_until(lambda: ui.document.work.edits)
    assert ui.settle().marks == edited
    assert ui.named("Marks in use").text() == "Marks: imported"


def test_the_report_starts_from_the_view(ui, tmp_path):
    ui.document.edit("Note", replace(ui.document.work, notes=(Note(21.0, "Look <here>"),)))
    ui.document.set_view(start=20.0, seconds=5.0, speed=50, gain=5)

    def answer(dialog):
        assert control(dialog, "Span").currentText() == "Visible span (0:20 to 0:25)"
        fill(ui, Paper="Letter")(dialog)

    ui.with_dialogs(lambda: ui.keys("Ctrl+P"), answer, name_file(tmp_path / "report"))
    ui.settle()
    pages = PdfReader(tmp_path / "report.pdf").pages
    text = " ".join(page.extract_text() for page in pages)
    assert round(pages[0].mediabox.width) == 792
    for words in ("50 mm/s", "5 mm/mV", "0:20 to 0:25", "Look <here>", "noise lab added noise"):
        assert words in text
