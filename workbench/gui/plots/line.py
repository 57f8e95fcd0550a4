"""A curve that costs little to paint however dense it is."""

from __future__ import annotations

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPaintEngine, QPainter, QPen, QTransform
from PySide6.QtWidgets import QStyleOptionGraphicsItem, QWidget

from workbench.model import Floats

MOST_WIDE_PIXELS = 25_000
"""A longer line is noise: drawn wide it would be a blot, and several times slower."""
MOST_SMOOTH_PIXELS = 120_000
WIDEST_DOUBLED = 1.6
"""Up to this width, two thin lines side by side look the same as a wide one in a third of the time."""
RASTER_PIECE = 24
"""A wide line is rasterised so many points at a time: in one piece a noisy trace takes minutes."""


class Line(pg.PlotCurveItem):
    """NaN breaks it."""

    def __init__(self) -> None:
        self._travel = 0.0
        super().__init__(connect="finite", antialias=True)

    def set_points(self, x: Floats, y: Floats) -> None:
        """With nothing known it is hidden, which pyqtgraph would warn about."""
        known = bool(np.isfinite(y).sum() > 1)
        self.setVisible(known)
        if known and not (_same(x, self.xData) and _same(y, self.yData)):  # or the path is built again
            self._travel = float(np.nansum(np.abs(np.diff(y))))
            self.setData(x, y, connect="finite")

    def set_pen(self, pen: QPen) -> None:
        self.setPen(pen)
        # Stroking a long path with a wide pen takes seconds; separate segments take milliseconds.
        self.setSegmentedLineMode("on" if pen.style() == Qt.PenStyle.SolidLine else "off")

    def boundingRect(self) -> QRectF:
        """The whole plot, which saves searching the points for their extremes."""
        box = self.getViewBox()
        return box.viewRect() if isinstance(box, pg.ViewBox) else QRectF()

    def paint(self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None) -> None:
        pen, to_pixels = QPen(self.opts["pen"]), painter.transform()
        pixels, spare = self._travel * abs(to_pixels.m22()), pen.widthF() - 1
        on_screen = widget is not None
        if self.xData is None or (
            pixels < MOST_WIDE_PIXELS and (pen.widthF() > WIDEST_DOUBLED or not on_screen)
        ):
            super().paint(painter, option, widget)
            return
        pen.setWidthF(1)
        painter.setPen(pen)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, pixels < MOST_SMOOTH_PIXELS)
        for shift in (-spare / 1.5, spare / 1.5) if spare > 0 and pixels < MOST_WIDE_PIXELS else (0.0,):
            painter.setTransform(to_pixels * QTransform.fromTranslate(shift, shift))
            painter.drawPath(self.getPath())

    def paint_figure(self, painter: QPainter) -> None:
        """Draw in the plot's pixels, as a pen under the data's scale would be stretched with the data."""
        if self.xData is None:
            return
        to_scene = self.sceneTransform()
        x, y = to_scene.m11() * self.xData + to_scene.dx(), to_scene.m22() * self.yData + to_scene.dy()
        painter.setPen(self.opts["pen"])
        painter.setBrush(Qt.BrushStyle.NoBrush)
        step = RASTER_PIECE if painter.paintEngine().type() == QPaintEngine.Type.Raster else len(x)
        for start in range(0, len(x) - 1, step):
            piece = slice(start, start + step + 1)
            if np.isfinite(y[piece]).any():
                painter.drawPath(pg.arrayToQPath(x[piece], y[piece], connect="finite"))


def _same(new: Floats, old: Floats | None) -> bool:
    return old is not None and new.dtype == old.dtype and new.tobytes() == old.tobytes()
