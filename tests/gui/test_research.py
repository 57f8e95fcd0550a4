import re

import numpy as np
import pytest
import wfdb
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit, QSlider

import workbench as wb
from tests.gui.conftest import FS
from tests.gui.driver import wait_until
from workbench import lab
from workbench.gui.state.hum_edits import recognised
from workbench.gui.style.recipe_words import how_it_differs
from workbench.lab.compare import row_count
from workbench.session.signals import Source


def panel(ui, name):
    ui.window.layouts.reveal(name)
    ui.settle()
    return ui.window.layouts.docks[name].widget().content


def gain(ui, noise_lab):
    ui.settle()
    return float(re.match(r"Gain (\S+) dB", noise_lab.result.text())[1])


def write_record(folder, name, **leads):
    count, signals = len(leads), np.column_stack(list(leads.values()))
    wfdb.wrsamp(name, FS, ["mV"] * count, list(leads), signals, fmt=["16"] * count, write_dir=str(folder))
    return folder / f"{name}.hea"


def check_script(ui):
    """Copy the script, run it, and compare it with what the window cleans."""
    QApplication.clipboard().clear()
    ui.keys("Ctrl+Shift+C")
    ui.settle()
    script, names = QApplication.clipboard().text(), {}
    for module, name in re.findall(r"\b(wb|lab)\.(\w+)", script):
        assert name in {"wb": wb, "lab": lab}[module].__all__
    exec(script, names)
    assert np.array_equal(names["result"].signal, ui.document.session.pipeline().read())
    return names


def test_the_gain_follows_the_sliders_on_the_demo(ui):
    noise_lab = panel(ui, "noise_lab")
    first = gain(ui, noise_lab)
    assert first > 18  # no wander of the truth's own is counted as error
    assert f"SNR gain {first:+.1f} dB" == ui.named("Gain").text()

    ui.slide(ui.named("Hum", QSlider), 0.7, 0.9)
    assert gain(ui, noise_lab) > first + 5
    ui.keys("Ctrl+Z")
    assert gain(ui, noise_lab) == first

    ui.click(noise_lab.overlay)
    frame = ui.settle()
    assert np.abs(frame.truth.value - frame.own_lane.cleaned.value).mean() < 0.02

    ui.click(noise_lab.heart.controls["wander"])
    assert gain(ui, noise_lab) < first - 5
    assert "wander of its own" in noise_lab.note.text()
    ui.type_into(ui.named("Heart rate: value", QLineEdit), "100")
    ui.finish()
    assert float(ui.named("Heart rate", QLabel).text().split()[1]) == pytest.approx(100, abs=3)
    check_script(ui)


def test_a_record_as_the_truth_under_recorded_noise(ui, tmp_path):
    ecg, _ = lab.synthetic_ecg(20, FS)
    ui.open(write_record(tmp_path, "clean", II=ecg + 0.3 * np.sin(np.arange(len(ecg)) / FS)))
    noise_lab = panel(ui, "noise_lab")
    assert noise_lab.note.text().startswith("Off")
    assert not ui.named("White", QSlider).isEnabled()
    assert not ui.window.commands["show_truth"].isEnabled()

    ui.click(noise_lab.switch)
    levelled = gain(ui, noise_lab)
    ui.click(noise_lab.forms[0].controls["level_truth"])
    assert gain(ui, noise_lab) < 0 < 8 < levelled
    ui.keys("Ctrl+Z")

    ui.with_file(write_record(tmp_path, "flat", a=np.zeros(500)), lambda: ui.click(noise_lab.open_button))
    ui.settle()
    assert "flat or too short" in ui.window.messages.text
    a, b = np.random.default_rng(0).normal(size=(2, 2000))
    ui.with_file(write_record(tmp_path, "motion", a=a, b=b), lambda: ui.click(noise_lab.open_button))
    ui.settle()
    noise_lab.recorded.setFocus()
    ui.keys("Down")
    assert ui.document.session.lab.recorded.name == "motion: b"
    assert ui.document.session.lab.noise.recorded > 0
    assert np.array_equal(check_script(ui)["truth"], ui.document.session.truth.read())

    ui.click(noise_lab.switch)
    session = ui.document.session
    assert np.array_equal(session.channel.read(), session.source.recording.channels[0].read())


