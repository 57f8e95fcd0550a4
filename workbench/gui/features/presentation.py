"""Presentation mode: the whole screen, large type, thick lines, and no panel that a lesson does not need."""

from __future__ import annotations

from PySide6.QtCore import Qt

from workbench.gui.panels.lessons import LessonPanel
from workbench.gui.shell import Shell

SCALE = 1.5


def install(shell: Shell) -> None:
    was_full_screen = False

    def presenting() -> bool:
        return shell.appearance.scale != 1

    def toggle() -> None:
        nonlocal was_full_screen
        begin, lessons = not presenting(), shell.findChild(LessonPanel)
        if not (lessons and lessons.lesson):  # a lesson has chosen its own panels
            shell.desks.confine(()) if begin else shell.desks.release()
        if begin:
            was_full_screen = shell.isFullScreen()
            shell.tell("Press F5 to leave presentation mode.")
        if not was_full_screen:
            state, full = shell.windowState(), Qt.WindowState.WindowFullScreen
            shell.setWindowState(state | full if begin else state & ~full)
        shell.overview.setVisible(not begin)
        shell.appearance.set_scale(SCALE if begin else 1.0)

    def end() -> None:
        if presenting():
            toggle()

    shell.commands.bind("presentation", toggle, checked=presenting)
    shell.closing.connect(end)
