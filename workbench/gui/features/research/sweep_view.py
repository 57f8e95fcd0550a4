"""A measure against a parameter. A click or a key picks one of the points."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter

from workbench.engine.parameters import Parameter, Value
from workbench.gui.plots import captions
from workbench.gui.plots.captions import Key
from workbench.gui.plots.data import Data, heading
from workbench.gui.plots.plot_view import PlotView
from workbench.gui.plots.ticks import Ticks, value_ticks
from workbench.gui.state.document import Document
from workbench.gui.style.figures import compact, unit_name
from workbench.gui.style.recipe_words import value_in_words
from workbench.lab.scores import Measure
from workbench.lab.sweep import Point, sweep_values

_STEPS = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}


class SweepResult(NamedTuple):
    parameter: Parameter
    measure: Measure
    points: tuple[Point, ...]

    @property
    def numeric(self) -> bool:
        return self.parameter.kind in ("number", "integer")

    @property
    def best(self) -> Point | None:
        known = [point for point in self.points if math.isfinite(point.score) and self.measure.better]
        return max(known, key=lambda point: self.measure.better * point.score, default=None)

    def place(self, value: Value) -> float:
        """Return where a value lies along the axis, from 0 to 1 like its slider."""
        if self.numeric:
            return self.parameter.fraction(float(value or 0))
        options = sweep_values(self.parameter)
        return (options.index(value) + 0.5) / len(options)

    def ticks(self) -> Ticks:
        parameter = self.parameter
        if not self.numeric:
            return [(self.place(each), value_in_words(parameter, each)) for each in sweep_values(parameter)]
        values = [value for value, _ in value_ticks(parameter.low, parameter.high, 7)]
        if parameter.log:
            powers = range(math.floor(math.log10(parameter.low)), math.ceil(math.log10(parameter.high)) + 1)
            factors = (1, 2, 5) if len(powers) <= 4 else (1,)
            values = [f * 10.0**p for p in powers[:: math.ceil(len(powers) / 7)] for f in factors]
        return [(self.place(v), compact(v)) for v in values if parameter.low <= v <= parameter.high]

    @property
    def best_title(self) -> str:
        """Without a truth the highest score may well be the most distorted signal."""
        return "Best" if self.measure.needs_truth else "Highest"

    def in_words(self, point: Point) -> str:
        return f"{compact(point.score)} at {value_in_words(self.parameter, point.value)}"


class SweepView(PlotView):
    picked = Signal(object, object)
    """A `Point` and the gesture."""

    def __init__(self, document: Document) -> None:
        super().__init__(document, "Sweep")
        self.swept: SweepResult | None = None
        self.current: Value = None
        self.outdated, self.notice = False, ""
        self.plot = self.add_plot()
        self.plot.setXRange(0, 1, padding=0.03)
        self.curve = self.add_curve(self.plot, lambda theme: theme.pen(theme.cleaned))
        self._gesture: object = None
        self.over.append(self._paint)
        self.setToolTip("Click a point, or press Left or Right, to set the slider. Enter takes the best.")
        self.data.append(self._data)
        self.restyle()

    def draw(self, swept: SweepResult | None) -> None:
        self.swept = swept
        x = np.array([swept.place(point.value) for point in swept.points] if swept else [])
        y = np.array([point.score for point in swept.points] if swept else [])
        y[np.isinf(y)] = np.nan
        self.curve.set_points(x, y if swept and swept.numeric else y * np.nan)
        for axis in map(self.plot.getAxis, ("left", "bottom")):
            axis.setTicks([[]])
            if not swept:
                self.title_axis(axis, "")
        if swept:
            unit = f" ({swept.parameter.unit})" if swept.parameter.unit else ""
            self.title_axis(self.plot.getAxis("bottom"), swept.parameter.label + unit)
            self.plot.getAxis("bottom").setTicks([swept.ticks()])
            left = swept.measure.title(unit_name(self.document.session.channel.unit))
            self.title_axis(self.plot.getAxis("left"), left)
        if len(known := y[np.isfinite(y)]):
            room = max(0.12 * np.ptp(known), 0.002 * np.abs(known).max()) or 1.0
            low, high = known.min() - room, known.max() + room
            self.plot.setYRange(low, high, padding=0)
            self.plot.getAxis("left").setTicks([value_ticks(low, high, 5)])
        self.redraw()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and _step(event):
            event.accept()  # or the window would scroll the traces
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        swept, step = self.swept, _step(event)
        if swept and step:
            here = 0.5 if self.current is None else swept.place(self.current)
            beyond = [point for point in swept.points[::step] if step * (swept.place(point.value) - here) > 0]
            self._pick(beyond[0] if beyond else None)
        elif swept and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._pick(swept.best)
        else:
            event.ignore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.area(self.plot).contains(event.position()):
            self._gesture = object()
            self._pick(self._nearest(event.position()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.swept and (point := self._nearest(event.position())):
            self.hovered.emit(f"{self.swept.measure.label} {self.swept.in_words(point)}")
            if self._gesture:
                self._pick(point)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._gesture = None

    def _pick(self, point: Point | None) -> None:
        if point and not self.outdated:
            self.picked.emit(point, self._gesture)

    def _nearest(self, pixel: QPointF) -> Point | None:
        if (swept := self.swept) is None:
            return None
        x = self.value_at(self.plot, pixel).x()
        return min(swept.points, key=lambda point: abs(swept.place(point.value) - x), default=None)

    def _data(self) -> Data:
        if (swept := self.swept) and not self.notice:
            parameter, values = swept.parameter, [point.value for point in swept.points]
            settings = values if swept.numeric else [value_in_words(parameter, each) for each in values]
            measure = swept.measure.title(unit_name(self.document.session.channel.unit))
            scores = [point.score for point in swept.points]
            yield {heading(parameter.title, parameter.unit): np.array(settings), measure: scores}

    def _paint(self, painter: QPainter) -> None:
        area, theme, swept = self.area(self.plot), self.theme, self.swept
        if self.notice:
            captions.notice(painter, theme, area, self.notice)
        if swept is None or self.notice:
            return
        keys, best = [], swept.best
        if self.current is not None:
            x = self.pixel_of(self.plot, swept.place(self.current)).x()
            painter.setPen(theme.pen(theme.accent, 1, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
            keys.append(Key(f"Now at {value_in_words(swept.parameter, self.current)}", theme.accent))
        if best:
            keys.append(Key(f"{swept.best_title} {swept.in_words(best)}", theme.removed, filled=True))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        for point in (point for point in swept.points if math.isfinite(point.score)):
            radius = (4 if point is best or not swept.numeric else 2) * theme.scale
            painter.setBrush(QColor(theme.removed if point is best else theme.cleaned))
            painter.drawEllipse(
                self.pixel_of(self.plot, swept.place(point.value), point.score), radius, radius
            )
        captions.legend(painter, theme, area, keys)
        if swept.points:
            captions.banners(
                painter, area, swept.points[0].recipe.cautions, theme.warning, theme.warning_fill
            )
        if self.outdated:
            captions.veil(painter, theme, area)


def _step(event: QKeyEvent) -> int:
    plain = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
    return _STEPS.get(event.key(), 0) if plain else 0
