"""The file's annotations and the user's notes and exclusions, on the traces and on the overview.

The work is bounded by the pixels there are, not by the number of events.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QPainter

from workbench.gui.plots.captions import Key, elided, one_line, write
from workbench.gui.state.events import Events, Track
from workbench.gui.style.theme import Theme, translucent
from workbench.gui.traces.canvas import Canvas
from workbench.gui.traces.overview import OverviewView
from workbench.gui.traces.trace_captions import above_warnings
from workbench.model import Floats

BEAT_ROW, RHYTHM_ROW, EVENT_ROW = 1.8, 2.9, 4.0
"""In lines of text from the top of the traces."""
NOTE_ROW = 2.4
"""In lines from the bottom, or from the warnings there."""
LONGEST_LABEL_LINES = 22
MOST_BARS = 200


def paint_events(painter: QPainter, canvas: Canvas, events: Events) -> None:
    theme, view, line, top = canvas.theme, canvas.frame.session.view, _line(painter), canvas.area.top()

    def flag(track: Track, row: float) -> float:
        seen = track.between(view.start, view.stop)

        def wordings(k: int) -> tuple[str, str]:
            return events.name(seen.number[k]), events.code(seen.number[k])

        _flags(painter, canvas, top + row * line, theme.text, seen.time, wordings)
        return canvas.x(seen.time[0]) if len(seen.time) else canvas.area.right()

    painter.setClipRect(canvas.area)
    _paint_beats(painter, canvas, events, top + BEAT_ROW * line)
    has_rhythms = len(events.rhythms.time) > 0
    row = EVENT_ROW if has_rhythms else RHYTHM_ROW
    _paint_durations(painter, canvas, events, top + (row + 0.5) * line)
    first_event, first_rhythm = flag(events.plain, row), flag(events.rhythms, RHYTHM_ROW)
    if (going_on := _going_on(events, view.start)) is not None:
        room = (first_rhythm if has_rhythms else first_event) - canvas.area.left() - line
        if text := _fitting(painter, [f"‹ {events.name(going_on)}", f"‹ {events.code(going_on)}"], room):
            at = QPointF(canvas.area.left() + 5, top + RHYTHM_ROW * line)
            write(painter, theme.muted, at, text, fill=theme.background)


def paint_notes(painter: QPainter, canvas: Canvas) -> None:
    session, theme, area = canvas.frame.session, canvas.theme, canvas.area
    notes = sorted(
        note for note in session.work.notes if session.view.start <= note.time <= session.view.stop
    )
    if not notes:
        return
    times, y = (
        np.array([note.time for note in notes]),
        above_warnings(canvas) - NOTE_ROW * _line(painter),
    )
    painter.setClipRect(area)
    painter.setPen(theme.pen(theme.pinned, 1, Qt.PenStyle.DotLine))
    _ticks(painter, area, _columns(canvas, times), area.top(), y)
    _flags(painter, canvas, y, theme.pinned, times, lambda k: [notes[k].text])


def paint_exclusions(painter: QPainter, canvas: Canvas) -> None:
    session, theme = canvas.frame.session, canvas.theme
    for start, stop in session.work.excluded:
        if stop > session.view.start and start < session.view.stop:
            area = canvas.span_area(start, stop)
            _hatch(painter, theme, area)
            if area.width() > QFontMetricsF(painter.font()).horizontalAdvance("Excluded") + 6:
                at = QPointF(area.center().x(), above_warnings(canvas) - _line(painter))
                write(painter, theme.muted, at, "Excluded", anchor=0.5, fill=theme.background)


def overview_keys(overview: OverviewView, events: Events) -> list[Key]:
    session, theme = overview.document.session, overview.theme
    keys = [Key("Events", theme.text)] * bool(session.view.show_annotations and len(events.others.time))
    return keys + [Key("Notes", theme.pinned)] * bool(session.work.notes)


def paint_on_overview(painter: QPainter, overview: OverviewView, events: Events) -> None:
    session, theme, area = overview.document.session, overview.theme, overview.area(overview.plot)
    painter.setClipRect(area)
    for span in session.work.excluded:
        _hatch(painter, theme, overview.span_area(*span, least_pixels=2))
    edges = np.linspace(0, session.duration, max(round(area.width()), 1) + 1)
    if session.view.show_annotations:
        painter.setPen(theme.pen(theme.text))
        _ticks(painter, area, _occupied(events.others.time, edges), area.top(), area.top() + 4 * theme.scale)
    painter.setPen(theme.pen(theme.pinned, 2))
    notes = np.sort([note.time for note in session.work.notes])
    _ticks(painter, area, _occupied(notes, edges), area.top(), area.bottom())


def _paint_beats(painter: QPainter, canvas: Canvas, events: Events, y: float) -> None:
    """Label every beat while there is room, and else only the unusual ones."""
    theme, view = canvas.theme, canvas.frame.session.view
    beats, odd = (track.between(view.start, view.stop) for track in (events.beats, events.odd_beats))
    if len(beats.time) * _line(painter) > canvas.area.width():
        _flags(painter, canvas, y, theme.removed, odd.time, lambda k: [events.code(odd.number[k])])
        return
    unusual = set(odd.number.tolist())
    anchor = 0.5 if canvas.arrangement.pixels_per_mm else -0.4  # off paper, R peaks reach up here
    for time, number in zip(beats.time.tolist(), beats.number.tolist(), strict=True):
        painter.setFont(theme.plot_font(bold=number in unusual))
        colour = theme.removed if number in unusual else theme.muted
        write(painter, colour, QPointF(canvas.x(time), y), events.code(number), anchor=anchor)
    painter.setFont(theme.plot_font())


def _flags(
    painter: QPainter,
    canvas: Canvas,
    y: float,
    colour: str,
    times: Floats,
    wordings: Callable[[int], Sequence[str]],
) -> None:
    """Tick each time, and label as many as fit, counting those left out. Wordings go from long to short."""
    theme, area, line = canvas.theme, canvas.area, _line(painter)
    width_of, longest = QFontMetricsF(painter.font()).horizontalAdvance, LONGEST_LABEL_LINES * line
    painter.setPen(theme.pen(colour))
    _ticks(painter, area, _columns(canvas, times), y + 0.4 * line, y + 0.7 * line)
    k, taken = 0, area.left()
    while k < len(times):
        x, following = canvas.x(times[k]), k + 1
        room = (canvas.x(times[following]) if following < len(times) else area.right()) - x - 8
        if not (text := _fitting(painter, wordings(k), min(room, longest))):
            text = elided(painter, wordings(k)[-1], longest / 2)
            end = x + width_of(f"{text} +{len(times)}") + 8
            following = max(int(np.searchsorted(times, canvas.time_at(end), "right")), following)
            text += f" +{following - k - 1}" * (following > k + 1)
        left = x - 4 - width_of(text)  # at the right edge a label turns back, if there is room
        left = left if x + 4 + width_of(text) > area.right() and left > taken else x + 4
        taken = write(painter, colour, QPointF(left, y), text, fill=theme.background).right()
        painter.drawLine(QLineF(x, y - line / 2, x, y + line / 2))
        k = following


def _fitting(painter: QPainter, wordings: Sequence[str], room: float) -> str:
    """Return the first wording that fits, or the last cut short if enough of it is left to read."""
    for text in map(one_line, wordings):
        if QFontMetricsF(painter.font()).horizontalAdvance(text) <= room:
            return text
    return elided(painter, wordings[-1], room) if room > 4 * _line(painter) else ""


def _paint_durations(painter: QPainter, canvas: Canvas, events: Events, y: float) -> None:
    view = canvas.frame.session.view
    begun = events.lasting.between(-np.inf, view.stop)
    stops = begun.time + events.duration[begun.number]
    seen = np.flatnonzero((stops > view.start) & ((stops - begun.time) * canvas.pixels_per_second > 2))
    for k in seen[:: len(seen) // MOST_BARS + 1]:
        span = canvas.span_area(begun.time[k], stops[k])
        painter.fillRect(QRectF(span.left(), y, span.width(), 3), translucent(canvas.theme.text, 0.45))


def _going_on(events: Events, seconds: float) -> int | None:
    """Return the event or the rhythm that began before a time and still holds."""
    begun = events.lasting.between(-np.inf, seconds - 1e-9)
    holding = begun.number[begun.time + events.duration[begun.number] > seconds]
    if not len(holding):
        holding = events.rhythms.between(-np.inf, seconds - 1e-9).number
    return int(holding[-1]) if len(holding) else None


def _columns(canvas: Canvas, times: Floats) -> list[int]:
    pixels = max(round(canvas.area.width()), 1)
    return _occupied(times, np.linspace(canvas.arrangement.left, canvas.arrangement.right, pixels + 1))


def _occupied(times: Floats, edges: Floats) -> list[int]:
    """Return the columns of pixels that hold any of some sorted times."""
    return np.flatnonzero(np.diff(np.searchsorted(times, edges))).tolist()


def _ticks(painter: QPainter, area: QRectF, columns: list[int], top: float, bottom: float) -> None:
    if columns:
        painter.drawLines(
            [QLineF(area.left() + k + 0.5, top, area.left() + k + 0.5, bottom) for k in columns]
        )


def _hatch(painter: QPainter, theme: Theme, area: QRectF) -> None:
    painter.fillRect(area, translucent(theme.muted, 0.16))
    painter.fillRect(area, QBrush(translucent(theme.muted, 0.3), Qt.BrushStyle.FDiagPattern))
    painter.setPen(QColor(theme.muted))
    painter.drawLines(
        [QLineF(area.topLeft(), area.bottomLeft()), QLineF(area.topRight(), area.bottomRight())]
    )


def _line(painter: QPainter) -> float:
    return QFontMetricsF(painter.font()).height()
