"""The signal itself: raw against cleaned, in one lane or many."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QWheelEvent

from workbench.engine.wave_weights import REFERENCE_FS
from workbench.gui.background.live import Live
from workbench.gui.frames.frame import Frame, Polyline
from workbench.gui.plots import captions
from workbench.gui.plots.data import Data, signal_rows
from workbench.gui.plots.figure_painter import FIGURE
from workbench.gui.plots.line import Line
from workbench.gui.plots.plot_view import PlotView
from workbench.gui.plots.ticks import Ticks, time_axis, value_ticks
from workbench.gui.state.document import Document
from workbench.gui.style.figures import unit_name
from workbench.gui.style.theme import translucent
from workbench.gui.traces import trace_captions
from workbench.gui.traces.arrangement import arrange
from workbench.gui.traces.canvas import Canvas
from workbench.gui.traces.lane_names import axis_titles, lane_name, paint_lane_names
from workbench.gui.traces.mark_bands import paint_marks, paint_selection
from workbench.gui.traces.paper import paint_paper
from workbench.gui.traces.pointer import Pointer
from workbench.gui.traces.strips import LINES_HIGH, RemovedStrip, WeightStrip
from workbench.gui.traces.unreadable import paint_unreadable
from workbench.model.notice import in_words

CROWDED_ROWS = 6
SELECTION_WAITS_MS = 80

CanvasPainting = Callable[[QPainter, Canvas], None]


class TraceView(PlotView):
    """Draws frames. Features add to the picture with `add_painting` and to the mouse with `pointer.tools`."""

    def __init__(self, document: Document, live: Live) -> None:
        super().__init__(document, "Traces")
        self.canvas: Canvas | None = None
        self._frame: Frame | None = None
        """As it came; that of a figure's canvas lacks the ghost."""
        self.flipped = False
        """Whether the raw signal is shown alone."""
        self._raw_apart = self._crowded = False
        self._covered = 0.0
        """The pixels that are kept free for warnings."""
        self.pointer = Pointer(document, self.viewport())
        self.main = self.add_plot()
        self.raw = self.add_curve(self.main, lambda t: t.pen(trace_captions.raw_colour(t, self._raw_apart)))
        self.truth = self.add_curve(self.main, lambda t: t.pen(t.truth))
        self.pinned = self.add_curve(self.main, lambda t: t.pen(t.pinned))
        self.before = self.add_curve(self.main, lambda t: t.pen(translucent(t.ghost, 0.8)))
        self.cleaned = self.add_curve(self.main, lambda t: t.pen(t.cleaned, 1 if self._crowded else 1.4))
        self.removed = RemovedStrip(self, 1)
        self.weights = WeightStrip(self, 2)
        self._live = live
        self._selection_timer = QTimer(self, singleShot=True, interval=SELECTION_WAITS_MS)
        self._selection_timer.timeout.connect(self.redraw)
        self._subject: tuple[object, ...] = ()
        self._time_ticks: Ticks = []
        self._value_ticks: Ticks = []
        self._axes: tuple[object, ...] = ()
        self._captions_from = len(self.over)
        for painting in (self._paint_grid, paint_paper, paint_marks, self._paint_selection, paint_lane_names):
            self.add_painting(painting, under=True)
        self.over.append(partial(self._with_canvas, self._paint_captions))
        self.setMinimumHeight(200)
        self.data.append(self._data)
        self.restyle()
        live.framed.connect(self.draw)
        live.stale_changed.connect(self.redraw)
        document.selection_changed.connect(self._show_selection)
        document.opened.connect(self._clear)
        self.main.vb.sigResized.connect(self._resized, Qt.ConnectionType.QueuedConnection)

    @property
    def least_lines(self) -> float:
        rows = self.canvas.arrangement.rows if self.canvas else 1
        return 4 + max(7, 1.2 * rows) + LINES_HIGH * (self.removed.shown + self.weights.shown)

    def add_painting(self, painting: CanvasPainting, *, under: bool = False) -> None:
        """Paint something on every frame, under the curves or between them and the captions."""
        if under:
            self.under.append(partial(self._with_canvas, painting))
        else:
            self.over.insert(self._captions_from, partial(self._with_canvas, painting))

    def flip(self, to_raw: bool) -> None:
        self.flipped = to_raw
        self._draw_again()

    def restyle(self) -> None:
        super().restyle()
        self._axes = ()
        self._draw_again()

    def draw(self, frame: Frame) -> None:
        if not frame.lanes:
            self._clear()
            return
        self._frame = frame
        if self.theme is FIGURE:
            frame = replace(frame, before=Polyline(), change=Polyline())
        session, view = frame.session, frame.session.view
        self._stack_plots(view.show_removed, view.show_weights)
        subject = session.signals, view.layout, [lane.channel for lane in frame.lanes]
        before = self.canvas.arrangement.bands if self.canvas and subject == self._subject else ()
        area = self.area(self.main)
        covered = trace_captions.warnings_height(frame, area, self.theme)
        last = self.canvas if before else None
        if last and last.area == area and last.frame.session.before is session.before:
            covered = max(covered, self._covered)  # the scale holds still through a drag, and in paging
        self._covered = min(covered, area.height() / 2)
        arrangement = arrange(frame, area.width(), area.height(), before, self._covered)
        self.canvas, self._subject = Canvas(frame, arrangement, area, self.theme), subject
        self._set_curves(self.canvas)
        self._set_axes(self.canvas)
        for strip in (self.removed, self.weights):
            if strip.shown:
                strip.draw(frame)
        for plot in self.plots:  # a new range that is left for the painting to apply causes a second one
            plot.vb.prepareForPaint()
        self._selection_timer.stop()
        self.redraw()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.canvas:
            self.pointer.press(event, self.canvas)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.canvas:
            self.hovered.emit(self.pointer.move(event, self.canvas))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.canvas:
            self.pointer.release(event, self.canvas)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.canvas:
            self.pointer.wheel(event, self.canvas)

    def _show_selection(self) -> None:
        """A dragged mark is painted with the frame that it causes, unless that is slow to come."""
        if self._live.settled:
            self.redraw()
        elif not self._selection_timer.isActive():
            self._selection_timer.start()

    def _draw_again(self) -> None:
        if self._frame:
            self.draw(self._frame)

    def _clear(self) -> None:
        self.canvas = self._frame = None
        for curve in (
            self.raw,
            self.truth,
            self.pinned,
            self.before,
            self.cleaned,
            self.removed.curve,
            self.removed.change,
            self.weights.curve,
        ):
            curve.hide()
        self.redraw()

    def _resized(self) -> None:
        if self.canvas and self.canvas.area != self.area(self.main):
            self._draw_again()
        columns = max(round(self.area(self.main).width() * self.devicePixelRatioF() / 100), 2) * 100
        if columns != self._live.columns and self.theme is not FIGURE:
            self._live.columns = columns
            self._live.refresh()

    def _stack_plots(self, removed: bool, weights: bool) -> None:
        """Show the strips that are wanted, with the time axis under the lowest plot."""
        if self._axes and (removed, weights) == (self.removed.shown, self.weights.shown):
            return
        self.removed.set_shown(removed)
        self.weights.set_shown(weights)
        lowest = self.weights.plot if weights else self.removed.plot if removed else self.main
        for plot in self.plots:
            plot.showAxis("bottom", plot is lowest)
            plot.getAxis("bottom").setHeight(2.5 * self.line_height if plot is lowest else 0)
            if plot is not self.main:
                plot.setFixedHeight((LINES_HIGH + 2.5 * (plot is lowest)) * self.line_height)
        self._axes = ()
        self.ci.layout.activate()

    def _set_curves(self, canvas: Canvas) -> None:
        frame, view = canvas.frame, canvas.frame.session.view
        placed = list(zip(frame.lanes, canvas.arrangement.placements, strict=True))
        own = next(placement for lane, placement in placed if lane is frame.own_lane)
        apart = self.flipped or view.layout == "stacked"
        pens = apart, canvas.arrangement.rows > CROWDED_ROWS
        if pens != (self._raw_apart, self._crowded):
            self._raw_apart, self._crowded = pens
            self.renew_pens()
        with_raw = apart or view.show_raw or len(frame.pending)
        _join(self.raw, [(lane.raw, placement.raw) for lane, placement in placed if with_raw])
        for item, parts in (
            (self.cleaned, [(lane.cleaned, placement.cleaned) for lane, placement in placed]),
            (self.pinned, [(frame.pinned, own.cleaned)]),
            (self.before, [(frame.before, own.cleaned)]),
            (self.truth, [(frame.truth, own.cleaned)]),
        ):
            _join(item, [] if self.flipped else parts)

    def _set_axes(self, canvas: Canvas) -> None:
        session, arrangement, line = canvas.frame.session, canvas.arrangement, self.line_height
        amplitude = f"Amplitude ({unit_name(session.channel.unit)})"
        self.title_axis(self.main.getAxis("left"), "" if axis_titles(canvas) else amplitude)
        state = arrangement, session.duration, session.channel.unit, canvas.area
        if state == self._axes:
            return
        self._axes = state
        time = time_axis(
            session.view.start, session.view.stop, session.duration, canvas.area.width() / (6 * line)
        )
        self._time_ticks, self._value_ticks = time.ticks, _row_ticks(canvas, 2.2 * line)
        self.main.setYRange(0, arrangement.height, padding=0)
        self.main.getAxis("left").setTicks([self._value_ticks])
        for plot in self.plots:
            plot.setXRange(arrangement.left, arrangement.right, padding=0)
            if plot.getAxis("bottom").isVisible():
                plot.getAxis("bottom").setTicks([time.ticks])
                self.title_axis(plot.getAxis("bottom"), time.title)

    def _data(self) -> Data:
        if not self.canvas:
            return
        frame, session = self.canvas.frame, self.canvas.frame.session
        own, unit = frame.own_lane, session.channel.unit
        for lane in (lane for lane in frame.lanes if lane is own or lane.channel != own.channel):
            lead = lane_name(session, lane.channel)
            curves = {self.raw_label: lane.raw, "Cleaned": lane.cleaned}
            if lane is own:
                curves |= {"Removed": frame.removed} if self.removed.shown else {}
                curves |= {"Pinned": frame.pinned, "Before": frame.before, "Truth (same mean)": frame.truth}
            for name, curve in curves.items():
                yield from signal_rows(curve, unit, Lead=lead, Series=name)
            yield from in_words(lane.unreadable)
        if self.weights.shown and len(frame.weights.known()):
            yield f"λ is stated as at {REFERENCE_FS:g} Hz; an automatic one has its typical value in view."
            lead = lane_name(session, own.channel)
            yield from signal_rows(frame.weights, "", "λ", Lead=lead, Series=self.weights.title)

    def _with_canvas(self, painting: CanvasPainting, painter: QPainter) -> None:
        if self.canvas:
            painting(painter, self.canvas)

    def _paint_grid(self, painter: QPainter, canvas: Canvas) -> None:
        area = canvas.area
        heights = [area.bottom() - value * canvas.pixels_per_unit for value, _ in self._value_ticks]
        lines = [QLineF(area.left(), y, area.right(), y) for y in heights]
        for each in [area] + [self.area(strip.plot) for strip in (self.removed, self.weights) if strip.shown]:
            lines += [
                QLineF(canvas.x(t), each.top(), canvas.x(t), each.bottom()) for t, _ in self._time_ticks
            ]
        painter.setPen(QColor(self.theme.grid))
        painter.drawLines(lines)

    def _paint_selection(self, painter: QPainter, canvas: Canvas) -> None:
        if self.document.selection and self.theme is not FIGURE:
            paint_selection(painter, canvas, self.document.selection)

    def _paint_captions(self, painter: QPainter, canvas: Canvas) -> None:
        paint_unreadable(painter, canvas)
        trace_captions.paint_legend(painter, canvas, self.flipped)
        trace_captions.paint_scale_bar(painter, canvas)
        trace_captions.paint_pending(painter, canvas)
        if self._live.stale:
            lowest = max(self.area(plot).bottom() for plot in self.plots if plot.isVisible())
            captions.veil(painter, self.theme, canvas.area.adjusted(0, 0, 0, lowest - canvas.area.bottom()))
        trace_captions.paint_warnings(painter, canvas)


