"""The visible P, QRS and T marks as translucent bands."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from workbench.gui.style.theme import translucent
from workbench.gui.views.captions import write
from workbench.gui.views.sheet import Sheet
from workbench.model import WAVES, Mark, Marks

OPACITY = 0.16
LEAST_BAND_PIXELS_PER_SECOND = 22
"""Narrower bands would only stripe the picture, so a ribbon stands for them."""
RIBBON_PIXELS = 4
LEAST_R_HANDLE_PIXELS = 28


def marked_area(sheet: Sheet) -> QRectF:
    """Return where marks are drawn: the current lane, or all lanes if they share marks and times."""
    scene, area = sheet.frame.scene, sheet.lane_area()
    if scene.work.shared_marks is not None and len({lane.start for lane in sheet.frame.lanes}) == 1:
        area.setTop(sheet.area.top())
        area.setBottom(sheet.area.bottom())
    return area


def paint_marks(painter: QPainter, sheet: Sheet) -> None:
    frame, theme, area = sheet.frame, sheet.theme, marked_area(sheet)
    if not frame.scene.view.show_marks:
        return
    metrics = QFontMetricsF(painter.font())
    painter.setPen(QColor(theme.muted))
    painter.setClipRect(area)
    on_paper = sheet.arrangement.pixels_per_mm is not None  # which bands would muddy
    ribbon = on_paper or sheet.pixels_per_second < LEAST_BAND_PIXELS_PER_SECOND
    for wave in WAVES:
        colour, bands = theme.wave(wave), _bands(sheet, frame.marks.only(wave), area)
        fill = translucent(colour, 0.7 if ribbon else OPACITY)
        for band in bands:
            painter.fillRect(_top(band) if ribbon else band, fill)
        for band in _bands(sheet, frame.edited.only(wave), area):
            painter.fillRect(_top(band).adjusted(0, 0, 0, RIBBON_PIXELS * ribbon), QColor(colour))
        if area.height() > 5 * metrics.height():
            width, baseline = metrics.horizontalAdvance(wave), area.top() + RIBBON_PIXELS + metrics.ascent()
            for band in [band for band in bands if band.width() > width + 2]:
                painter.drawText(QPointF(band.center().x() - width / 2, baseline), wave)


def paint_selection(painter: QPainter, sheet: Sheet, mark: Mark) -> None:
    """Outline a mark, and inside a QRS show where R begins and ends."""
    theme, area = sheet.theme, marked_area(sheet)
    if sheet.x_of_sample(mark.offset) < area.left() or sheet.x_of_sample(mark.onset) > area.right():
        return
    (band,), colour = _bands(sheet, Marks.of([mark]), area), theme.wave(mark.wave)
    painter.setClipRect(area)
    painter.fillRect(band, translucent(colour, OPACITY))
    painter.setPen(theme.pen(colour, 2))
    painter.drawRect(band.adjusted(0, 1, 0, -1))
    if has_r_handles(sheet, mark):
        painter.setPen(theme.pen(colour, 1, Qt.PenStyle.DashLine))
        edges = [sheet.x_of_sample(k) for k in (mark.onset, mark.r_onset, mark.r_offset, mark.offset)]
        painter.drawLines([QLineF(x, area.top(), x, area.bottom()) for x in edges[1:3]])
        for name, left, right in zip("QRS", edges, edges[1:], strict=False):
            if right - left > 10 * theme.scale:
                at = QPointF((left + right) / 2, area.bottom() - 12 * theme.scale)
                write(painter, theme.muted, at, name, anchor=0.5)


def has_r_handles(sheet: Sheet, mark: Mark) -> bool:
    width = sheet.x_of_sample(mark.offset) - sheet.x_of_sample(mark.onset)
    return mark.wave == "QRS" and width >= LEAST_R_HANDLE_PIXELS


def _bands(sheet: Sheet, marks: Marks, area: QRectF) -> list[QRectF]:
    origin, step = sheet.x(0), sheet.pixels_per_second / sheet.frame.scene.channel.fs
    edges = (origin + step * np.column_stack([marks.onset, marks.offset])).clip(
        area.left() - 9, area.right() + 9
    )
    top, height = area.top(), area.height()
    return [QRectF(left, top, max(right - left, 1), height) for left, right in edges.tolist()]


def _top(band: QRectF) -> QRectF:
    return QRectF(band.left(), band.top(), band.width(), RIBBON_PIXELS)
