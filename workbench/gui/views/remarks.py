"""The file's annotations and the user's notes and exclusions, on the traces and on the overview.

The work is bounded by the pixels there are, not by the number of events.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QPainter

from workbench.gui.document import Spot
from workbench.gui.events import Events
from workbench.gui.theme import Theme, translucent
from workbench.gui.views.captions import write
from workbench.gui.views.overview import OverviewView
from workbench.gui.views.sheet import Sheet
from workbench.model import Floats

BEAT_ROW, EVENT_ROW, NOTE_ROW, SPOT_ROW = 1.8, 2.9, 4.0, 5.2
"""In lines of text from the top of the traces."""
LONGEST_LABEL_LINES = 22
MOST_BARS = 200


def paint_events(painter: QPainter, sheet: Sheet, events: Events) -> None:
    theme, view, line = sheet.theme, sheet.frame.scene.view, _line(painter)
    painter.setClipRect(sheet.area)
    beats, odd = (track.between(view.start, view.stop) for track in (events.beats, events.odd_beats))
    y = sheet.area.top() + BEAT_ROW * line
    if len(beats.time) * line < sheet.area.width():
        unusual = set(odd.number.tolist())
        for time, number in zip(beats.time.tolist(), beats.number.tolist(), strict=True):
            painter.setFont(theme.plot_font(bold=number in unusual))
            colour = theme.removed if number in unusual else theme.muted
            write(painter, colour, QPointF(sheet.x(time), y), events.label(number), anchor=0.5)
        painter.setFont(theme.plot_font())
    else:
        _flags(painter, sheet, BEAT_ROW, theme.removed, odd.time, lambda k: events.label(odd.number[k]))
    _paint_durations(painter, sheet, events)
    others = events.others.between(view.start, view.stop)
    room = _flags(painter, sheet, EVENT_ROW, theme.text, others.time, lambda k: events.name(others.number[k]))
    if (going_on := _going_on(events, view.start)) is not None:
        text = _cut(painter, f"‹ {events.name(going_on)}", room - sheet.area.left() - line)
        at = sheet.area.topLeft() + QPointF(5, EVENT_ROW * line)
        write(painter, theme.muted, at, text, fill=theme.background if text else None)


def paint_notes(painter: QPainter, sheet: Sheet) -> None:
    scene, theme = sheet.frame.scene, sheet.theme
    notes = sorted(note for note in scene.work.notes if scene.view.start <= note.time <= scene.view.stop)
    times = np.array([note.time for note in notes])
    painter.setClipRect(sheet.area)
    painter.setPen(theme.pen(theme.pinned, 1, Qt.PenStyle.DotLine))
    top = sheet.area.top() + NOTE_ROW * _line(painter)
    _ticks(painter, sheet.area, _columns(sheet, times), top, sheet.area.bottom())
    _flags(painter, sheet, NOTE_ROW, theme.pinned, times, lambda k: notes[k].text)


def paint_exclusions(painter: QPainter, sheet: Sheet) -> None:
    scene, theme = sheet.frame.scene, sheet.theme
    for start, stop in scene.work.excluded:
        if stop > scene.view.start and start < scene.view.stop:
            area = _span_area(sheet, start, stop)
            _hatch(painter, theme, area)
            if area.width() > QFontMetricsF(painter.font()).horizontalAdvance("Excluded") + 6:
                at = QPointF(area.center().x(), area.bottom() - _line(painter))
                write(painter, theme.muted, at, "Excluded", anchor=0.5, fill=theme.background)


def paint_spot(painter: QPainter, sheet: Sheet, spot: Spot) -> None:
    """Shade the place that was gone to, and say what it is."""
    view, theme, line = sheet.frame.scene.view, sheet.theme, _line(painter)
    if spot.stop < view.start or spot.start > view.stop:
        return
    area = _span_area(sheet, spot.start, spot.stop)
    margin = max(0.7 * line - area.width() / 2, 0)
    painter.fillRect(area.adjusted(-margin, 0, margin, 0) & sheet.area, translucent(theme.accent, 0.14))
    painter.setFont(theme.plot_font(bold=True))
    text = _cut(painter, spot.text, sheet.area.width() - line)
    half = QFontMetricsF(painter.font()).horizontalAdvance(text) / 2 + 4
    x = min(max(area.center().x(), sheet.area.left() + half), sheet.area.right() - half)
    if text:
        at = QPointF(x, area.top() + SPOT_ROW * line)
        write(painter, theme.accent, at, text, anchor=0.5, fill=theme.background)


def paint_on_overview(painter: QPainter, overview: OverviewView, events: Events) -> None:
    scene, theme, area = overview.document.scene, overview.theme, overview.area(overview.plot)
    painter.setClipRect(area)
    for span in scene.work.excluded:
        _hatch(painter, theme, overview.span_area(*span, least_pixels=2))
    edges = np.linspace(0, scene.duration, max(round(area.width()), 1) + 1)
    if scene.view.show_annotations:
        painter.setPen(theme.pen(theme.text))
        _ticks(painter, area, _occupied(events.others.time, edges), area.top(), area.top() + 4 * theme.scale)
    painter.setPen(theme.pen(theme.pinned, 2))
    notes = np.sort([note.time for note in scene.work.notes])
    _ticks(painter, area, _occupied(notes, edges), area.top(), area.bottom())


def _flags(
    painter: QPainter, sheet: Sheet, row: float, colour: str, times: Floats, text_of: Callable[[int], str]
) -> float:
    """Tick each time and label as many as fit, counting the rest; return where the first one is."""
    theme, area, line = sheet.theme, sheet.area, _line(painter)
    metrics, y = QFontMetricsF(painter.font()), area.top() + row * line
    painter.setPen(theme.pen(colour))
    _ticks(painter, area, _columns(sheet, times), y + 0.4 * line, y + 0.7 * line)
    k = 0
    while k < len(times):
        x, text = sheet.x(times[k]), _cut(painter, text_of(k), LONGEST_LABEL_LINES * line)
        width = metrics.horizontalAdvance(text) + 8
        room = (sheet.x(times[k + 1]) if k + 1 < len(times) else area.right()) - x
        following = k + 1
        if room < width and room > 4 * line:
            text = _cut(painter, text, room - 8)
        elif room < width and following < len(times):
            width += metrics.horizontalAdvance(f" +{len(times)}")
            following = int(np.searchsorted(times, sheet.time_at(x + width), "right"))
            text += f" +{following - k - 1}"
        left = min(x + 4, area.right() - metrics.horizontalAdvance(text) - 2)
        write(painter, colour, QPointF(left, y), text, fill=theme.background)
        painter.drawLine(QLineF(x, y - line / 2, x, y + line / 2))
        k = following
    return sheet.x(times[0]) if len(times) else area.right()


def _paint_durations(painter: QPainter, sheet: Sheet, events: Events) -> None:
    view, y = sheet.frame.scene.view, sheet.area.top() + (EVENT_ROW + 0.5) * _line(painter)
    begun = events.lasting.between(-np.inf, view.stop)
    stops = begun.time + events.duration[begun.number]
    seen = np.flatnonzero((stops > view.start) & ((stops - begun.time) * sheet.pixels_per_second > 2))
    for k in seen[:: len(seen) // MOST_BARS + 1]:
        span = _span_area(sheet, begun.time[k], stops[k])
        painter.fillRect(QRectF(span.left(), y, span.width(), 3), translucent(sheet.theme.text, 0.45))


def _going_on(events: Events, seconds: float) -> int | None:
    """Return the event or the rhythm that began before a time and still holds."""
    begun = events.lasting.between(-np.inf, seconds - 1e-9)
    holding = begun.number[begun.time + events.duration[begun.number] > seconds]
    if not len(holding):
        holding = events.rhythms.between(-np.inf, seconds - 1e-9).number
    return int(holding[-1]) if len(holding) else None


def _columns(sheet: Sheet, times: Floats) -> list[int]:
    pixels = max(round(sheet.area.width()), 1)
    return _occupied(times, np.linspace(sheet.arrangement.left, sheet.arrangement.right, pixels + 1))


def _occupied(times: Floats, edges: Floats) -> list[int]:
    """Return the columns of pixels that hold any of some sorted times."""
    return np.flatnonzero(np.diff(np.searchsorted(times, edges))).tolist()


def _ticks(painter: QPainter, area: QRectF, columns: list[int], top: float, bottom: float) -> None:
    if columns:
        painter.drawLines(
            [QLineF(area.left() + k + 0.5, top, area.left() + k + 0.5, bottom) for k in columns]
        )


def _span_area(sheet: Sheet, start: float, stop: float) -> QRectF:
    left, right = max(sheet.x(start), sheet.area.left()), min(sheet.x(stop), sheet.area.right())
    return QRectF(left, sheet.area.top(), max(right - left, 1), sheet.area.height())


def _hatch(painter: QPainter, theme: Theme, area: QRectF) -> None:
    painter.fillRect(area, translucent(theme.muted, 0.16))
    painter.fillRect(area, QBrush(translucent(theme.muted, 0.3), Qt.BrushStyle.FDiagPattern))
    painter.setPen(QColor(theme.muted))
    painter.drawLines(
        [QLineF(area.topLeft(), area.bottomLeft()), QLineF(area.topRight(), area.bottomRight())]
    )


def _cut(painter: QPainter, text: str, width: float) -> str:
    short = " ".join(text[:300].split())
    return QFontMetricsF(painter.font()).elidedText(short, Qt.TextElideMode.ElideRight, width)


def _line(painter: QPainter) -> float:
    return QFontMetricsF(painter.font()).height()
