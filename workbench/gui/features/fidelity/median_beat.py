"""Raw and cleaned median beats overlaid."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from workbench.analysis.fidelity import AFTER_SECONDS, BEFORE_SECONDS, Fidelity
from workbench.gui.background.live import Live
from workbench.gui.plots import captions
from workbench.gui.plots.captions import Key
from workbench.gui.plots.data import Data, heading
from workbench.gui.plots.plot_view import PlotView
from workbench.gui.plots.ticks import value_ticks
from workbench.gui.state.document import Document
from workbench.gui.style.figures import unit_name
from workbench.gui.traces.arrangement import steady_range

TIP = "The median of the commonest kind of beat in view, before and after cleaning"


class MedianBeatView(PlotView):
    def __init__(self, document: Document, live: Live) -> None:
        super().__init__(document, "Fidelity")
        self.plot = self.add_plot(bottom="ms from QRS")
        self.raw = self.add_curve(self.plot, lambda theme: theme.pen(theme.raw, 2.6))
        self.cleaned = self.add_curve(self.plot, lambda theme: theme.pen(theme.cleaned, 1.2))
        self.plot.setXRange(-1000 * BEFORE_SECONDS, 1000 * AFTER_SECONDS, padding=0)
        self.plot.getAxis("bottom").setTicks([[(0, "0"), (400, "400")], [(-200, ""), (200, "")]])
        self._live = live
        self._found: Fidelity | None = None
        self._levels: tuple[float, float] | None = None
        self.over.append(self._paint_captions)
        self.data.append(self._data)
        self.restyle()
        self.setToolTip(TIP)
        live.stale_changed.connect(self.redraw)
        document.opened.connect(self._clear)

    def restyle(self) -> None:
        super().restyle()
        line = self.line_height
        self.ci.setContentsMargins(2, line + 5, 4, 0)
        self.plot.getAxis("left").setWidth(3.3 * line)
        self.setMinimumSize(round(9 * line), round(7 * line))

    def draw(self, found: Fidelity) -> None:
        self._found = found
        self.raw.set_points(1000 * found.time, found.raw)
        self.cleaned.set_points(1000 * found.time, found.cleaned)
        both = np.append(found.raw, found.cleaned)
        self._set_levels(steady_range(both.min(), both.max(), self._levels))
        self.title_axis(self.plot.getAxis("left"), unit_name(found.qrs_height.unit))
        self.redraw()

    def _set_levels(self, levels: tuple[float, float]) -> None:
        if levels != self._levels:
            self._levels = levels
            self.plot.setYRange(*levels, padding=0)
            self.plot.getAxis("left").setTicks([value_ticks(*levels, 4.5)])

    def _clear(self) -> None:
        self._levels = self._found = None

    def _data(self) -> Data:
        if found := self._found:
            amplitude = heading("Amplitude", found.qrs_height.unit)
            for name, beat in ((self.raw_label, found.raw), ("Cleaned", found.cleaned)):
                yield {"Series": name, "Time from QRS (ms)": 1000 * found.time, amplitude: beat}

    def _paint_captions(self, painter: QPainter) -> None:
        theme, area, whole = self.theme, self.area(self.plot), QRectF(self.viewport().rect())
        room = QRectF(whole.left() + 4, area.top(), whole.width() - 6, area.height())
        captions.legend(
            painter, theme, room, (Key(self.raw_label, theme.raw), Key("Cleaned", theme.cleaned)), ""
        )
        if self._live.stale:
            captions.veil(painter, theme, whole)
