"""Legends, banners and notices, painted inside a plot so that they stay on every picture of it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QGuiApplication, QPainter

from workbench.gui.plots.figure_painter import FigurePainter
from workbench.gui.plots.figure_painter import Key as Key
from workbench.gui.style.theme import Theme, translucent

WRAPPED = Qt.TextFlag.TextWordWrap.value | Qt.AlignmentFlag.AlignLeft.value


def legend(painter: QPainter, theme: Theme, area: QRectF, keys: Sequence[Key], aside: str = "") -> None:
    """Write keys in the line above a plot, and `aside` at that line's right end if there is room.

    A figure loses nothing: what has no room there goes under the plot.
    """
    metrics = QFontMetricsF(painter.font())
    line, x = metrics.height(), area.left()
    middle = area.top() - line / 2 - 2
    widest = area.width() - line if len(keys) == 1 else max(area.width() * 0.4, 8 * line)
    if isinstance(painter, FigurePainter):
        widest = area.width()
        if sum(key_width(metrics, key) + 0.7 * line for key in keys) > area.width() + line:
            painter.keys += keys
            keys = ()
    for key in keys:
        text = metrics.elidedText(key.text, Qt.TextElideMode.ElideRight, widest)
        x = draw_key(painter, theme, QPointF(x, middle), key._replace(text=text))
    if x + metrics.horizontalAdvance(aside) < area.right():
        write(painter, theme.muted, QPointF(area.right(), middle), aside, anchor=1)
    elif aside:
        footnote(painter, aside)


def footnote(painter: QPainter, text: str) -> None:
    """Say something under a figure, whose reader cannot zoom in or point at it; nothing on screen."""
    if isinstance(painter, FigurePainter) and text not in painter.remarks:
        painter.remarks.append(text)


def key_width(metrics: QFontMetricsF, key: Key) -> float:
    return 1.15 * metrics.height() + metrics.horizontalAdvance(key.text)


def draw_key(painter: QPainter, theme: Theme, at: QPointF, key: Key) -> float:
    """Draw a key from a point at its left; return where the next may begin."""
    line = QFontMetricsF(painter.font()).height()
    thickness = 0.65 * line if key.filled else 2 * theme.scale
    painter.fillRect(QRectF(at.x(), at.y() - thickness / 2, 0.9 * line, thickness), QColor(key.colour))
    return write(painter, theme.text, at + QPointF(1.15 * line, 0), key.text).right() + 0.7 * line


def write(
    painter: QPainter, colour: str, at: QPointF, text: str, *, anchor: float = 0.0, fill: str | None = None
) -> QRectF:
    """Write one line, centred on `at` in height; `anchor` is 0 for its left end there and 1 for its right."""
    metrics = QFontMetricsF(painter.font())
    width, height = metrics.horizontalAdvance(text), metrics.height()
    box = QRectF(at.x() - anchor * width, at.y() - height / 2, width, height)
    if fill:
        painter.fillRect(box.adjusted(-2, 0, 2, 0), translucent(fill, 0.85))
    painter.setPen(QColor(colour))
    painter.drawText(QPointF(box.left(), box.top() + metrics.ascent()), text)
    return box


def banners(painter: QPainter, area: QRectF, texts: Iterable[str], colour: str, fill: str) -> QRectF:
    """Stack sentences up from the bottom of an area; return the room that is left.

    On a figure they go under the plot, where they hide nothing.
    """
    if isinstance(painter, FigurePainter):
        painter.cautions += texts
        return area
    room, sentences, font = QRectF(area), list(texts), painter.font()
    too_long = any(QFontMetricsF(font).horizontalAdvance(text) > area.width() - 16 for text in sentences)
    if too_long and font.pointSizeF() > QGuiApplication.font().pointSizeF():
        painter.setFont(QGuiApplication.font())  # wrapped in a presentation's type they bury the plot
    for text in reversed(sentences):
        box = painter.boundingRect(room.adjusted(8, 0, -8, 0), WRAPPED, text)
        box.moveBottom(room.bottom() - 4)
        painter.fillRect(box.adjusted(-5, -2, 5, 2), translucent(fill, 0.93))
        painter.setPen(QColor(colour))
        painter.drawText(box, WRAPPED, text)
        room.setBottom(box.top() - 1)
    painter.setFont(font)
    return room


def banners_height(font: QFont, area: QRectF, texts: Iterable[str]) -> float:
    """Return how much of an area `banners` takes on screen."""
    metrics, room = QFontMetricsF(font), area.adjusted(8, 0, -8, 0)
    return sum(metrics.boundingRect(room, WRAPPED, text).height() + 5 for text in texts)


def notice(painter: QPainter, theme: Theme, area: QRectF, text: str) -> None:
    """Say in the middle of a plot why it is empty."""
    painter.setPen(QColor(theme.muted))
    painter.drawText(area, Qt.TextFlag.TextWordWrap.value | Qt.AlignmentFlag.AlignCenter.value, text)


def veil(painter: QPainter, theme: Theme, area: QRectF) -> None:
    """Fade a picture that no longer answers the settings."""
    if isinstance(painter, FigurePainter):
        painter.unfinished = True
    painter.fillRect(area, translucent(theme.background, 0.6))
    write(painter, theme.text, area.center(), "Computing…", anchor=0.5, fill=theme.background)


def elided(painter: QPainter, text: str, width: float) -> str:
    return QFontMetricsF(painter.font()).elidedText(one_line(text), Qt.TextElideMode.ElideRight, width)


def one_line(text: str) -> str:
    return " ".join(text[:300].split())
