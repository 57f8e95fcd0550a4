"""Leads and waves stay in sight, with a name that can be read and a scale."""

from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtGui import QFontMetricsF

from tests.gui.conftest import FS
from workbench import Recipe
from workbench.engine.stages.beat_gate import BeatGate
from workbench.gui.traces import lane_names
from workbench.gui.traces.mark_bands import set_apart
from workbench.gui.traces.trace_captions import above_warnings
from workbench.lab.synthetic import synthetic_ecg

ECG = synthetic_ecg(20, FS)[0]


@pytest.fixture
def names(ui, monkeypatch):
    """Paints the traces, and returns each name of a lane with its box."""
    written, write = [], lane_names.write

    def record(painter, colour, at, text, **options):
        written.append((text, painter.transform().mapRect(write(painter, colour, at, text, **options))))

    def painted():
        ui.finish()
        written.clear()
        ui.traces.words()
        return written

    monkeypatch.setattr(lane_names, "write", record)
    return painted


def test_two_leads_are_named_beside_the_plot_and_have_a_scale_at_any_size(ui, show, names):
    for size in (1.0, 1.3, 1.6):
        show(MLII=size * ECG, V5=size * ECG)
        ui.document.set_view(layout="leads")
        assert [text for text, box in names() if 0 <= box.left() < 20] == ["MLII (mV)", "V5 (mV)"]
        assert len(ui.traces.main.getAxis("left")._tickLevels[0]) >= 4


def test_no_trace_runs_through_a_name_of_the_twelve(ui, show, names):
    show(**dict.fromkeys(("I", "II", "V1", "V2", "V3", "V4", "V5", "V6"), ECG))
    for start in np.arange(0, 0.9, 0.15):
        ui.document.set_view(layout="twelve", start=start)
        for (text, box), lane in zip(names(), ui.frame.lanes, strict=True):
            x, y = ui.canvas.x(lane.cleaned.time), ui.canvas.y(lane.cleaned.value, lane)
            assert not ((x > box.left()) & (x < box.right()) & (y < box.center().y())).any(), text
            assert lane.start > start or box.right() < ui.canvas.area.left()


def test_the_letters_of_close_waves_do_not_overprint(ui):
    metrics = QFontMetricsF(ui.traces.theme.plot_font())
    placed = sorted(set_apart([(100, "P"), (110, "QRS"), (140, "T")], metrics))
    assert [name for _, name in placed] == ["P", "QRS", "T"]
    assert all(
        left + metrics.horizontalAdvance(name) < right for (left, name), (right, _) in pairwise(placed)
    )


@pytest.mark.parametrize("paper", [False, True])
@pytest.mark.parametrize("layout", ["overlaid", "stacked", "leads", "twelve"])
def test_no_warning_covers_a_trace(ui, show, layout, paper):
    show(**dict.fromkeys(("I", "II", "V1", "V2", "V3", "V4", "V5", "V6"), ECG / 2))
    ui.document.set_recipe("Gate", Recipe(modulation=BeatGate()))
    ui.document.set_view(layout=layout, paper=paper)
    ui.finish()
    lowest = max(ui.canvas.y(lane.cleaned.known().min(), lane) for lane in ui.frame.lanes)
    assert lowest < above_warnings(ui.canvas) < ui.canvas.area.bottom() - 10
