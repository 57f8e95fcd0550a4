"""The proposed labels and findings, on the traces."""

from __future__ import annotations

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter
from PySide6.QtWidgets import QMenu

from workbench.analysis.rhythm.analysis import Analysis
from workbench.analysis.rhythm.episodes import GRAVE
from workbench.gui.background.jobs import BackgroundJob
from workbench.gui.features.rhythm.labelling import Labelling
from workbench.gui.plots.captions import elided, write
from workbench.gui.plots.figure_painter import FIGURE
from workbench.gui.state.document import Place
from workbench.gui.style.theme import translucent
from workbench.gui.traces.canvas import Canvas
from workbench.gui.traces.pointer import Drag
from workbench.gui.traces.trace_captions import above_warnings
from workbench.gui.window.main_window import MainWindow
from workbench.model import Ints
from workbench.model.rhythm import LABELS, NORMAL, letter
from workbench.session.session import Session

LABEL_ROW = 0.8
"""In lines of text from the top."""
BAR_PIXELS, MOST_FINDINGS = 3, 60


def _with_findings(analysis: Analysis, _session: Session, _job: BackgroundJob) -> Analysis:
    analysis.episodes_within(*analysis.span)
    return analysis


def _finds(analysis: Analysis | None, place: Place | None) -> bool:
    return bool(
        analysis and place and place in map(Place.of, analysis.episodes_within(place.start, place.stop))
    )


class RhythmOnTraces(QObject):
    def __init__(self, window: MainWindow, labelling: Labelling) -> None:
        super().__init__(window)
        self._window, self._analyst, self._labelling = window, window.analyst, labelling
        self._with_findings: Analysis | None = None
        """Follows a review a moment after the labels do, as a day has thousands of findings to work out."""
        window.analyst.watch(window, _with_findings, self._take_findings)
        window.traces.add_painting(self._paint)
        window.traces.pointer.grabs.append(self._grab)
        window.traces.menu_fillers.append(self._fill_menu)
        window.traces.installEventFilter(labelling)
        window.analyst.changed.connect(self._redraw)
        window.analyst.selection_changed.connect(self._redraw)
        window.document.selection_changed.connect(self._yield_to_mark)

    def _redraw(self) -> None:
        if self._window.document.view.show_findings:
            self._window.traces.redraw()

    def _take_findings(self, analysis: Analysis | None) -> None:
        before, self._with_findings, document = self._with_findings, analysis, self._window.document
        if _finds(before, document.place) and not _finds(analysis, document.place):
            document.go_to(None)  # or its words would stay on the trace
        self._redraw()

    def _yield_to_mark(self) -> None:
        if self._window.document.selection:
            self._analyst.select()

    def _shown(self, canvas: Canvas) -> Analysis | None:
        return self._analyst.analysis if canvas.frame.session.view.show_findings else None

    def _paint(self, painter: QPainter, canvas: Canvas) -> None:
        if analysis := self._shown(canvas):
            painter.setClipRect(canvas.area)
            if self._with_findings:
                self._paint_findings(painter, canvas, self._with_findings)
            self._paint_labels(painter, canvas, analysis)

    def _paint_findings(self, painter: QPainter, canvas: Canvas, analysis: Analysis) -> None:
        view, theme, taken = canvas.frame.session.view, canvas.theme, canvas.area.left()
        line, episodes = (
            QFontMetricsF(painter.font()).height(),
            analysis.episodes_within(view.start, view.stop),
        )
        y = above_warnings(canvas) - 0.8 * line
        for episode in episodes[:: len(episodes) // MOST_FINDINGS + 1]:
            if episode.verdict == "dismissed" or episode.kind in ("fastest", "slowest"):
                continue
            area, place = canvas.span_area(episode.start, episode.stop), Place.of(episode)
            colour = theme.removed if episode.kind in GRAVE else theme.muted
            painter.fillRect(QRectF(area.left(), y + line / 2, area.width(), BAR_PIXELS), QColor(colour))
            left = max(area.left(), taken) + 3
            if area.width() > line and left < area.right() - line and place != self._window.document.place:
                text = elided(painter, "✓ " * bool(episode.verdict) + place.text, canvas.area.right() - left)
                taken = write(painter, colour, QPointF(left, y), text, fill=theme.background).right() + line

    def _paint_labels(self, painter: QPainter, canvas: Canvas, analysis: Analysis) -> None:
        """Label every beat while there is room, else the unusual ones, else none."""
        view, theme, line = canvas.frame.session.view, canvas.theme, QFontMetricsF(painter.font()).height()
        rows, y = np.arange(*np.searchsorted(analysis.time, [view.start, view.stop])), _label_height(canvas)
        if len(rows) * line > 1.5 * canvas.area.width():
            rows = rows[analysis.code[rows] != NORMAL]
        if len(rows) * line > 1.5 * canvas.area.width():
            return
        chosen = np.isin(rows, self._analyst.selected) & (theme is not FIGURE)
        for row, selected in zip(rows.tolist(), chosen.tolist(), strict=True):
            code, x = int(analysis.code[row]), canvas.x(analysis.time[row])
            label, box = list(LABELS)[code], QRectF(x - 0.55 * line, y - line / 2, 1.1 * line, line)
            if selected:
                column = QRectF(box.left(), box.top(), box.width(), canvas.area.bottom() - box.top())
                painter.fillRect(column, translucent(theme.accent, 0.14))
            painter.fillRect(box, translucent(theme.accent if selected else theme.window, 0.9))
            painter.setFont(theme.plot_font(bold=code != NORMAL))
            colour = theme.background if selected else theme.beat(label)
            write(painter, colour, box.center(), letter(code), anchor=0.5)

    def _beat_at(self, point: QPointF, canvas: Canvas) -> Ints | None:
        if not (analysis := self._shown(canvas)) or not len(analysis.time):
            return None
        row = np.abs(analysis.time - canvas.time_at(point.x())).argmin(axis=0, keepdims=True)
        return (
            row
            if abs(canvas.x(analysis.time[row[0]]) - point.x()) < self._window.traces.line_height
            else None
        )

    def _grab(self, point: QPointF, canvas: Canvas) -> Drag | None:
        on_row = abs(point.y() - _label_height(canvas)) < 0.6 * self._window.traces.line_height
        if on_row and (rows := self._beat_at(point, canvas)) is not None:
            self._labelling.select(rows)
            return Drag()
        return None

    def _fill_menu(self, menu: QMenu, point: QPointF) -> None:
        canvas = self._window.traces.canvas
        if canvas and (rows := self._beat_at(point, canvas)) is not None:
            labels = menu.addMenu("Label This Beat")
            for label, name in LABELS.items():
                labels.addAction(name, partial(self._label, rows, label))

    def _label(self, rows: Ints, label: str) -> None:
        self._analyst.select(rows)
        self._labelling.label(label)


def _label_height(canvas: Canvas) -> float:
    """In the 3×4 the labels stand over the rhythm strip."""
    area = canvas.lane_area() if canvas.frame.session.view.layout == "twelve" else canvas.area
    return area.top() + LABEL_ROW * QFontMetricsF(canvas.theme.plot_font()).height()
