"""A plot as a figure for print: PDF, SVG or PNG of a chosen size, on white."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QStyleOptionGraphicsItem

from workbench.engine.parameters import Settings, integer, number
from workbench.gui.plots import captions
from workbench.gui.plots.figure_painter import FIGURE, TYPE_PIXELS, FigurePainter
from workbench.gui.plots.line import Line
from workbench.gui.plots.plot_view import PlotView
from workbench.model import InputError
from workbench.model.version import __version__

FORMATS = {".pdf": "PDF drawing", ".svg": "SVG drawing", ".png": "PNG picture"}
MM_PER_INCH, POINTS_PER_INCH = 25.4, 72.0
LEAST_LINES_WIDE = 18
"""In less, the axes leave no room for the data."""
SPARE_LINES = 6
"""An automatic height is at least this much over the least."""
MOST_PNG_PIXELS = 100_000_000
MARGIN_PIXELS = 4


@dataclass(frozen=True, kw_only=True)
class FigureSize(Settings):
    key: ClassVar[str] = "figure"

    width: float = number(170, "Width", 30, 600, unit="mm", help="One column is about 85, and two 170.")
    height: float | None = number(
        None, "Height", 15, 600, unit="mm", help="Of the plot; auto keeps its shape on screen."
    )
    type_size: float = number(8, "Type size", 4, 36, unit="pt", help="Lines grow with the type.")
    resolution: int = integer(600, "PNG resolution", 300, 1200, unit="dpi", help="Only PNG has one.")

    @property
    def mm_per_pixel(self) -> float:
        return self.type_size / POINTS_PER_INCH * MM_PER_INCH / TYPE_PIXELS

    def pixels(self, view: PlotView) -> QSize:
        """Return the size at which a plot is laid out, or refuse one in which it could not be read."""
        line = QFontMetricsF(FIGURE.plot_font()).height() * self.mm_per_pixel
        least_width, least_height = math.ceil(LEAST_LINES_WIDE * line), math.ceil(view.least_lines * line)
        like_screen = self.width * min(view.height() / view.width(), 1)
        height = self.height or max(like_screen, least_height + SPARE_LINES * line)
        if self.width < least_width or height < least_height:
            raise InputError(
                f"With type of {self.type_size:g} pt this plot needs at least {least_width} by "
                f"{least_height} mm. Choose smaller type or a larger figure."
            )
        return (QSizeF(self.width, height) / self.mm_per_pixel).toSize()


def drawn(view: PlotView, size: FigureSize, suffix: str) -> Callable[[], bytes]:
    """Paint a figure now, and return what gives the file's content, which any thread may call."""
    if suffix not in FORMATS:
        kind = suffix or "a name without a suffix"
        raise InputError(f"A plot is saved as .pdf, .svg or .png, not as {kind}.")
    pixels = size.pixels(view)
    with view.as_figure(pixels):
        words = view.words()
        said = " ".join(words.cautions)
        words.cautions += [text for text in view.document.session.recipe.cautions if text not in said]
        nowhere = QImage(1, 1, QImage.Format.Format_RGB32)
        with QPainter(nowhere) as painter:
            bottom = _paint_foot(painter, words, pixels)
        page = QRectF(0, 0, pixels.width(), bottom)
        height = size.height if size.height and bottom == pixels.height() else bottom * size.mm_per_pixel
        mm = QSizeF(size.width, height)

        def paint(device: QPaintDevice, across: float) -> None:
            with FigurePainter(device) as painter:
                hint = QPainter.RenderHint
                painter.setRenderHints(hint.Antialiasing | hint.LosslessImageRendering | view.renderHints())
                painter.scale(across / page.width(), across / page.width())
                painter.fillRect(page.adjusted(0, 0, 2, 2), QColor(FIGURE.background))
                _paint_plot(painter, view)
                _paint_foot(painter, words, pixels)

        if suffix == ".png":
            return _png(paint, mm, size.resolution)
        content = _pdf(paint, mm, view.title) if suffix == ".pdf" else _svg(paint, mm, page, view.title)
    return lambda: content


Paint = Callable[[QPaintDevice, float], None]
"""Paints the figure so many of a device's units wide."""


