"""Presentation mode: the whole screen, large type and sliders, thick lines, and only a lesson's panels."""

from __future__ import annotations

from typing import NamedTuple

from PySide6.QtCore import QByteArray, QEvent, QObject, QSize, Qt

from workbench.gui.features.calipers.tool import CaliperTool
from workbench.gui.features.lessons.enlarging import Enlarger
from workbench.gui.window.layouts import STATE_VERSION
from workbench.gui.window.main_window import MainWindow

SCALE, CONTROLS_SCALE = 1.5, 1.3
_ACROSS = Qt.Orientation.Horizontal


class WindowedState(NamedTuple):
    state: Qt.WindowState
    size: QSize
    layout: str
    docks: QByteArray
    side_width: int
    in_lesson: bool


class Presentation(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._on = window, False
        self._enlarger = Enlarger(window)
        self._before: WindowedState | None = None
        """Kept until the window is back at its old size, as only then do the docks fit as they did."""
        window.commands.bind("presentation", self._toggle, checked=lambda: self._on)
        window.commands["tool_select"].installEventFilter(self)
        window.layouts.switched.connect(self._size_docks)
        window.closing.connect(self._end)
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if self._before and event.type() == QEvent.Type.Resize:
            self._size_docks()
        elif self._on and event.type() == QEvent.Type.Shortcut:
            self._escape()
        return False

    def _escape(self) -> None:
        """Esc leaves, unless it has a tool, a selected mark or the calipers to put down first."""
        document, calipers = self._window.document, self._window.traces.pointer.tools.get("calipers")
        measuring = isinstance(calipers, CaliperTool) and calipers.calipers
        if document.tool == "select" and document.selection is None and not measuring:
            self._end()

    @property
    def _in_lesson(self) -> bool:
        """A lesson chooses its own panels."""
        return self._window.document.borrowed

    def _toggle(self) -> None:
        if self._on:
            self._end()
        else:
            self._begin()

    def _begin(self) -> None:
        window, self._on = self._window, True
        self._before = WindowedState(
            window.windowState(),
            window.size(),
            window.layouts.current,
            window.saveState(STATE_VERSION),
            window.layouts.docks["recipe"].width(),
            self._in_lesson,
        )
        if not self._in_lesson:
            window.layouts.confine(())
        self._dress(window.windowState() | Qt.WindowState.WindowFullScreen)
        window.tell("Press Esc or F5 to leave presentation mode.")

    def _end(self) -> None:
        if self._on and self._before:
            window, self._on = self._window, False
            if not self._in_lesson:
                window.layouts.release()
            self._dress(self._before.state)
            window.statusBar().clearMessage()

    def _dress(self, state: Qt.WindowState) -> None:
        self._window.overview.setVisible(not self._on)
        self._window.appearance.set_scale(SCALE if self._on else 1.0)
        self._enlarger.set_scale(CONTROLS_SCALE if self._on else 1.0)
        self._window.setWindowState(state)
        self._size_docks()

    def _size_docks(self) -> None:
        window, side = self._window, self._window.layouts.docks["recipe"]
        if self._on and self._before:
            window.resizeDocks([side], [round(CONTROLS_SCALE * self._before.side_width)], _ACROSS)
        elif (before := self._before) and window.size() == before.size:
            self._before = None
            if self._in_lesson or before.in_lesson:
                window.resizeDocks([side], [before.side_width], _ACROSS)
            elif window.layouts.current == before.layout:
                window.layouts.put_back(before.docks)
