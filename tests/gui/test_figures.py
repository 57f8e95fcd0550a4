"""Plots as figures and as tables. Figures are judged by what librsvg and Poppler make of them."""

import csv
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.gui.conftest import FS
from tests.gui.dialog_answers import press, save_figure, type_size
from tests.gui.driver import LEFT, NO_KEYS, name_file, wait_until
from workbench.engine.recipe import Recipe
from workbench.engine.stages.beat_gate import BeatGate
from workbench.engine.stages.notch import Notch
from workbench.gui.plots import data, figures
from workbench.gui.plots.plot_view import PlotView
from workbench.lab.synthetic import Heart, synthetic_ecg
from workbench.model import InputError

needs_renderers = pytest.mark.skipif(
    not all(map(shutil.which, ("rsvg-convert", "pdftoppm", "pdftotext"))),
    reason="rsvg-convert (librsvg2-bin) and pdftoppm (poppler-utils) are needed to render the figures",
)
PLOTS = {
    "Traces": ("", "Cleaned", "Amplitude (mV)"),
    "Overview": ("", "Whole record", "Highest (mV)"),
    "Spectrum": ("spectrum", "Removed", "Power (dB re 1 mV²/Hz)"),
    "Modulation spectrogram": ("modulation", "Cleaned", "Carrier (Hz)"),
    "Spectrogram": ("spectrogram", "Raw", "Amplitude (dB re 1 mV)"),
    "Hum track": ("hum_track", "Hum in the raw signal", "Frequency (Hz)"),
    "IMFs": ("imfs", "Hum:", "Amplitude (mV)"),
    "Sweep": ("sweep", "Best", "Gain (dB)"),
    "Frequency search": ("search", "found", "J(f) / J0 (ratio)"),
    "Fidelity": ("fidelity", "Cleaned", "Time from QRS (ms)"),
    "Median beats": ("intervals", "median of", "Time from QRS onset (ms)"),
    "Tachogram": ("tachogram", "Normal", "RR (ms)"),
    "Trends": ("trends", "Slowest to fastest", "Rate (/min)"),
    "Beat stack": ("stack", "raw:", "Beat time (s)"),
    "Full page": ("", "cleaned", "Amplitude (mV)"),
}
"""By title: its panel, words of its legend, and a heading of its table."""


def run(*command):
    return subprocess.run(list(map(str, command)), capture_output=True, check=True).stdout


def pixels(picture):
    picture = picture.convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(picture.constBits()).reshape(picture.height(), picture.width(), 4)[..., :3].copy()


