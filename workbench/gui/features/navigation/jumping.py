"""Go to a time, or to the next beat, annotation, finding or unreadable stretch, and point it out."""

from __future__ import annotations

from collections import deque
from functools import partial

from PySide6.QtCore import QObject, QPointF
from PySide6.QtGui import QFontMetricsF, QPainter

from workbench.gui.background.jobs import BackgroundJob
from workbench.gui.features.navigation.searches import (
    Search,
    find_annotation,
    find_beat,
    find_finding,
    find_noise,
)
from workbench.gui.plots.captions import elided, write
from workbench.gui.state.document import Place
from workbench.gui.style.figures import moment, read_time_of_day, time_of_day, worded_moment
from workbench.gui.style.theme import translucent
from workbench.gui.traces.canvas import Canvas
from workbench.gui.traces.trace_captions import above_warnings
from workbench.gui.widgets.dialogs import Question, ask
from workbench.gui.window.main_window import MainWindow
from workbench.model import InputError
from workbench.model.times import read_elapsed

MOST_WAITING = 16
"""Presses beyond these are dropped, so that the view stops soon after a held key is let go."""
JUST_OUTSIDE_SECONDS = 1e-3
PLACE_ROW = 5.2
"""In lines of text from the top of the traces, which is below the annotations."""


class Jumping(QObject):
    """Searches run one at a time, each from where the last one ended."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self._waiting: deque[tuple[Search, int]] = deque(maxlen=MOST_WAITING)
        self._job: BackgroundJob | None = None
        self._channel = window.document.view.channel
        analyst = window.analyst
        searches: dict[str, Search] = {
            "beat": find_beat,
            "annotation": find_annotation,
            "noise": lambda *where: find_noise(analyst.analysis, analyst.status, *where),
            "finding": lambda *where: find_finding(analyst.analysis, analyst.status, *where),
        }
        for name, search in searches.items():
            window.commands.bind(f"next_{name}", partial(self._jump, search, 1))
            window.commands.bind(f"previous_{name}", partial(self._jump, search, -1))
        window.commands.bind("go_to_time", self._go_to_time)
        window.commands["tool_select"].triggered.connect(self._forget)
        window.traces.add_painting(self._paint)
        window.document.opened.connect(self._forget)
        window.document.changed.connect(self._follow_channel)
        window.document.place_changed.connect(window.traces.redraw)
        window.document.selection_changed.connect(self._yield_to_selection)

    def _jump(self, search: Search, direction: int) -> None:
        self._waiting.append((search, direction))
        if not self._job:
            self._search_next()

    def _search_next(self) -> None:
        self._job = None
        if self._waiting:
            search, direction = self._waiting.popleft()
            session, origin = self._document.session, self._origin(direction)
            self._job = self._window.jobs.start(
                "", lambda _job: search(session, origin, direction), self._arrive, self._fail
            )

    def _origin(self, direction: int) -> float:
        """Return the place pointed at if it is in view, or else the middle, or an end that is in view."""
        document, view, session = self._document, self._document.view, self._document.session
        places = [document.place.start] if document.place else []
        places += [document.selection.peak / session.channel.fs] if document.selection else []
        if seen := [
            time for time in places if abs(time - view.start - view.seconds / 2) <= view.seconds / 1.99
        ]:
            return seen[0]
        if direction > 0 and view.start <= 0:
            return -JUST_OUTSIDE_SECONDS
        if direction < 0 and view.stop >= session.duration - JUST_OUTSIDE_SECONDS:
            return session.duration + JUST_OUTSIDE_SECONDS
        return view.start + view.seconds / 2

    def _arrive(self, found: Place | str) -> None:
        if isinstance(found, Place):
            self._document.go_to(found)
            found = f"{worded_moment(found.start, self._document.session.duration)}   {found.text}"
        self._window.tell(found)
        self._search_next()

    def _fail(self, error: Exception) -> None:
        self._stop()
        self._window.jobs.show_failure(error)

    def _stop(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = None
        self._waiting.clear()

    def _forget(self) -> None:
        self._stop()
        self._document.go_to(None)

    def _follow_channel(self) -> None:
        if self._document.view.channel != self._channel:
            self._channel = self._document.view.channel
            self._stop()

    def _yield_to_selection(self) -> None:
        if self._document.selection:
            self._forget()

    def _go_to_time(self) -> None:
        session, recording = self._document.session, self._document.session.source.recording
        start, shown = (
            recording.clock_start,
            slice(None if recording.start else -8, None),
        )  # no date is made up
        middle, extent = session.view.start + session.view.seconds / 2, worded_moment(*[session.duration] * 2)
        questions = [Question("From the start", moment(middle, session.duration), "Seconds, m:ss or h:mm:ss")]
        if start:
            questions += [
                Question("Time of day", time_of_day(middle, start)[shown], "Such as 14:30, or with a date")
            ]
            extent += (
                f", from {time_of_day(0, start)[shown]} to {time_of_day(session.duration, start)[shown]}"
            )

        def read(elapsed: str, of_day: str = "") -> Place:
            by_clock = start and of_day.strip() not in ("", questions[1].answer)
            time = read_time_of_day(of_day, start) if start and by_clock else read_elapsed(elapsed)
            if not 0 <= round(time, 2) <= round(session.duration, 2):
                raise InputError(f"That is outside the record, which lasts {extent}.")
            return Place(time, time, of_day.strip() if by_clock else worded_moment(time, session.duration))

        if place := ask(self._window, "Go to Time", f"The record lasts {extent}.", questions, read):
            self._stop()
            self._document.go_to(place)

    def _paint(self, painter: QPainter, canvas: Canvas) -> None:
        if self._document.place:
            _paint_place(painter, canvas, self._document.place)


def _paint_place(painter: QPainter, canvas: Canvas, place: Place) -> None:
    """Shade the place that was gone to, and say what it is."""
    view, theme, line = canvas.frame.session.view, canvas.theme, QFontMetricsF(painter.font()).height()
    if place.stop < view.start or place.start > view.stop:
        return
    area = canvas.span_area(place.start, place.stop)
    margin = max(0.7 * line - area.width() / 2, 0)
    painter.fillRect(area.adjusted(-margin, 0, margin, 0) & canvas.area, translucent(theme.accent, 0.14))
    painter.setFont(theme.plot_font(bold=True))
    text = elided(painter, place.text, canvas.area.width() - line)
    half = QFontMetricsF(painter.font()).horizontalAdvance(text) / 2 + 4
    x = min(max(area.center().x(), canvas.area.left() + half), canvas.area.right() - half)
    if text:
        alone = len(canvas.frame.lanes) == 1
        y = area.top() + PLACE_ROW * line if alone else above_warnings(canvas) - 0.7 * line
        write(painter, theme.accent, QPointF(x, y), text, anchor=0.5, fill=theme.background)
