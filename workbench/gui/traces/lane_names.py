"""The name of each lane: beside the plot if it fits there, or else where no trace runs, and under them."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QFontMetricsF, QPainter

from workbench.gui.frames.frame import Lane
from workbench.gui.plots.captions import write
from workbench.gui.style.figures import unit_name
from workbench.gui.traces.canvas import Canvas
from workbench.model.leads import standard_lead
from workbench.session.session import Session

MARGIN_LINES = 2.7
"""The room left of the plot, where the axis of more than two rows has no numbers."""
AXIS_TITLE_LINES = 3.8
"""How far left of the plot the title of its axis stands."""


def lane_name(session: Session, channel: int) -> str:
    """Return a channel's usual name, starred if it is derived, and saying so if it is upside down."""
    name = session.signals.channels[channel].name
    if short := standard_lead(name):
        name = short + "*" * (channel >= len(session.source.recording.channels))
    return name + " inverted" * (channel in session.work.inverted)


def axis_titles(canvas: Canvas) -> list[str]:
    """Return a title for each of two lanes, whose axes have numbers; none if a name is too long for one."""
    lanes, session = canvas.frame.lanes, canvas.frame.session
    if len(lanes) != 2:
        return []
    titles = [f"{lane_name(session, lane.channel)} ({unit_name(session.channel.unit)})" for lane in lanes]
    longest = max(map(QFontMetricsF(canvas.theme.plot_font(bold=True)).horizontalAdvance, titles))
    return titles if longest < min(canvas.lane_area(lane).height() for lane in lanes) else []


def paint_lane_names(painter: QPainter, canvas: Canvas) -> None:
    frame, theme, session = canvas.frame, canvas.theme, canvas.frame.session
    metrics = QFontMetricsF(theme.plot_font(bold=True))
    line = metrics.height()
    if session.view.layout == "stacked":
        _paint_row_names(painter, canvas, line)
    if len(frame.lanes) == 1:
        return
    rows = canvas.arrangement.rows
    one_column, titles = rows == len(frame.lanes), axis_titles(canvas)
    for lane in frame.lanes:
        area, name, current = canvas.lane_area(lane), lane_name(session, lane.channel), lane is frame.own_lane
        painter.setFont(theme.plot_font(bold=current))
        colour, baseline = theme.accent if current else theme.text, canvas.y(canvas.band(lane).level, lane)
        if titles:
            painter.save()
            painter.translate(canvas.area.left() - AXIS_TITLE_LINES * line, area.center().y())
            painter.rotate(-90)
            write(painter, colour, QPointF(), titles[lane.row], anchor=0.5)
            painter.restore()
            continue
        width, leftmost = metrics.horizontalAdvance(name), lane.start <= session.view.start
        if leftmost and rows > 2 and width < MARGIN_LINES * line:
            write(painter, colour, QPointF(canvas.area.left() - 4, baseline), name, anchor=1)
            continue
        half_row = canvas.arrangement.pitch * canvas.pixels_per_unit / 2
        y = max(area.top(), baseline - half_row) + min(0.8 * line, area.height() / 3)
        if one_column and canvas.arrangement.pixels_per_mm:
            y = max(y, baseline - canvas.pixels_per_unit - 0.8 * line)
        left = _clear_of_traces(canvas, lane, QRectF(area.left() + 5, y - 0.4 * line, width, 0.8 * line))
        write(painter, colour, QPointF(left, y), name, fill=theme.background)
        if not leftmost:
            # A bar through the baseline would pass for a pacing spike.
            painter.setPen(theme.pen(theme.text, 2))
            for near, far in ((-0.5 * line, -1.2 * line), (0.5 * line, 1.2 * line)):
                painter.drawLine(QLineF(area.left(), baseline + near, area.left(), baseline + far))


def _clear_of_traces(canvas: Canvas, lane: Lane, box: QRectF) -> float:
    """Return the left of a box moved right until no trace crosses it; unmoved if that takes half the lane."""
    crossings = []
    for other in canvas.frame.lanes:
        if abs(other.row - lane.row) <= 1 and other.start <= lane.start < other.stop:
            curve = other.cleaned
            top, bottom = canvas.value_at(box.top(), other), canvas.value_at(box.bottom(), other)
            ends = curve.value[:-1], curve.value[1:]
            crossings.append(curve.time[1:][(np.minimum(*ends) < top) & (np.maximum(*ends) > bottom)])
    taken = canvas.x(0) + np.sort(np.concatenate(crossings)) * canvas.pixels_per_second
    lefts = np.arange(box.left(), canvas.lane_area(lane).center().x(), 2)
    free = np.searchsorted(taken, lefts - 3) == np.searchsorted(taken, lefts + box.width() + 3)
    return float(lefts[free][0]) if free.any() else box.left()


def _paint_row_names(painter: QPainter, canvas: Canvas, line: float) -> None:
    """On paper the rows can be far taller than their traces, so the names stand on the calibration pulses."""
    for row, name in enumerate((canvas.frame.session.source.raw_label, "Cleaned")):
        area = canvas.row_area(row)
        y = area.bottom() - 0.7 * line
        if canvas.arrangement.pixels_per_mm:
            pulse = canvas.y(canvas.band().level + 1) - (1 - row) * area.height()
            y = min(max(pulse - line, area.top() + 0.8 * line), y)
        write(painter, canvas.theme.text, QPointF(area.left() + 6, y), name, fill=canvas.theme.background)
