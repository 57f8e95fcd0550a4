"""The narrow plots beneath the traces: what was removed, and the weight λ(t)."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from workbench.gui.frames.frame import Frame, Polyline
from workbench.gui.plots import captions
from workbench.gui.plots.plot_view import PlotView
from workbench.gui.plots.ticks import Ticks, round_step, value_ticks
from workbench.gui.style.figures import compact, unit_name
from workbench.gui.traces.arrangement import steady_range
from workbench.gui.traces.lane_names import lane_name

LINES_HIGH = 4.2


class Strip:
    """A curve of the current channel under a title."""

    nothing = ""

    def __init__(self, view: PlotView, row: int) -> None:
        self._view, self._empty, self.title = view, False, ""
        self.plot, self.row = view.add_plot(row), row
        self.curve = view.add_curve(self.plot, lambda theme: theme.pen(self.colour))
        self.shown = True
        self._range: tuple[float, float] | None = None
        self.plot.layout.setContentsMargins(1, 8, 1, 1)
        view.over.append(self._paint)

    @property
    def colour(self) -> str:
        raise NotImplementedError

    def set_shown(self, shown: bool) -> None:
        if shown != self.shown:
            self.shown = shown
            layout = self._view.ci.layout
            layout.addItem(self.plot, self.row, 0) if shown else layout.removeItem(self.plot)
            self.plot.setVisible(shown)

    def draw(self, frame: Frame) -> None:
        session, curve = frame.session, self._curve(frame)
        self.title = self._name(frame) + f" · {lane_name(session, session.view.channel)}" * (
            len(frame.lanes) > 1
        )
        known = curve.known()
        self._empty = not len(known) and not len(frame.pending)
        self.curve.set_points(curve.time, curve.value)
        if self._empty and self._range:
            self._range = None
            self.plot.getAxis("left").setTicks([[]])
        if len(known):
            wanted = steady_range(float(known.min()), float(known.max()), self._range)
            if wanted != self._range:
                self._range = wanted
                self.plot.setYRange(*wanted, padding=0)
                self.plot.getAxis("left").setTicks([self._ticks(*wanted)])
        self._view.title_axis(self.plot.getAxis("left"), self._unit(frame))

    def _name(self, frame: Frame) -> str:
        raise NotImplementedError

    def _curve(self, frame: Frame) -> Polyline:
        raise NotImplementedError

    def _unit(self, frame: Frame) -> str:
        return unit_name(frame.session.channel.unit)

    def _ticks(self, low: float, high: float) -> Ticks:
        ticks = value_ticks(low, high, 3)
        return ticks if len(ticks) > 1 else value_ticks(low, high, 5)[::2]

    def _paint(self, painter: QPainter) -> None:
        if self.shown:
            theme, area = self._view.theme, self._view.area(self.plot)
            corner = area.topLeft() + QPointF(6, self._view.line_height / 2 - 2)
            captions.write(painter, self.colour, corner, self.title, fill=theme.background)
            if self._empty:
                captions.notice(painter, theme, area, self.nothing)


class RemovedStrip(Strip):
    """Raw minus cleaned, and over it what the last edit did, magnified so that a few microvolts show."""

    def __init__(self, view: PlotView, row: int) -> None:
        super().__init__(view, row)
        self.change = view.add_curve(self.plot, lambda theme: theme.pen(theme.ghost, 1.4))
        self.change_title = ""

    @property
    def colour(self) -> str:
        return self._view.theme.removed

    def draw(self, frame: Frame) -> None:
        super().draw(frame)
        low, high = self._range or (0.0, 0.0)
        largest = frame.largest_change
        self.change_title, shown = "", Polyline()
        if largest > 0 and high > low:
            factor = round_step((high - low) / 5 / largest)
            self.change_title = f"Last edit × {compact(factor)}"
            shown = Polyline(frame.change.time, (low + high) / 2 + factor * frame.change.value)
        self.change.set_points(shown.time, shown.value)

    def _name(self, frame: Frame) -> str:
        return "Removed"

    def _curve(self, frame: Frame) -> Polyline:
        return frame.removed

    def _paint(self, painter: QPainter) -> None:
        super()._paint(painter)
        if self.shown and self.change_title:
            theme = self._view.theme
            corner = self._view.area(self.plot).topRight() + QPointF(-6, self._view.line_height / 2 - 2)
            captions.write(painter, theme.ghost, corner, self.change_title, anchor=1, fill=theme.background)


class WeightStrip(Strip):
    """The smoothing weight that the marks produce, on a logarithmic scale."""

    nothing = "Shown for a smoother that follows the marks, over two minutes or less."

    @property
    def colour(self) -> str:
        return self._view.theme.accent

    def _name(self, frame: Frame) -> str:
        smoother = frame.session.recipe.smoothing
        equivalent = smoother and any(each.equivalent for each in smoother.parameters().values())
        return "Equivalent λ(t), not applied" if equivalent else "Weight λ(t)"

    def _curve(self, frame: Frame) -> Polyline:
        return Polyline(frame.weights.time, np.log10(frame.weights.value))

    def _unit(self, frame: Frame) -> str:
        return "λ"

    def _ticks(self, low: float, high: float) -> Ticks:
        return [(power, compact(10**power, 2)) for power, _ in super()._ticks(low, high)]
