"""Comparing methods on the span and over a folder, and batches from the window."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QPushButton

import workbench as wb
from tests.gui.driver import wait_until
from tests.gui.test_research import panel, write_record
from workbench.gui.features.batch.process import Batch
from workbench.gui.widgets.long_work import OutcomeDialog
from workbench.lab import compare_methods
from workbench.model import Cancelled


@pytest.fixture
def folder(tmp_path, hummed):
    (folder := tmp_path / "in").mkdir()
    write_record(folder, "a", II=hummed[:2500])
    (folder / "b.edf").write_text("nothing")
    return folder


def outcome(ui):
    ui.settle()
    dialog = ui.window.findChild(OutcomeDialog)
    model = dialog.table.model()
    columns, rows = range(model.columnCount()), range(model.rowCount())
    return dialog, [[model.index(row, column).data().strip() for column in columns] for row in rows]


def test_the_demo_tells_hum_methods_apart_in_whole_columns(ui):
    ui.keys("Ctrl+2")
    ui.menu("compare")
    compare = panel(ui, "compare")
    table, header = compare.table, compare.table.header()
    gains = [item.row.measures["gain"] for item in table.items if item.text(2) == "hum" and item.row.method]
    assert np.ptp(gains) > 10
    for column in range(6):
        ui.click(header.viewport(), QPoint(header.sectionViewportPosition(column) + 12, 5))
        assert table.sortColumn() == column
        assert not any(map(table.isColumnHidden, range(6)))
        assert header.length() <= table.viewport().width()
        noises = [table.topLevelItem(row).text(2) for row in range(len(table.items))]
        assert noises == sorted(noises, key=["wander", "hum", "white"].index)

    before = ui.document.recipe
    table.setCurrentItem(next(item for item in table.items if item.text(0) == "IIR notch"))
    ui.click(compare.use_button)
    assert ui.document.recipe == before.with_stage(wb.stage("notch"))


def test_compare_over_a_folder_then_copy_and_save(ui, folder, tmp_path):
    def fill(form):
        form.records.entry.setText(str(folder))
        form.levels.setText("loud")
        ui.click(form.go)
        assert "loud" in form.hint.text()
        form.levels.setText("6")
        form.seeds.setText("1")
        ui.click(form.go)

    button = panel(ui, "compare").folder_button
    ui.with_dialogs(lambda: ui.click(button), fill)
    dialog, rows = outcome(ui)
    expected = compare_methods(folder, snr=6, seeds=1)
    assert rows == [["6", *row.cells()] for row in expected.rows]
    assert dialog.notes.toPlainText().startswith("b.edf was left out")
    buttons = {each.accessibleName(): each for each in dialog.findChildren(QPushButton)}
    ui.click(buttons["Copy"])
    assert QApplication.clipboard().text() == expected.markdown()
    ui.with_file(tmp_path / "table.csv", lambda: ui.click(buttons["Save"]))
    ui.settle()
    assert (tmp_path / "table.csv").read_text(encoding="utf-8") == expected.csv()


def test_a_folder_comparison_can_be_cancelled(ui, folder):
    def fill(form):
        form.records.entry.setText(str(folder))
        form.seeds.setText("1000")
        ui.click(form.go)

    button = panel(ui, "compare").folder_button
    ui.with_dialogs(lambda: ui.click(button), fill)
    wait_until(lambda: any(job.title and job.fraction for job in ui.window.jobs.running))
    ui.click(ui.named("Cancel"))
    ui.settle()
    assert ui.window.findChild(OutcomeDialog) is None


def test_a_batch_cleans_with_the_current_recipe(ui, folder, tmp_path):
    recipe = wb.Recipe(narrowband=wb.stage("notch", width=3))
    ui.document.set_recipe("Notch", recipe)

    def fill(form):
        form.source.entry.setText(str(folder))
        ui.click(form.go)
        assert form.hint.text() == "Choose the folder for the outputs."
        assert form.recipe.text() == "IIR notch"
        form.target.entry.setText(str(tmp_path / "out.1"))
        ui.choose(form.format, "mat")
        ui.click(form.go)

    ui.with_dialogs(lambda: ui.menu("batch"), fill)
    dialog, rows = outcome(ui)
    assert [row[:2] for row in rows] == [["a.hea", "done"], ["b.edf", "failed"]]
    assert dialog.notes.toPlainText().startswith("1 done, 1 failed")
    written = wb.read(tmp_path / "out.1" / "a.mat").channels[0].read()
    assert written == pytest.approx(wb.Session(folder / "a.hea", recipe).clean("II").signal, abs=1e-5)


def test_a_cancelled_batch_leaves_no_scraps_and_can_be_resumed(folder, tmp_path, hummed):
    for name in "cdefgh":
        write_record(folder, name, II=hummed)
    batch = Batch("analyse", folder, tmp_path / "out", ("--jobs", "1"))

    def cancel(share):
        if share > 0.25:
            raise Cancelled

    with pytest.raises(Cancelled):
        batch.run(cancel)
    assert not [*batch.target.glob(".writing*"), *batch.target.glob("*summary.csv")]
    statuses = [row[1] for row in batch.run(lambda _share: None).cells[1:]]
    assert (statuses[0], statuses[-1]) == ("up to date", "done")


def test_a_refused_batch_does_not_show_an_earlier_summary(tmp_path):
    (tmp_path / "analyse-summary.csv").write_text("# ecg-workbench summary: 1\nRecording\n")
    with pytest.raises(wb.InputError, match="no recordings"):
        Batch("analyse", tmp_path, tmp_path).run(lambda _share: None)