def _pdf(paint: Paint, mm: QSizeF, title: str) -> bytes:
    file = QBuffer()
    file.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(file)
    writer.setTitle(title)
    writer.setCreator(f"ECG Workbench {__version__}")
    writer.setPageSize(QPageSize(mm, QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    paint(writer, mm.width() / MM_PER_INCH * writer.resolution())
    return bytes(file.data().data())


def _svg(paint: Paint, mm: QSizeF, page: QRectF, title: str) -> bytes:
    file, drawing = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the version that can clip
    drawing.setOutputDevice(file)
    drawing.setResolution(round(POINTS_PER_INCH))
    drawing.setSize(page.size().toSize())
    drawing.setViewBox(page)
    drawing.setTitle(title)
    drawing.setDescription(f"Made with ECG Workbench {__version__}")
    paint(drawing, page.width())
    text = bytes(file.data().data()).decode()
    size = f'<svg width="{mm.width():g}mm" height="{mm.height():g}mm"'
    text = re.sub(r'<svg width="[^"]*" height="[^"]*"', size, text, count=1)
    # A reader without this font would otherwise fall back on one with serifs.
    return re.sub(r'font-family="([^"\']*)"', r'''font-family="'\1', sans-serif"''', text).encode()


def _png(paint: Paint, mm: QSizeF, resolution: int) -> Callable[[], bytes]:
    size = (mm * (resolution / MM_PER_INCH)).toSize()
    if size.width() * size.height() > MOST_PNG_PIXELS:
        raise InputError(
            f"A PNG of {size.width():,} by {size.height():,} pixels is too large. "
            "Lower its resolution, or save it as PDF."
        )
    picture = QImage(size, QImage.Format.Format_RGB32)
    picture.fill(QColor(FIGURE.background))
    paint(picture, size.width())
    picture.setDotsPerMeterX(dots := round(1000 * resolution / MM_PER_INCH))
    picture.setDotsPerMeterY(dots)
    return partial(_encoded, picture)


def _encoded(picture: QImage) -> bytes:
    picture.save(file := QBuffer(), "PNG")  # type: ignore[call-overload]
    return bytes(file.data().data())


def _paint_plot(painter: QPainter, view: PlotView) -> None:
    """Paint item by item. The view's own rendering nests clips, which Qt's SVG writer then misplaces."""
    whole, option = view.viewport().rect().toRectF(), QStyleOptionGraphicsItem()
    view.drawBackground(painter, whole)
    for item in view.scene().items(Qt.SortOrder.AscendingOrder):
        if not item.isVisible():
            continue
        painter.save()
        if box := next((plot.vb for plot in view.plots if plot.vb.isAncestorOf(item)), None):
            painter.setClipRect(box.mapRectToScene(box.rect()))
        if isinstance(item, Line):
            item.paint_figure(painter)
        else:
            painter.setTransform(item.sceneTransform(), combine=True)
            if not isinstance(item, pg.AxisItem):
                option.exposedRect = item.boundingRect()
                item.paint(painter, option, None)
            elif specs := item.generateDrawSpecs(painter):  # its cached picture is for the screen
                item.drawPicture(painter, *specs)
        painter.restore()
    view.drawForeground(painter, whole)


def _paint_foot(painter: QPainter, words: FigurePainter, plot: QSize) -> float:
    """Set the keys that found no room, the remarks and the cautions under a plot; return where they end."""
    painter.setFont(FIGURE.plot_font())
    metrics = QFontMetricsF(painter.font())
    line, left, right = metrics.height(), MARGIN_PIXELS, plot.width() - MARGIN_PIXELS
    x, y = float(right), float(plot.height())
    for key in words.keys:
        if x + captions.key_width(metrics, key) > right:
            x, y = left, y + line
        text = metrics.elidedText(key.text, Qt.TextElideMode.ElideRight, right - left - 1.15 * line)
        x = captions.draw_key(painter, FIGURE, QPointF(x, y - line / 2), key._replace(text=text))
    for colour, texts in ((FIGURE.text, words.remarks), (FIGURE.warning, words.cautions)):
        painter.setPen(QColor(colour))
        for text in texts:
            room = QRectF(left, y + 2, right - left, 1e4)
            painter.drawText(room, captions.WRAPPED, text)
            y = painter.boundingRect(room, captions.WRAPPED, text).bottom()
    return y + MARGIN_PIXELS * (y > plot.height())
