"""What all plots share: theme, axes, painting in pixels, and what leaves as a figure or a table."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QCoreApplication, QEvent, QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFocusEvent,
    QFontMetricsF,
    QGuiApplication,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu

from workbench.gui.failures import guarded
from workbench.gui.plots.data import Data
from workbench.gui.plots.figure_painter import FIGURE, FigurePainter
from workbench.gui.plots.line import Line
from workbench.gui.state.document import Document
from workbench.gui.style.theme import Theme
from workbench.model import InputError

Painting = Callable[[QPainter], None]


class PlotView(pg.GraphicsLayoutWidget):
    """Subclasses handle the mouse themselves: pyqtgraph's own handling would bypass the document."""

    hovered = Signal(str)
    """What is under the pointer, in words."""
    export_asked = Signal(object, str)
    """This plot, and the command that its context menu asks for."""
    restyled = Signal()

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name in [name for name in vars(cls) if name.endswith("Event")]:
            setattr(cls, name, guarded(getattr(cls, name)))

    def __init__(self, document: Document, title: str) -> None:
        super().__init__()
        self.document, self.title = document, title
        self.under: list[Painting] = []
        self.over: list[Painting] = []
        """Called on every repaint, in pixels, before and after the curves."""
        self.data: list[Callable[[], Data]] = []
        """Each yields numbers that the plot shows, for its table. They are at hand, not computed."""
        self.plots: list[pg.PlotItem] = []
        self.menu_fillers: list[Callable[[QMenu, QPointF], None]] = []
        """Each may add to the context menu, for the point that was clicked."""
        self._curves: list[tuple[Line, Callable[[Theme], Any]]] = []
        self._axis_titles: dict[pg.AxisItem, str] = {}
        self.reached_by_keys = False
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setAcceptDrops(False)
        self.setAccessibleName(title)
        self.setMinimumSize(160, 90)
        self.ci.setSpacing(0)
        document.theme_changed.connect(self._theme_changed)

    @property
    def theme(self) -> Theme:
        return self.document.theme

    @property
    def raw_label(self) -> str:
        return self.document.session.source.raw_label

    @property
    def line_height(self) -> float:
        return QFontMetricsF(self.theme.plot_font()).height()

    @property
    def least_lines(self) -> float:
        """The height, in lines of text, under which a figure of it could not be read."""
        return 7.0

    def add_plot(self, row: int = 0, column: int = 0, *, left: str = "", bottom: str = "") -> pg.PlotItem:
        """Add a plot whose range only code sets."""
        plot = pg.PlotItem(enableMenu=False)
        self.ci.addItem(plot, row, column)
        plot.hideButtons()
        plot.disableAutoRange()
        for side, title in (("left", left), ("bottom", bottom)):
            plot.getAxis(side).enableAutoSIPrefix(False)
            plot.getAxis(side).setStyle(maxTickLevel=0, tickLength=3, hideOverlappingLabels=False)
            self.title_axis(plot.getAxis(side), title)
        self.plots.append(plot)
        return plot

    def add_curve(self, plot: pg.PlotItem, pen: Callable[[Theme], Any]) -> Line:
        """Add a line whose pen follows the theme."""
        curve = Line()
        plot.addItem(curve, ignoreBounds=True)
        self._curves.append((curve, pen))
        curve.set_pen(pen(self.theme))
        return curve

    def title_axis(self, axis: pg.AxisItem, title: str) -> None:
        if self._axis_titles.get(axis) != title:
            self._axis_titles[axis] = title
            self._draw_title(axis)

    def restyle(self) -> None:
        """Apply the theme. A subclass calls this once it has made its plots."""
        theme, line = self.theme, self.line_height
        self.setBackground(theme.background)
        self.ci.setContentsMargins(2, line + 5, line, 2)  # the top holds the legend
        for axis in self._axis_titles:
            axis.setPen(theme.pen(theme.muted) if theme is FIGURE else theme.muted)
            axis.setTextPen(theme.muted)
            axis.setTickFont(theme.plot_font())
            self._draw_title(axis)
        for plot in self.plots:
            plot.getAxis("left").setWidth(4.2 * line)
            plot.getAxis("bottom").setHeight(2.5 * line)
        self.renew_pens()
        self.restyled.emit()
        self.redraw()

    def renew_pens(self) -> None:
        for curve, pen in self._curves:
            curve.set_pen(pen(self.theme))

    def redraw(self) -> None:
        """Repaint, as something that `under` or `over` shows has changed."""
        self.ci.update()  # through the scene, or this and a change of the curves would each cause a painting

    def area(self, plot: pg.PlotItem) -> QRectF:
        """Return where a plot's data lie, in pixels; never empty, since scales are divided by its size."""
        area = plot.vb.mapRectToScene(plot.vb.rect())
        area.setSize(area.size().expandedTo(QSizeF(2, 2)))
        return area

    def value_at(self, plot: pg.PlotItem, point: QPointF) -> QPointF:
        return plot.vb.mapSceneToView(point)

    def pixel_of(self, plot: pg.PlotItem, x: float, y: float = 0.0) -> QPointF:
        return plot.vb.mapViewToScene(QPointF(x, y))

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        painter.fillRect(rect, QColor(self.theme.background))
        self._run_paintings(painter, self.under)

    def drawForeground(self, painter: QPainter, _rect: QRectF) -> None:
        self._run_paintings(painter, self.over)
        if self.reached_by_keys and self.hasFocus() and painter.device() is self.viewport():
            painter.setPen(self.theme.pen(self.theme.accent, 2))
            painter.drawRect(self.viewport().rect().adjusted(1, 1, -1, -1))

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        reasons = Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason
        self.reached_by_keys = event.reason() in reasons
        self.redraw()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.redraw()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        for fill in self.menu_fillers:
            fill(menu, QPointF(event.pos()))
        menu.addSeparator()
        menu.addAction("Copy Plot", self.copy_picture)
        menu.addAction("Save Plot…", lambda: self.export_asked.emit(self, "save_plot"))
        menu.addAction("Save Plot Data…", lambda: self.export_asked.emit(self, "save_plot_data"))
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(event.globalPos())

    def copy_picture(self) -> None:
        """Put the plot on the clipboard as it looks, at twice the screen's resolution."""
        picture = QImage(self.viewport().size() * 2, QImage.Format.Format_RGB32)
        picture.setDevicePixelRatio(2)
        with QPainter(picture) as painter:
            self.render(painter, QRectF(self.viewport().rect()))
        QGuiApplication.clipboard().setImage(picture)

    @contextmanager
    def as_figure(self, size: QSize) -> Iterator[None]:
        """Lay the plot out for print at another size, and put it back. Let no event in meanwhile."""
        theme, geometry = self.document.theme, self.geometry()
        least, most = self.minimumSize(), self.maximumSize()
        try:
            self.document.theme = FIGURE  # unannounced, so that the rest of the window stays as it is
            self.restyle()
            self.setFixedSize(size)
            self._settle()
            yield
        finally:
            self.document.theme = theme
            self.setMinimumSize(least)
            self.setMaximumSize(most)
            self.setGeometry(geometry)
            self.restyle()
            self._settle()

    def words(self) -> FigurePainter:
        """Return what a figure would say under the plot. A plot that is behind its settings is refused."""
        nowhere = QImage(1, 1, QImage.Format.Format_RGB32)
        with (painter := FigurePainter(nowhere)):
            self._run_paintings(painter, [*self.under, *self.over])
        if painter.unfinished:
            raise InputError("This plot is still being computed. Save it once it is drawn.")
        return painter

    def mousePressEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        event.accept()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def leaveEvent(self, _event: QEvent) -> None:
        self.hovered.emit("")

    def _settle(self) -> None:
        """Do now what a new size sets off. Ticks follow the layout, and the layout may follow them."""
        for _ in range(3):
            for item in (self.ci, *self.plots):
                item.layout.activate()
            QCoreApplication.sendPostedEvents(self, QEvent.Type.MetaCall)
            self.scene().prepareForPaint()

    def _theme_changed(self) -> None:
        self.restyle()

    def _draw_title(self, axis: pg.AxisItem) -> None:
        title = self._axis_titles[axis]
        axis.label.setFont(self.theme.plot_font())
        axis.setLabel(html.escape(title) or None, color=self.theme.muted)
        axis.resizeEvent()  # centres a title whose length has changed

    def _run_paintings(self, painter: QPainter, paintings: list[Painting]) -> None:
        for painting in paintings:
            painter.save()
            painter.setFont(self.theme.plot_font())
            guarded(painting)(painter)
            painter.restore()