def test_the_script_of_a_derived_lead_with_shared_edited_marks(ui, tmp_path, hummed):
    x = hummed[:3000]
    path = write_record(tmp_path, "leads", I=-0.6 * x, II=x)
    ui.document.open(Source(wb.read(path, gain=2.0)))
    ui.settle()
    ui.keys("]", "]", "Del")
    ui.menu("share_marks")
    ui.keys("Up")
    ui.menu("invert")
    check_script(ui)
    ui.click(panel(ui, "noise_lab").switch)
    ui.traces.setFocus()
    ui.keys("Down", "Down", "Down")
    work = ui.document.work
    assert (ui.document.session.channel.name, work.shared_marks, work.inverted) == ("aVR (derived)", 1, {0})
    assert len(check_script(ui)["erased"]) == 1


def test_compare_then_sort_copy_use_and_pin(ui):
    before = ui.document.recipe
    compare = panel(ui, "compare")
    ui.choose(compare.context, "recipe")
    ui.settle()
    table = compare.table
    assert table.topLevelItemCount() == row_count()
    assert compare.status.text() == "On 0:00–0:10"

    header = table.header()
    ui.click(header.viewport(), QPoint(header.sectionViewportPosition(3) + 20, 5))
    ui.click(table.viewport(), table.visualItemRect(table.topLevelItem(0)).topLeft() + QPoint(9, 4))
    table.setFocus()
    ui.keys("Ctrl+C")
    titles, *lines = (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    gains = [float(line[titles.index("Gain (dB)")]) for line in lines]
    assert len(gains) == row_count()
    assert gains == sorted(gains, reverse=True)
    settings = {line[0]: line[titles.index("Settings")] for line in lines}
    assert (settings[before.smoothing.label], settings["Wavelet shrinkage"]) == ("recipe", "default")

    ui.keys(*["Down"] * next(k for k, line in enumerate(lines) if line[titles.index("Caution")]))
    row = table.chosen
    assert row.caution in compare.caution.text()
    ui.keys("Return")
    ui.settle()
    assert ui.document.recipe == row.recipe
    assert ui.named("Gain").text() == f"SNR gain {row.measures['gain']:+.1f} dB"
    assert not compare.status.text().startswith("Outdated")
    ui.click(compare.pin_button)
    ui.keys("Ctrl+Z")
    assert (ui.document.recipe, ui.settle().session.pinned.recipe) == (before, row.recipe)

    ui.traces.setFocus()
    ui.keys("PgDown")
    assert compare.status.text() == "Outdated: view"
    ui.keys("PgUp")
    ui.click(ui.recipe.sections["baseline"].switch)
    assert compare.status.text() == "Outdated: recipe"

    ui.keys("Ctrl+K")
    frame = ui.settle()
    assert np.array_equal(frame.pinned.value, frame.own_lane.cleaned.value)
    ui.keys("Ctrl+Shift+K")
    assert not len(ui.settle().pinned.time)
    ui.menu("open_demo")
    assert table.topLevelItemCount() == 0


def test_a_sweep_sets_the_slider_and_renews_itself(ui):
    ui.choose(ui.named("Preset"), "paper")
    before, sweep = ui.document.recipe, panel(ui, "sweep")
    ui.choose(sweep.parameter, "smoothing.lam")
    wait_until(lambda: sweep.computation.complete)
    view, session = sweep.view, sweep.computation.session
    points = view.swept.points

    ui.click(view, view.pixel_of(view.plot, view.swept.place(points[5].value), points[5].score))
    assert ui.document.recipe.smoothing.lam == view.current == points[5].value
    ui.keys("Right")
    assert (ui.document.recipe, ui.document.view.start) == (points[6].recipe, 0)
    ui.keys("Return")
    ui.settle()
    assert ui.named("Gain").text() == f"SNR gain {max(point.score for point in points):+.1f} dB"
    ui.keys("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert ui.document.recipe == before
    assert sweep.computation.session is session

    ui.keys("PgDown")
    assert view.outdated
    ui.keys("Right")
    assert ui.document.recipe == before
    wait_until(lambda: not view.outdated)
    assert sweep.computation.session.view == ui.document.view

    ui.document.set_recipe("Empty", wb.Recipe())
    assert "Switch a step" in view.notice


def test_a_sweep_turns_to_the_gain_once_there_is_a_truth(ui, show, hummed):
    show(II=hummed)
    sweep = panel(ui, "sweep")
    assert sweep.measure.currentData() == "kurtosis"
    ui.click(panel(ui, "noise_lab").switch)
    assert sweep.measure.currentData() == "gain"


def test_find_frequencies_and_see_them_in_the_imfs(ui, show, hummed):
    time = np.arange(len(hummed)) / FS
    show(II=hummed + 0.1 * np.sin(2 * np.pi * 100 * time) + 0.1 * np.sin(2 * np.pi * 61.25 * time))
    ui.click(ui.named("Find Frequencies"))
    ui.settle()
    tones = ui.document.recipe.tones
    assert (tones.harmonics, tones.frequencies) == ((1, 2), pytest.approx([50, 100, 61.25], abs=0.05))
    assert "mains at 50 Hz (×1, ×2) and 61.25 Hz" in ui.window.statusBar().currentMessage()
    assert ui.named("Frequency search").curve.isVisible()

    ui.choose(ui.recipe.sections["narrowband"].method, "emd")
    ui.settle()
    imfs = ui.named("IMFs")
    wait_until(lambda: imfs.rows)
    assert {hertz for row in imfs.rows for hertz in row.hum} == set(tones.frequencies)
    ui.traces.setFocus()
    ui.keys("PgDown")
    assert imfs.plot.viewRange()[0] == [10, 20]
    wait_until(lambda: imfs.rows and imfs.rows[0].curve.time[0] >= 10)

    show(II=np.zeros(2000))
    ui.keys("Ctrl+F")
    ui.settle()
    assert "no steady line" in ui.window.statusBar().currentMessage()
    assert ui.document.recipe.tones == tones
    panel(ui, "imfs")
    wait_until(lambda: "flat" in imfs.computation.error)


@pytest.mark.parametrize(
    ("found", "fundamental", "harmonics", "extra"),
    [
        ((45.0, 61.25), None, (), (45.0, 61.25)),
        ((59.9, 179.7, 200.0), 59.9, (1, 3), (200.0,)),
        ((100.0, 150.0, 300.0), 50.0, (2, 3, 6), ()),
        ((301.0,), None, (), (301.0,)),
    ],
)
def test_mains_is_recognised(found, fundamental, harmonics, extra):
    assert recognised(found) == wb.Tones(fundamental=fundamental, harmonics=harmonics, extra=extra)


def test_the_legend_says_how_the_pinned_recipe_differs():
    recording = wb.Recording(name="", channels=(wb.Channel.from_array([0.0, 1.0], 250),))
    now = wb.Session(recording, wb.Recipe(narrowband=wb.stage("mqv")))
    for hum, words in [
        (wb.stage("mqv"), "same as cleaned"),
        (wb.stage("mqv", lam=2000), "λ 2000"),
        (wb.stage("notch"), "IIR notch"),
        (None, "no Modulated QV"),
    ]:
        assert how_it_differs(now.with_recipe(wb.Recipe(narrowband=hum)), now) == words
    assert how_it_differs(now.with_marks(0, wb.Marks()), now) == "other marks"


def test_compare_without_a_truth_can_be_stopped(ui, show, hummed):
    ui.menu("compare")
    compare = panel(ui, "compare")
    show(II=hummed[:2500])
    ui.click(compare.run_button)
    ui.click(ui.named("Cancel"))
    wait_until(lambda: not compare.computation.running)
    assert compare.status.text().startswith("Stopped")
    assert not compare.computation.results

    ui.choose(compare.context, "alone")
    ui.settle()
    titles = [
        compare.table.headerItem().text(k).replace("\n", " ") for k in range(compare.table.columnCount())
    ]
    assert titles == [
        "Method",
        "Settings",
        "Kurtosis",
        "MS-QI",
        "Removed (mV)",
        "Time (ms)",
        "Step",
        "Caution",
    ]
    assert [len(row.recipe.stages) for row in compare.computation.results] == [0] + [1] * (row_count() - 1)