def _join(item: Line, parts: Iterable[tuple[Polyline, float]]) -> None:
    """Draw several curves, each lifted by its own amount, as one item."""
    pieces = [(curve, lift) for curve, lift in parts if len(curve.time)]
    time = [piece for curve, _ in pieces for piece in (curve.time, curve.time[-1:])]
    value = [piece for curve, lift in pieces for piece in (curve.value + lift, np.full(1, np.nan))]
    item.set_points(np.concatenate([[], *time])[:-1], np.concatenate([[], *value])[:-1])


def _row_ticks(canvas: Canvas, least_pixels: float) -> Ticks:
    """Return ticks with each row's true values, if there are only one or two rows."""
    arrangement, ticks = canvas.arrangement, []
    lifts = [placement.cleaned for placement in arrangement.placements]
    if canvas.frame.session.view.layout == "stacked":
        lifts.insert(0, arrangement.placements[0].raw)
    if len(lifts) > 2:
        return []
    edge = 0.2 * least_pixels / canvas.pixels_per_unit
    for row, lift in enumerate(reversed(lifts)):
        foot = arrangement.below + row * arrangement.pitch - lift
        low, high = foot + edge, foot + arrangement.pitch - edge
        if high > low:
            most = (high - low) * canvas.pixels_per_unit / least_pixels
            values = value_ticks(low, high, max(most, 3))
            values = values if len(values) > 1 else value_ticks(low, high, 5)  # one number gives no scale
            ticks += [(value + lift, text) for value, text in values]
    return ticks