def coarse(picture, dpi):
    """Average over squares of about 2 mm, in which renderers may differ."""
    values, side = pixels(picture), round(0.08 * dpi)
    rows, columns = ((length - side // 2) // side for length in values.shape[:2])
    return values[: rows * side, : columns * side].reshape(rows, side, columns, side, 3).mean(axis=(1, 3))


def assert_renders_alike(view, size, folder, legend):
    paths = {suffix: folder / f"figure{suffix}" for suffix in figures.FORMATS}
    for suffix, path in paths.items():
        path.write_bytes(figures.drawn(view, size, suffix)())
    own = coarse(QImage(str(paths[".png"])), size.resolution)
    assert own[0, -1].min() > 150, f"{view.title} is not on a light ground"
    assert 0.05 < np.mean(own.min(axis=2) < 250) < 0.95, f"{view.title} is blank, or a blot"
    for rendered in (
        run("rsvg-convert", "--dpi-x=150", "--dpi-y=150", paths[".svg"]),
        run("pdftoppm", "-r", 150, paths[".pdf"]),
    ):
        other = coarse(QImage.fromData(rendered), 150)
        rows = min(len(own), len(other))
        apart = np.abs(own[:rows] - other[:rows]).max(axis=2)
        assert np.mean(apart > 25) < 0.005, f"{view.title} differs between renderers"
    assert legend in svg_text(paths[".svg"])
    assert legend in " ".join(run("pdftotext", paths[".pdf"], "-").decode().split())
    assert (b"<image" in paths[".svg"].read_bytes()) == hasattr(view, "colours"), (
        "only colour maps are pixels"
    )


def svg_text(path):
    return " ".join("".join(ElementTree.parse(path).getroot().itertext()).split())


def read_table(path):
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    comments = "\n".join(line for line in lines if line.startswith("#"))
    return comments, list(csv.DictReader(line for line in lines if not line.startswith("#")))


def save_data(ui, target):
    ui.with_file(target, lambda: ui.menu("save_plot_data"))
    ui.settle()
    return read_table(target)


def column(rows, heading, **labels):
    return np.array([float(row[heading] or "nan") for row in rows if labels.items() <= row.items()])


def drawn_view(ui, title):
    """Bring a plot into sight, and wait until it has data."""
    if panel := PLOTS[title][0]:
        ui.window.layouts.reveal(panel)
    if command := {"Frequency search": "find_frequencies", "Full page": "full_page"}.get(title):
        ui.menu(command)
    ui.finish()
    [view] = [each for each in ui.window.findChildren(PlotView) if each.title == title]

    def drawn():
        try:
            view.words()
        except InputError:
            return False
        return any(data.has_values(rows) for rows in view.data[0]() if not isinstance(rows, str))

    wait_until(drawn)
    ui.finish()
    return view


@needs_renderers
def test_every_plot_renders_alike_everywhere_gives_its_data_and_is_left_as_it_was(ui, tmp_path):
    ui.window.appearance.set_mode("dark")
    seen = set()
    for title, (_, legend, heading) in PLOTS.items():
        view = drawn_view(ui, title)
        seen.add(type(view))
        view.setFocus()
        before = view.geometry(), view.grab().toImage()
        assert_renders_alike(view, figures.FigureSize(width=100, resolution=300), tmp_path, legend)
        ui.settle()
        assert (view.geometry(), view.grab().toImage()) == before, f"{title} has changed"
        comments, rows = save_data(ui, tmp_path / f"{len(seen)}.csv")
        assert f"plot: {title}" in comments
        assert "synthetic ECG" in comments
        assert np.isfinite(column(rows, heading)).any()
    assert seen == set(PlotView.__subclasses__())


@needs_renderers
def test_each_layout_renders_with_its_hatching_and_states_no_false_paper_scale(ui, show, tmp_path):
    x = synthetic_ecg(10, FS)[0] + 0.005 * np.random.default_rng(0).standard_normal(2500)
    x[1500:2200] = 0.0
    show(**dict.fromkeys(("I", "II", "V1", "V2", "V3", "V4", "V5", "V6"), x))
    for layout, paper in (("stacked", False), ("leads", False), ("twelve", True)):
        ui.document.set_view(layout=layout, paper=paper)
        assert ui.finish().own_lane.unreadable
        assert_renders_alike(ui.traces, figures.FigureSize(width=130, resolution=300), tmp_path, "Unreadable")
    text = svg_text(tmp_path / "figure.svg")
    assert "large squares 0.2 s × 0.5 mV" in text
    assert "mm/" not in text


def test_a_figure_has_the_size_asked_for_which_is_remembered_and_keeps_legend_and_cautions(ui, tmp_path):
    ui.click(ui.spectrum)
    save_figure(ui, tmp_path / "a.png", Width=127, Height=63.5, Type=7, PNG=400)
    picture = QImage(str(tmp_path / "a.png"))
    assert (picture.width(), picture.height(), round(0.0254 * picture.dotsPerMeterX())) == (2000, 1000, 400)
    save_figure(ui, tmp_path / "b")
    assert QImage(str(tmp_path / "b.png")).size() == picture.size()
    save_figure(ui, tmp_path / "c.pdf")
    page = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", (tmp_path / "c.pdf").read_bytes())
    assert np.allclose([float(side) for side in page.groups()], (360, 180), atol=0.5)

    ui.document.set_recipe("Gate", Recipe(modulation=BeatGate()))
    ui.settle()
    ui.traces.setFocus()
    save_figure(ui, tmp_path / "d.svg", Width=60, Height="auto")
    root = ElementTree.parse(tmp_path / "d.svg").getroot()
    points_per_unit = 60 / 25.4 * 72 / float(root.get("viewBox").split()[2])
    sizes = {float(each.get("font-size")) for each in root.findall(".//{*}text")}
    assert root.get("width") == "60mm"
    assert np.allclose(points_per_unit * np.array([*sizes]), 7, atol=0.05)
    assert all(words in svg_text(tmp_path / "d.svg") for words in ("Raw", "Cleaned", "Not for morphology"))


def test_a_figure_has_the_cautions_but_no_editing_aids(ui):
    def figure(view):
        return figures.drawn(view, figures.FigureSize(width=100, resolution=300), ".png")()

    ui.document.set_recipe("Gate", Recipe(modulation=BeatGate()))
    ui.document.select(next(iter(ui.finish().marks)))
    aided = [figure(view) for view in (ui.traces, ui.spectrum)]
    assert len(ui.canvas.frame.before.time), "the screen keeps its ghost"
    ui.document.select(None)
    ui.keys("H")
    ui.finish()
    assert aided == [figure(view) for view in (ui.traces, ui.spectrum)]
    for view in (ui.traces, ui.spectrum, ui.window.overview):
        assert figures.drawn(view, figures.FigureSize(), ".svg")().count(b"Not for morphology") == 1


def test_what_cannot_be_drawn_or_written_is_explained(ui, tmp_path):
    def insist(dialog):
        for answers, reason in (
            ({"Width": "wide"}, "from 30 to 600"),
            ({"Width": 40, "Type": 20}, "at least"),
        ):
            type_size(**answers)(dialog)
            assert dialog.isVisible()
            assert reason in dialog.hint.text()
        type_size(Width=85, Type=8)(dialog)

    ui.with_dialogs(lambda: ui.menu("save_plot"), insist, name_file(tmp_path / "a.jpg"))
    assert "not as .jpg" in ui.window.messages.text
    save_figure(ui, tmp_path / "a.png", Width=600, PNG=1200)
    assert "too large" in ui.window.messages.text
    ui.window.layouts.reveal("search")
    ui.click(ui.named("Frequency search"))
    ui.menu("save_plot_data")
    assert "no data" in ui.window.messages.text
    assert not list(tmp_path.glob("a.*"))


def test_the_traces_give_true_samples_or_say_that_they_are_an_outline(ui, show, hummed, tmp_path):
    show(**{"=II": np.tile(hummed, 4) + 5, "V1": -np.tile(hummed, 4)})
    ui.document.set_recipe("Notch", Recipe(narrowband=Notch(), use_beats=False))
    ui.document.set_view(layout="leads", start=0, seconds=40)
    ui.settle()
    comments, rows = save_data(ui, tmp_path / "near.csv")
    cleaned = column(rows, "Amplitude (mV)", Lead="V1", Series="Cleaned")[: len(hummed)]
    assert np.allclose(cleaned, ui.document.session.clean("V1", (0, 40)).signal, atol=1e-9)
    assert np.allclose(column(rows, "Amplitude (mV)", Lead="'=II", Series="Raw")[: len(hummed)], hummed + 5)
    assert "not samples" not in comments
    ui.document.set_view(seconds=160)
    ui.settle()
    comments, rows = save_data(ui, tmp_path / "far.csv")
    assert "not samples" in comments
    assert "Amplitude (mV)" not in rows[0]
    assert column(rows, "Lowest (mV)", Lead="V1", Series="Raw").min() == pytest.approx(-hummed.max())


def test_a_pause_off_the_tachogram_keeps_its_length_in_the_table_from_the_context_menu(ui, show, tmp_path):
    ecg, marks = synthetic_ecg(40, FS, Heart(heart_rate=60))
    ecg[marks.only("T").offset[15] : marks.only("P").onset[20]] = 0
    show(II=ecg + 0.01 * np.random.default_rng(0).standard_normal(len(ecg)))
    view = drawn_view(ui, "Tachogram")
    point = QPoint(50, 50)
    QApplication.sendEvent(
        view.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, view.mapToGlobal(point))
    )
    menu = QApplication.activePopupWidget()
    where = menu.actionGeometry(menu.actions()[-1]).center()
    ui.with_file(tmp_path / "rr.csv", lambda: QTest.mouseClick(menu, LEFT, NO_KEYS, where))
    ui.settle()
    assert column(read_table(tmp_path / "rr.csv")[1], "RR (ms)").max() > 3500
    assert "Intervals over 3000 ms are drawn at 3000 ms." in view.words().remarks


def test_data_never_replace_the_recording(ui, hummed, tmp_path):
    source = tmp_path / "source.csv"
    np.savetxt(source, np.c_[np.arange(2500) / FS, hummed[:2500]], delimiter=",", header="time (s),II (mV)")
    before = source.read_bytes()
    ui.open(source)
    ui.with_dialogs(lambda: ui.menu("save_plot_data"), name_file(source), press("Yes"))
    assert "never overwritten" in ui.window.messages.text
    assert source.read_bytes() == before


def test_copy_methods_describes_the_visible_span(ui):
    ui.document.set_view(start=2, seconds=5)
    ui.menu("copy_methods")
    ui.settle()
    assert QGuiApplication.clipboard().text() == ui.document.session.methods(0, (2, 7))
    QGuiApplication.clipboard().clear()
