"""Open recordings and workspaces. Until the reading has succeeded, what was open stays open."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from textwrap import shorten
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from workbench.engine.work import Note, Work
from workbench.gui.background.jobs import BackgroundJob
from workbench.gui.features.files.autosave import Autosave
from workbench.gui.features.files.recent import RecentFiles
from workbench.gui.features.files.recovery import AutosaveSlot
from workbench.gui.features.files.saver import Saver
from workbench.gui.frames.lanes import has_twelve_leads
from workbench.gui.widgets.dialogs import confirm
from workbench.gui.widgets.file_choice import choose_to_open, remember_folder
from workbench.gui.window.main_window import MainWindow
from workbench.io import physionet
from workbench.io.formats import all_formats
from workbench.io.reading import read_with
from workbench.model import ImportSettings, Notice, Recording, SettingNeeded
from workbench.model.notice import FROM_FILE
from workbench.session.beside import workspaces_beside
from workbench.session.cleaned_before import CARRIED
from workbench.session.file import SUFFIX, is_workspace
from workbench.session.opening import RecordingMissing, Reopened, open_workspace
from workbench.session.signals import Source

CARRIED_CHARACTERS = 150

T = TypeVar("T")


def name_filters(*, workspaces: bool) -> list[str]:
    kinds = {form.label: " ".join(f"*{suffix}" for suffix in form.suffixes) for form in all_formats()}
    kinds = ({"Workspaces": f"*{SUFFIX}"} if workspaces else {}) | kinds
    every = {"Recordings and workspaces" if workspaces else "Recordings": " ".join(kinds.values())}
    return [f"{label} ({patterns})" for label, patterns in (every | kinds | {"All files": "*"}).items()]


class Opener(QObject):
    gave_up = Signal()
    """A file was refused, or the user backed out."""

    def __init__(self, window: MainWindow, saver: Saver, autosave: Autosave) -> None:
        super().__init__(window)
        self._window, self._document, self._saver, self._autosave = window, window.document, saver, autosave
        self._job: BackgroundJob | None = None
        self.recent = RecentFiles(window, partial(self.open, confirmed=True))
        saver.saved.connect(self.recent.add)
        window.document.opened.connect(self._abandon)

    def open(
        self,
        path: Path,
        settings: ImportSettings | None = None,
        *,
        confirmed: bool = False,
        offer: bool = True,
    ) -> None:
        """Open any file. With `confirmed`, the user has already seen that it states no unit.

        With `offer`, a recording that has a workspace beside it offers that first.
        """
        given = settings or ImportSettings()

        def read(job: BackgroundJob) -> Source | Reopened | list[Path]:
            if is_workspace(path):
                return open_workspace(path, job.progress)
            if offer and (workspaces := workspaces_beside(path)):
                return workspaces
            return Source.of(read_with(path, given, job.progress))

        def arrive(found: Source | Reopened | list[Path]) -> None:
            if isinstance(found, list):
                if self._wants_workspace(path, found):
                    self.open(found[0])
                else:
                    self.open(path, settings, confirmed=confirmed, offer=False)
            elif isinstance(found, Reopened):
                self._show_workspace(path, None, found)
            elif confirmed or any(channel.unit for channel in found.recording.channels):
                self._show(found)
            else:
                self._ask_settings(found.recording.path or path, given, None)

        def fail(error: Exception) -> None:
            if isinstance(error, SettingNeeded):
                self._ask_settings(path, given, error)
            else:
                self._workspace_failed(path, None, error)

        self._start(path.name, read, arrive, fail)

    def recover(self, slot: AutosaveSlot) -> None:
        self._open_workspace(slot.path, slot, None)

    def read_again(self) -> None:
        """Let the user change how the open recording is read."""
        source = self._document.session.source
        path = source.recording.path
        if path and (settings := self._settings_for(path, source.settings)) and settings != source.settings:
            self._start(
                path.name,
                lambda job: Source.of(read_with(path, settings, job.progress)),
                self._show_again,
                self._refuse,
            )

    def cancel(self) -> None:
        self._abandon()
        self.gave_up.emit()

    def _abandon(self) -> None:
        if self._job:
            self._job.cancel()

    def _start(
        self,
        name: str,
        read: Callable[[BackgroundJob], T],
        done: Callable[[T], None],
        fail: Callable[[Exception], None],
    ) -> None:
        self._abandon()
        self._job = self._window.jobs.start(f"Opening {name}", read, done, fail)

    def _refuse(self, error: Exception) -> None:
        self._window.jobs.show_failure(error)
        self.gave_up.emit()

    def _wants_workspace(self, path: Path, found: list[Path]) -> bool:
        newest = f", the newest of {len(found)} workspaces" * (len(found) > 1)
        text = f"Work on {path.name} is saved beside it in {found[0].name}{newest}. Open that?"
        return bool(
            confirm(self._window, "Saved Work", text, yes="Open &Workspace", cancel="&Recording Only")
        )

    def _ask_settings(self, path: Path, settings: ImportSettings, question: SettingNeeded | None) -> None:
        if answer := self._settings_for(path, settings, question):
            self.open(path, answer, confirmed=True, offer=False)
        else:
            self.gave_up.emit()

    def _settings_for(
        self, path: Path, settings: ImportSettings, question: SettingNeeded | None = None
    ) -> ImportSettings | None:
        from workbench.gui.features.files.import_dialog import (
            ImportDialog,  # it brings in most of the readers
        )

        dialog = ImportDialog(self._window, self._window.jobs, path, settings, question)
        return dialog.settings if dialog.answered() else None

    def _show(self, source: Source) -> None:
        if self._window.may_drop_work():
            self._document.open(source)
            self._show_as_a_cart_would()
            self._announce(source, source.recording.path, source.settings)

    def _show_as_a_cart_would(self) -> None:
        """Twelve leads open in Review as the 3×4, unless the user is at work in another layout."""
        document, layouts = self._document, self._window.layouts
        if not has_twelve_leads(document.session):
            return
        if layouts.current != "review" and not layouts.chosen and document.work.recipe_follows:
            layouts.switch("review")
        if layouts.current == "review":
            document.set_view(layout="twelve")

    def _show_again(self, source: Source) -> None:
        """Keep the work if the samples are the same ones, at another rate or scale."""
        session, saver = self._document.session, self._saver
        if _outline(source.recording) != _outline(session.source.recording):
            self._show(source)
            return
        path, revision, had_work = saver.path, saver.revision, saver.modified or saver.path is not None
        stretch = source.recording.duration / session.source.recording.duration
        view = replace(session.view, start=session.view.start * stretch)
        self._document.open(source, _stretched(session.work, stretch), view, session.lab)
        self._document.pin(session.pinned_state)
        saver.resume(path, modified=had_work, revision=revision)
        self._announce(source, source.recording.path, source.settings)

    def _open_workspace(self, path: Path, slot: AutosaveSlot | None, located: Path | None) -> None:
        self._start(
            path.name,
            lambda job: open_workspace(path, job.progress, located=located),
            partial(self._show_workspace, path, slot, moved=located is not None),
            partial(self._workspace_failed, path, slot),
        )

    def _workspace_failed(self, path: Path, slot: AutosaveSlot | None, error: Exception) -> None:
        if (
            isinstance(error, RecordingMissing)
            and confirm(self._window, "Recording Not Found", str(error), yes="&Locate It…")
            and (
                located := choose_to_open(
                    self._window, "Locate the Recording", name_filters(workspaces=False)
                )
            )
        ):
            self._open_workspace(path, slot, located)
            return
        if slot:
            slot.release()
        self._refuse(error)

    def _show_workspace(
        self, path: Path, slot: AutosaveSlot | None, found: Reopened, moved: bool = False
    ) -> None:
        if not self._window.may_drop_work():
            if slot:
                slot.release()
            return
        workspace, document = found.workspace, self._document
        document.open(found.source, workspace.work, workspace.view, workspace.lab)
        document.pin(workspace.pinned)
        document.show_truth(workspace.show_truth)
        home = workspace.autosave_of if slot else path
        # The file may be the only one that fits the recording as it was, so Save must ask where to write.
        self._saver.resume(
            None if found.changed else home,
            modified=bool(slot or moved),
            revision=slot.revision() if slot else "",
        )
        if slot:
            self._autosave.adopt(slot)
        self._announce(found.source, None if slot else path, None)

    def _announce(self, source: Source, path: Path | None, settings: ImportSettings | None) -> None:
        warnings = [_briefly(notice) for notice in source.notices if notice.severity == "warning"]
        self._window.messages.warn(" ".join([*warnings, *source.recording.warnings]))
        if path:
            self.recent.add(path, settings)
        near = path or self._saver.path or self._document.session.source.recording.path
        if near and not near.is_relative_to(physionet.cache_folder()):  # a cache is no place to save work
            remember_folder(near.parent)


def _briefly(notice: Notice) -> str:
    """An export may carry dozens of warnings, which would bury the traces."""
    if notice.kind not in (CARRIED, FROM_FILE):
        return notice.text
    return shorten(notice.text, CARRIED_CHARACTERS, placeholder="… The rest is in Window ▸ Panels ▸ Notices.")


def _outline(recording: Recording) -> list[tuple[str, int]]:
    return [(channel.name, channel.n_samples) for channel in recording.channels]


def _stretched(work: Work, factor: float) -> Work:
    """Keep what is timed in seconds on its samples."""
    return replace(
        work,
        notes=tuple(Note(note.time * factor, note.text) for note in work.notes),
        excluded=tuple((start * factor, stop * factor) for start, stop in work.excluded),
        review=work.review.stretched(factor),
        calipers=tuple(each.stretched(factor) for each in work.calipers),
    )
