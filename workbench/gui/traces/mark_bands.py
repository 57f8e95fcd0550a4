"""The visible P, QRS and T marks as translucent bands."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from workbench.gui.plots.captions import write
from workbench.gui.style.theme import translucent
from workbench.gui.traces.canvas import Canvas
from workbench.model import WAVES, Mark, Marks

OPACITY = 0.16
LEAST_BAND_PIXELS_PER_SECOND = 22
"""Narrower bands would only stripe the picture, so a ribbon stands for them."""
RIBBON_PIXELS = 4
LEAST_LEADER_PIXELS_PER_SECOND = 130
"""On paper that is magnified this much, a line leads from each end of a mark to the trace."""
LEAST_R_HANDLE_PIXELS = 28


def marked_area(canvas: Canvas) -> QRectF:
    """Return where marks are drawn: the current lane, or all lanes if they share marks and times."""
    session, area = canvas.frame.session, canvas.lane_area()
    if session.work.shared_marks is not None and len({lane.start for lane in canvas.frame.lanes}) == 1:
        area.setTop(canvas.area.top())
        area.setBottom(canvas.area.bottom())
    return area


def paint_marks(painter: QPainter, canvas: Canvas) -> None:
    frame, theme, area = canvas.frame, canvas.theme, marked_area(canvas)
    if not frame.session.view.show_marks:
        return
    metrics = QFontMetricsF(painter.font())
    painter.setClipRect(area)
    on_paper = canvas.arrangement.pixels_per_mm is not None  # which bands would muddy
    ribbon = on_paper or canvas.pixels_per_second < LEAST_BAND_PIXELS_PER_SECOND
    named = area.height() > 5 * metrics.height()
    if on_paper:
        area.setTop(ribbon_top(canvas, named * metrics.height()))
    edited_area = (
        _top(area).adjusted(0, 0, 0, RIBBON_PIXELS * ribbon).translated(0, -RIBBON_PIXELS * on_paper)
    )
    letters: list[tuple[float, str]] = []
    for wave in WAVES:
        marks = frame.marks.only(wave)
        colour, bands = theme.wave(wave), _bands(canvas, marks, _top(area) if ribbon else area)
        fill = translucent(colour, 0.7 if ribbon else OPACITY)
        _fill(painter, bands, fill)
        _fill(painter, _bands(canvas, frame.edited.only(wave), edited_area), QColor(colour))
        if on_paper and canvas.pixels_per_second >= LEAST_LEADER_PIXELS_PER_SECOND:
            _fill(painter, leaders(canvas, marks, area.top()), fill)
        # All are named or none, as a wave without its letter looks as if it had not been found.
        if named and sum(band.width() for band in bands) > 0.8 * metrics.horizontalAdvance(wave) * len(bands):
            letters += [(band.center().x(), wave) for band in bands]
    painter.setPen(QColor(theme.muted))
    for left, wave in set_apart(letters, metrics):
        painter.drawText(QPointF(left, area.top() + RIBBON_PIXELS + metrics.ascent()), wave)


def set_apart(letters: list[tuple[float, str]], metrics: QFontMetricsF) -> Iterator[tuple[float, str]]:
    """Turn the middles of names into left ends. One gives way to the next, or goes if that takes it far."""
    limit = np.inf
    for middle, name in sorted(letters, reverse=True):
        width = metrics.horizontalAdvance(name)
        left = min(middle - width / 2, limit - width)
        if middle - width / 2 - left < metrics.height():
            limit = left - 2
            yield left, name


def ribbon_top(canvas: Canvas, text_height: float) -> float:
    """Return where the ribbon runs on paper: close under the trace, and inside its lane."""
    area, under = canvas.lane_area(), canvas.y(canvas.band().low) + 2 * RIBBON_PIXELS
    return max(min(under, area.bottom() - RIBBON_PIXELS - text_height), area.top())


def leaders(canvas: Canvas, marks: Marks, foot: float) -> list[QRectF]:
    """Return thin lines from a height up to the trace, at the start and the end of each mark."""
    curve = canvas.frame.own_lane.cleaned
    if not len(curve.time):
        return []
    times = np.concatenate([marks.onset, marks.offset]) / canvas.frame.session.channel.fs
    values = np.interp(times, curve.time, curve.value)
    ends = [(canvas.x(t), canvas.y(value)) for t, value in zip(times.tolist(), values.tolist(), strict=True)]
    return [QRectF(x - 0.5, y, 1, foot - y) for x, y in ends if y < foot]


def paint_selection(painter: QPainter, canvas: Canvas, mark: Mark) -> None:
    """Outline a mark, and inside a QRS show where R begins and ends."""
    theme, area = canvas.theme, marked_area(canvas)
    if canvas.x_of_sample(mark.offset) < area.left() or canvas.x_of_sample(mark.onset) > area.right():
        return
    (band,), colour = _bands(canvas, Marks.of([mark]), area), theme.wave(mark.wave)
    painter.setClipRect(area)
    painter.fillRect(band, translucent(colour, OPACITY))
    painter.setPen(theme.pen(colour, 2))
    painter.drawRect(band.adjusted(0, 1, 0, -1))
    if has_r_handles(canvas, mark):
        painter.setPen(theme.pen(colour, 1, Qt.PenStyle.DashLine))
        edges = [canvas.x_of_sample(k) for k in (mark.onset, mark.r_onset, mark.r_offset, mark.offset)]
        painter.drawLines([QLineF(x, area.top(), x, area.bottom()) for x in edges[1:3]])
        for name, left, right in zip("QRS", edges, edges[1:], strict=False):
            if right - left > 10 * theme.scale:
                at = QPointF((left + right) / 2, area.bottom() - 12 * theme.scale)
                write(painter, theme.muted, at, name, anchor=0.5)


def has_r_handles(canvas: Canvas, mark: Mark) -> bool:
    width = canvas.x_of_sample(mark.offset) - canvas.x_of_sample(mark.onset)
    return mark.wave == "QRS" and width >= LEAST_R_HANDLE_PIXELS


def _bands(canvas: Canvas, marks: Marks, area: QRectF) -> list[QRectF]:
    origin, step = canvas.x(0), canvas.pixels_per_second / canvas.frame.session.channel.fs
    edges = (origin + step * np.column_stack([marks.onset, marks.offset])).clip(
        area.left() - 9, area.right() + 9
    )
    top, height = area.top(), area.height()
    return [QRectF(left, top, max(right - left, 1), height) for left, right in edges.tolist()]


def _fill(painter: QPainter, boxes: list[QRectF], colour: QColor) -> None:
    """Fill in one call: after each, a busy worker takes a turn with the interpreter."""
    if boxes:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawRects(boxes)


def _top(band: QRectF) -> QRectF:
    return QRectF(band.left(), band.top(), band.width(), RIBBON_PIXELS)
