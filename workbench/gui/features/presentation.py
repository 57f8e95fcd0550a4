"""Presentation mode: the whole screen, large type, thick lines, and no panel that a lesson does not need."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtWidgets import QDockWidget

from workbench.gui.controls import in_sight
from workbench.gui.panels.lessons import LessonPanel
from workbench.gui.shell import Shell

SCALE = 1.5
SIDE_SHARE = 0.3
_FULL = Qt.WindowState.WindowFullScreen
_ACROSS, _DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical


def install(shell: Shell) -> None:
    Presentation(shell)


class Presentation(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._on = shell, False
        self._was_full, self._desk, self._size = False, "", QSize()
        self._dock_sizes: dict[QDockWidget, QSize] = {}
        """As they were before, until the window is back at its old size and can take them."""
        shell.commands.bind("presentation", self._toggle, checked=lambda: self._on)
        shell.closing.connect(self._end)
        shell.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if self._dock_sizes and event.type() == QEvent.Type.Resize:
            self._size_docks()
        return False

    @property
    def _in_lesson(self) -> bool:
        """A lesson chooses its own panels."""
        return any(panel.lesson for panel in self._shell.findChildren(LessonPanel))

    def _toggle(self) -> None:
        if self._on:
            self._end()
        else:
            self._begin()

    def _begin(self) -> None:
        shell, self._on = self._shell, True
        self._was_full, self._desk, self._size = shell.isFullScreen(), shell.desks.current, shell.size()
        self._dock_sizes = {dock: dock.size() for dock in shell.desks.docks.values() if in_sight(dock)}
        if not self._in_lesson:
            shell.desks.confine(())
        self._dress(shell.windowState() | _FULL)
        shell.tell("Press F5 to leave presentation mode.")

    def _end(self) -> None:
        if self._on:
            shell, self._on = self._shell, False
            if not self._in_lesson:
                shell.desks.release()
            self._dress(shell.windowState() if self._was_full else shell.windowState() & ~_FULL)

    def _dress(self, state: Qt.WindowState) -> None:
        self._shell.overview.setVisible(not self._on)
        self._shell.appearance.set_scale(SCALE if self._on else 1.0)
        self._shell.setWindowState(state)
        self._size_docks()

    def _size_docks(self) -> None:
        shell = self._shell
        if self._on:
            lessons = shell.desks.docks["lessons"]
            shell.resizeDocks([lessons], [max(lessons.width(), round(SIDE_SHARE * shell.width()))], _ACROSS)
        elif shell.size() == self._size:
            sizes, self._dock_sizes = self._dock_sizes, {}
            docks = [dock for dock in sizes if in_sight(dock) and shell.desks.current == self._desk]
            shell.resizeDocks(docks, [sizes[dock].width() for dock in docks], _ACROSS)
            shell.resizeDocks(docks, [sizes[dock].height() for dock in docks], _DOWN)
