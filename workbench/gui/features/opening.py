"""Open a recording: from the menu, the recent files or a drop."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QDropEvent

from workbench.gui.file_choice import choose_to_open, remember_folder
from workbench.gui.jobs import Job
from workbench.gui.shell import Shell
from workbench.gui.signals import Source
from workbench.io.formats import FORMATS
from workbench.io.reading import read_with
from workbench.model import ImportSettings

MOST_RECENT = 10


def install(shell: Shell) -> None:
    Opener(shell)


class Opener(QObject):
    """Reads in the background; until that succeeds, what was open stays open."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self._job: Job | None = None
        shell.commands.bind("open", self._choose)
        shell.commands.bind("open_demo", self._open_demo)
        shell.open_requested.connect(self.open)
        shell.document.opened.connect(self._name_window)
        shell.setAcceptDrops(True)
        shell.installEventFilter(self)
        self._name_window()
        self._list_recent()

    def open(self, path: Path, settings: ImportSettings | None = None) -> None:
        settings = settings or ImportSettings()
        if self._job:
            self._job.cancel()
        self._job = self._shell.jobs.start(
            f"Opening {path.name}",
            lambda job: Source(read_with(path, settings, job.progress), settings),
            self._show,
        )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QDropEvent) and (
            urls := [u for u in event.mimeData().urls() if u.isLocalFile()]
        ):
            event.acceptProposedAction()
            if event.type() == QEvent.Type.Drop:
                self.open(Path(urls[0].toLocalFile()))
            return True
        return False

    def _choose(self) -> None:
        patterns = {form.label: " ".join(f"*{suffix}" for suffix in form.suffixes) for form in FORMATS}
        filters = [
            f"{label} ({each})"
            for label, each in ({"Recordings": " ".join(patterns.values())} | patterns).items()
        ]
        if path := choose_to_open(self._shell, "Open", [*filters, "All files (*)"]):
            self.open(path)

    def _open_demo(self) -> None:
        if self._shell.may_drop_work():
            self._shell.document.open_demo()

    def _show(self, source: Source) -> None:
        shell, recording = self._shell, source.recording
        if shell.may_drop_work():
            shell.document.open(source)
            shell.messages.warn(" ".join(recording.warnings))
            if recording.path:
                remember_folder(recording.path.parent)
                recent = dict.fromkeys([str(recording.path.resolve()), *self._recent()])
                shell.settings.setValue("recent", list(recent)[:MOST_RECENT])
                self._list_recent()

    def _recent(self) -> list[str]:
        stored = self._shell.settings.value("recent") or []
        return [stored] if isinstance(stored, str) else list(stored)

    def _list_recent(self) -> None:
        menu = self._shell.commands.menus["recent"]
        menu.clear()
        for path in self._recent():
            menu.addAction(path.replace("&", "&&"), partial(self.open, Path(path)))
        menu.setEnabled(not menu.isEmpty())

    def _name_window(self) -> None:
        self._shell.setWindowTitle(f"{self._shell.document.scene.source.recording.name}[*] – ECG Workbench")
