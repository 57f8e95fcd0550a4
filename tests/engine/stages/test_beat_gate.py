import numpy as np
import pytest

import workbench as wb
from workbench.dsp.beat_gate import beat_gate
from workbench.lab.synthetic import synthetic_ecg
from workbench.model import Marks

FS = 250


def test_a_qrs_is_kept_and_the_rest_is_turned_down_about_the_baseline():
    swing = np.sin(2 * np.pi * 10 * np.arange(3000) / FS)
    gated = beat_gate(
        7 + swing, FS, Marks(["QRS", "T"], [1000, 1200], [1010, 1220], [1025, 1240]), 0.25, 0.08
    )
    assert gated[1000:1026] == pytest.approx(7 + swing[1000:1026])
    assert gated[1050:2500] == pytest.approx(7 + 0.25 * swing[1050:2500], abs=2e-3)


def test_a_beat_outside_the_block_still_fades_into_it():
    x, marks = np.tile([1.0, -1.0], 1000), Marks(["QRS"], [980], [990], [998])
    whole, part = beat_gate(x, FS, marks, 0, 0.08), beat_gate(x[1000:], FS, marks.shifted(-1000), 0, 0.08)
    assert part[:30] == pytest.approx(whole[1000:1030], abs=0.01)


def test_marks_paint_no_beats():
    _, marks = synthetic_ecg(20, FS)
    noise = np.random.default_rng(0).normal(size=20 * FS)
    assert np.ptp(wb.clean(np.ones(20 * FS), FS, "wearable", marks).signal) < 1e-9
    assert np.abs(wb.clean(noise, FS, "wearable", marks).signal).max() < np.abs(noise).max()


def test_the_preset_leaves_a_pause_empty_and_keeps_the_unit():
    x, marks = synthetic_ecg(30, FS)
    t_ends = marks.only("T").offset
    start, stop = t_ends[14] + 10, t_ends[18] + 10
    x[start:stop] = x[start]
    x += 0.1 * np.random.default_rng(0).normal(size=len(x))
    out = wb.clean(1000 * x, FS, "wearable")
    assert len(wb.delineate(out.signal, FS).only("QRS")) == len(marks.only("QRS")) - 4
    assert np.ptp(out.signal[start:stop]) < 200 < 1000 < np.ptp(out.signal) < 2000
    assert any("Not for morphology" in note for note in out.notes)
