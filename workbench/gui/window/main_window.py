"""The main window: the parts that every feature plugs into."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, QSettings, Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QComboBox,
    QDockWidget,
    QMainWindow,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from workbench.gui.background.analyst import Analyst
from workbench.gui.background.jobs import Jobs
from workbench.gui.background.live import Live
from workbench.gui.background.surveyor import Surveyor
from workbench.gui.frames.frame import Frame
from workbench.gui.plots.plot_view import PlotView
from workbench.gui.state.document import Document
from workbench.gui.traces.overview import OverviewView
from workbench.gui.traces.trace_view import TraceView
from workbench.gui.widgets.on_demand import OnDemand
from workbench.gui.window.actions import Actions
from workbench.gui.window.appearance import Appearance
from workbench.gui.window.layouts import PanelLayouts
from workbench.gui.window.messages import MessageBar

NEWS_MS = 6000
_Key = Qt.Key
_MOVING_KEYS = {
    *(_Key.Key_Left, _Key.Key_Right, _Key.Key_Up, _Key.Key_Down),
    *(_Key.Key_PageUp, _Key.Key_PageDown, _Key.Key_Home, _Key.Key_End),
}

W = TypeVar("W", bound=QWidget)


class MainWindow(QMainWindow):
    """Holds the document, the background threads and the traces; features add all the rest."""

    open_requested = Signal(object, object)
    """Asks for a `Path` to be opened with some `ImportSettings`."""
    plot_export_asked = Signal(object, str)
    key_released = Signal(int)
    deactivated = Signal()
    closing = Signal()
    """The window will close; its threads still run."""

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self.settings = settings
        self.guards: list[Callable[[], bool]] = []
        """Each may ask the user before their work is dropped, and returns False to keep it."""
        self.document = document = Document(self)
        self.appearance = Appearance(document, settings, self)
        self.live = Live(document, self)
        self.jobs = Jobs(self)
        self.surveyor = Surveyor(document, self.jobs, self.live.worker, self)
        self.analyst = Analyst(document, self.jobs, self.live.worker, self)
        self.messages = MessageBar(document)
        self.commands = Actions(self, self.messages.warn)
        self.layouts = PanelLayouts(self, settings)
        self.overview = OverviewView(document, self.surveyor, self.analyst)
        self.traces = TraceView(document, self.live)
        self._frame_error, self._closed = "", False

        self.setCentralWidget(centre := QWidget())
        self.column = column = QVBoxLayout(centre)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(1)
        for widget in (self.messages, self.overview, self.traces):
            column.addWidget(widget)
        self.listen_to_plots(centre)
        self.installEventFilter(self)
        for signal in (document.changed, document.selection_changed, document.tool_changed):
            signal.connect(self.commands.refresh)
        document.theme_changed.connect(self._restyle)
        self.analyst.changed.connect(self.commands.refresh)
        self.analyst.selection_changed.connect(self.commands.refresh)
        self.jobs.failed.connect(self.messages.warn)
        self.live.framed.connect(self._show_failure)
        self._restyle()

    def add_panel(self, name: str, title: str, widget: QWidget) -> QDockWidget:
        """Add a dock; `layouts` says where it goes."""
        dock = self.layouts.add(name, title, widget)
        dock.visibilityChanged.connect(self.live.refresh)
        dock.visibilityChanged.connect(self.analyst.refresh)
        self.commands.menus["panels"].addAction(dock.toggleViewAction())
        self.listen_to_plots(widget)
        return dock

    def add_panel_on_demand(self, name: str, title: str, build: Callable[[], W]) -> OnDemand[W]:
        """Add a dock whose content is made when it is first seen."""
        panel = OnDemand(build)
        panel.built.connect(self.listen_to_plots)
        self.add_panel(name, title, panel).visibilityChanged.connect(panel.follow_dock)
        return panel

    def tell(self, news: str) -> None:
        """Say for a moment that something went well. Failures go to `messages.warn`."""
        self.statusBar().showMessage(news, NEWS_MS)

    def may_drop_work(self) -> bool:
        return all(guard() for guard in self.guards)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        """In the place of `event`, which would hold up the worker for as long as Qt paints the controls."""
        kind = event.type()
        if kind == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and self._focus_needs(event):
            event.accept()
            return True
        if kind == QEvent.Type.WindowDeactivate:
            self.deactivated.emit()
        return False

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if not event.isAutoRepeat():
            self.key_released.emit(event.key())

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._closed:
            return
        if not self.may_drop_work():
            event.ignore()
            return
        self._closed = True
        self.closing.emit()
        self.layouts.remember()
        self.settings.setValue("geometry", self.saveGeometry())
        self.analyst.stop()
        self.jobs.stop()
        self.live.stop()

    def listen_to_plots(self, widget: QWidget) -> None:
        """Show the readouts of a widget's plots in the status bar, and pass on what their menus ask."""
        for plot in [widget] if isinstance(widget, PlotView) else widget.findChildren(PlotView):
            plot.hovered.connect(self.statusBar().showMessage)
            plot.export_asked.connect(self.plot_export_asked)

    def _focus_needs(self, event: QKeyEvent) -> bool:
        """Tell whether a key belongs to the control in focus rather than to the traces."""
        focus = self.focusWidget()
        if event.key() == _Key.Key_Space:
            return isinstance(focus, QAbstractButton | QComboBox)
        if isinstance(focus, QAbstractItemView) and event.key() in (_Key.Key_Delete, _Key.Key_Backspace):
            return True
        steered = isinstance(focus, QAbstractSlider | QComboBox | QAbstractItemView | QTabBar)
        return steered and event.key() in _MOVING_KEYS

    def _show_failure(self, frame: Frame) -> None:
        if frame.error or self.messages.text == self._frame_error != "":
            self.messages.warn(frame.error)
            self._frame_error = self.messages.text

    def _restyle(self) -> None:
        self.commands.restyle(self.document.theme)
