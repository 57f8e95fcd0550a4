"""Marks, outlines and rates the whole of the current channel, behind everything else."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal

from workbench.engine.envelope import Outline, outline
from workbench.gui.background.jobs import Job, Jobs
from workbench.gui.background.worker import Worker
from workbench.gui.state.document import Document
from workbench.model.leads import may_be_ecg
from workbench.workspace.linking import link_to
from workbench.workspace.scene import Scene

COLUMNS = 1200
QUIET_SECONDS = 0.15
"""How long the frame worker must have rested before the survey goes on."""
REPORT_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class Overview:
    """A whole channel in a few columns."""

    signal: Outline
    heart_rate: Outline
    quality: Outline
    fraction_done: float


class Surveyor(QObject):
    """Starts again whenever the channel or its marks change; what is still valid is kept."""

    progressed = Signal(object)
    """An `Overview` of the current channel."""

    def __init__(self, document: Document, jobs: Jobs, worker: Worker, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._jobs, self._worker = document, jobs, worker
        self._subject: tuple[object, ...] = ()
        self._job: Job | None = None
        document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        scene = self._document.scene
        subject = scene.signals, scene.view.channel, scene.work.edits, scene.work.shared_marks
        if subject != self._subject:
            self._subject = subject
            if self._job:
                self._job.cancel()
            self._job = self._jobs.start("", partial(self._survey, scene), self.progressed.emit)

    def _survey(self, scene: Scene, job: Job) -> Overview:
        # Now, or the first autosave would take this fingerprint in the middle of a drag.
        link_to(scene.source.recording, scene.source.settings, lambda _: self._give_way(job))
        due = time.perf_counter() + REPORT_SECONDS
        for step in _steps(scene):
            self._give_way(job)
            if time.perf_counter() > due:
                job.send(self.progressed.emit, _overview(scene))
                due = time.perf_counter() + REPORT_SECONDS
            step()
        return _overview(scene)

    def _give_way(self, job: Job) -> None:
        job.checkpoint()
        while time.perf_counter() - self._worker.last_active < QUIET_SECONDS:
            time.sleep(QUIET_SECONDS / 3)
            job.checkpoint()


def _steps(scene: Scene) -> Iterator[Callable[[], None]]:
    signals, index = scene.signals, scene.view.channel
    for span in signals.envelope(index).missing(0, scene.channel.n_samples):
        yield partial(signals.fill_envelope, index, *span)
    if may_be_ecg(scene.channel):
        survey, marks = signals.survey(index), scene.marks()
        for tile in survey.tiles_nearest(scene.view.start):
            yield partial(survey.update, tile, marks)


def _overview(scene: Scene) -> Overview:
    index = scene.view.channel
    survey = scene.signals.survey(index)
    return Overview(
        scene.signals.envelope(index).outline(0, scene.channel.n_samples, COLUMNS),
        outline((survey.time[:-1] + survey.time[1:]) / 2, survey.heart_rate, survey.heart_rate, COLUMNS // 2),
        outline(survey.time[:-1], survey.quality, survey.quality, COLUMNS // 2),
        survey.fraction_done if may_be_ecg(scene.channel) else 1.0,
    )
