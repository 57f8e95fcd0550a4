"""What a newcomer meets: Joint QV with every control in sight, and the effect of each gesture."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QLabel

import workbench as wb
from tests.gui.conftest import FS
from tests.gui.test_tuning import row, shown
from workbench import cli
from workbench.gui.features.tuning.carried import CarriedBar
from workbench.model.notice import in_words


def form(ui, slot="smoothing"):
    section = ui.recipe.sections[slot]
    return section.forms[section.stage.key]


def pictures(ui):
    """The trace, the spectrum and the modulation spectrogram, as they are drawn."""
    ui.settle()
    return shown(ui), ui.spectrum.cleaned.getData()[1].copy(), ui.modulation.cleaned.image.copy()


def delete_a_t_wave(ui):
    wave = ui.settle().marks.only("T")[2]
    ui.click(ui.traces, ui.point(wave.peak / ui.document.session.channel.fs))
    ui.keys("Del")
    return wave


def test_from_a_cold_start_each_gesture_changes_trace_spectrum_and_modulation(ui, data):
    ui.open(data / "ecgiddb" / "Person_01" / "rec_1.hea")
    assert ui.document.recipe == wb.preset("qv")
    fs, beats = ui.document.session.channel.fs, ui.frame.marks.only("QRS")
    rest = (beats.peak[2] + 0.6 * (beats.peak[3] - beats.peak[2])) / fs

    def draw_a_mark():
        ui.keys("Q")
        ui.drag(ui.traces, ui.point(rest - 0.05), ui.point(rest + 0.05))
        assert len(ui.document.work.edits_of(0).placed) == 1

    for gesture in (
        draw_a_mark,
        lambda: ui.slide(row(ui, "smoothing", "lam_t").slider, 0.6, 0.8),
        lambda: ui.slide(row(ui, "smoothing", "nu").slider, 0.9, 0.3),
        lambda: ui.slide(ui.recipe.frequencies.mains.slider, 0.25, 0.5),
    ):
        before = pictures(ui)
        gesture()
        for old, new, least in zip(before, pictures(ui), (0.005, 0.5, 0.1), strict=True):
            assert np.nanmax(np.abs(new - old)) > least


def test_the_controls_the_marks_and_the_weights_are_in_sight_without_a_click(ui):
    sliders = [control.slider for control in form(ui).controls.values() if hasattr(control, "slider")]
    assert len(sliders) == 9
    for slider in (*sliders, ui.recipe.frequencies.mains.slider, ui.recipe.frequencies.harmonics[3]):
        assert slider.visibleRegion().boundingRect() == slider.rect()
    assert ui.traces.weights.shown
    assert len(ui.frame.marks) > 15
    applied = ui.frame.choices.recipe.smoothing.fixed_lambdas()
    assert set(ui.frame.weights.value) == set(applied.values())


def test_an_untouched_recipe_follows_the_layout_and_a_touched_one_stays(ui):
    delete_a_t_wave(ui)
    ui.keys("Ctrl+1")
    assert ui.document.recipe == wb.preset("diagnostic")
    assert "follows the layout" in ui.window.statusBar().currentMessage()
    ui.keys("Ctrl+Z")
    assert ui.document.recipe == wb.preset("diagnostic")
    ui.keys("Ctrl+2")
    assert ui.document.recipe == wb.preset("qv")
    ui.type_into(row(ui, "smoothing", "lam_t").entry, "50")
    ui.keys("Ctrl+1", "Ctrl+2")
    assert ui.document.recipe.smoothing.lam_t == 50
    ui.click(ui.recipe.reset)
    assert ui.document.recipe == wb.preset("qv")


def test_a_ghost_shows_the_trace_before_a_whole_drag_and_before_a_mark_edit(ui):
    assert not len(ui.frame.before.time)
    first = ui.frame.own_lane.cleaned.value
    ui.slide(row(ui, "smoothing", "lam_iso").slider, 0.7, 0.9)
    assert np.array_equal(ui.settle().before.value, first)
    second = ui.frame.own_lane.cleaned.value
    wave = delete_a_t_wave(ui)
    frame = ui.settle()
    assert np.array_equal(frame.before.value, second)
    assert frame.largest_change > 0.05
    assert wave.onset - 50 < np.abs(frame.change.value).argmax() < wave.offset + 50
    assert ui.traces.before.isVisible()
    ui.keys("H")
    assert not len(ui.settle().before.time)


def test_a_pinned_result_stays_when_the_marks_change_and_is_saved(ui, tmp_path):
    ui.keys("Ctrl+K")
    pinned = ui.settle().pinned.value
    delete_a_t_wave(ui)
    assert np.array_equal(ui.settle().pinned.value, pinned)
    assert not np.array_equal(ui.frame.own_lane.cleaned.value, pinned)
    ui.document.session.save(tmp_path / "pinned.ecgwork")
    reopened = wb.Session(tmp_path / "pinned.ecgwork").pinned
    assert np.array_equal(reopened.clean(0).signal[: len(pinned)], pinned)


def test_a_control_without_effect_is_dimmed_and_says_why(ui):
    assert form(ui).reasons == {}
    ui.click(ui.recipe.sections["narrowband"].switch)
    ui.settle()
    assert form(ui).reasons == {}, "ν still acts on what the Hum step leaves"
    hum = form(ui, "narrowband")
    assert set(hum.reasons) == {"lam_other"}
    assert hum.controls["lam_other"].graphicsEffect()
    assert hum.remarks["lam_other"].isVisible()
    ui.click(ui.recipe.switches["use_beats"])
    ui.settle()
    assert "marks are off" in form(ui).reasons["lam_t"]


def test_the_whole_slider_of_nu_acts(ui):
    left = []
    for fraction in (0.05, 0.3, 0.5, 0.7, 1.0):
        ui.slide(row(ui, "smoothing", "nu").slider, fraction)
        ui.settle()
        left.append(ui.spectrum.spectra.cleaned.at(50) - ui.spectrum.spectra.raw.at(50))
    assert left[0] > -15
    assert np.all(np.diff(left) < -1)
    assert left[-1] < -40


def test_equivalents_are_called_so_and_no_bandwidth_passes_nyquist(ui):
    ui.type_into(row(ui, "smoothing", "lam_r").entry, "0.01")
    assert row(ui, "smoothing", "lam_r").aside.text() == "full band"
    ui.choose(ui.named("Preset", QComboBox), "diagnostic")
    ui.settle()
    assert row(ui, "smoothing", "lam_t").label.text() == "λ T equiv."
    assert "not applied" in ui.traces.weights.title


def test_mains_steps_by_a_hundredth_and_a_drag_snaps_to_the_peak(ui):
    mains = ui.recipe.frequencies.mains
    peak = round(mains.peaks[0], 2)
    ui.slide(mains.slider, 0.6, 0.265)
    assert ui.document.recipe.tones.fundamental == peak
    ui.keys("Right", "Right")
    assert ui.document.recipe.tones.fundamental == pytest.approx(peak + 0.02)
    assert ui.recipe.frequencies.harmonics[2].text() == f"{2 * peak + 0.04:.2f}"
    start, shift = QPointF(40, 8).toPoint(), Qt.KeyboardModifier.ShiftModifier
    QTest.mousePress(mains.slider, Qt.MouseButton.LeftButton, shift, start)
    ui.move(mains.slider, QPointF(47, 8))
    ui.release(mains.slider, QPointF(47, 8))
    assert ui.document.recipe.tones.fundamental == pytest.approx(peak + 0.09)


def test_each_further_line_has_a_slider_that_may_pass_another(ui):
    lines = ui.recipe.frequencies
    ui.type_into(lines.extra, "73 77")
    ui.settle()
    ui.slide(lines.lines[0].slider, 0.5, 0.95)
    assert ui.document.recipe.tones.extra == pytest.approx((77, 82), abs=0.6)
    ui.click(next(each for each in lines.lines if each.hertz == 77).button)
    assert ui.document.recipe.tones.extra == pytest.approx((82,), abs=0.6)
    assert sum(each.isVisible() for each in lines.lines) == 1


def test_a_carried_recipe_is_announced_and_an_emg_does_not_inherit_it(ui, show, hummed):
    bar, bursts = ui.window.findChild(CarriedBar), np.random.default_rng(0).normal(size=len(hummed))
    ui.type_into(row(ui, "smoothing", "lam").entry, "500")
    show(ECG=hummed)
    assert "from the last recording" in bar.text
    assert ui.document.recipe.smoothing.lam == 500
    frame = show(EMG=bursts)
    assert ui.document.recipe == wb.preset("emg")
    assert np.ptp(frame.own_lane.cleaned.value) > 0.98 * np.ptp(frame.own_lane.raw.value)
    ui.keys("Ctrl+Z")
    assert (ui.document.recipe.smoothing.lam, bar.isVisible()) == (500, False)
    show(EMG=bursts)
    ui.click(bar.reset)
    assert ui.document.recipe == wb.preset("emg")
    show(ECG=hummed)
    assert (ui.document.recipe, bar.isVisible()) == (wb.preset("qv"), False)


def test_a_nameless_signal_that_has_no_beats_gets_the_preset_for_it(ui, show):
    show(A0=np.sin(np.arange(round(40 * FS)) / FS * 1.5))
    assert ui.settle().session.recipe == wb.preset("emg")


def test_window_python_and_command_line_give_the_same_samples_and_notices(ui, hummed, tmp_path, capsys):
    spoilt = np.where(np.abs(np.arange(len(hummed)) / FS - 5) < 1, 5.0, hummed)
    path = tmp_path / "two.csv"
    table = np.column_stack([np.arange(len(hummed)) / FS, spoilt, 0.5 * hummed])
    np.savetxt(path, table, "%.5f", ",", header="Time (s),II (mV),V5 (mV)", comments="")
    ui.keys("Ctrl+1")
    ui.open(path)
    ui.document.set_view(seconds=40.0)
    frame, result = ui.settle(), wb.Session(path).clean("II")
    assert cli.main(["clean", str(path), "-o", str(tmp_path / "out.mat")]) == 0
    assert np.array_equal(frame.own_lane.cleaned.between(0, 40), result.signal)
    assert np.allclose(wb.read(tmp_path / "out.mat").channels[0].read(), result.signal, atol=1e-6)
    assert frame.notices == result.notices
    assert [each.span for each in frame.own_lane.unreadable] == [pytest.approx((4, 6), abs=0.3)]
    said, panel = capsys.readouterr().err, ui.window.layouts.docks["notices"].findChild(QLabel)
    for line in in_words(result.notices):
        assert line in said
        assert line in panel.text()
