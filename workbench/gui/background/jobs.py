"""Longer work that the user asked for: opening, exporting, comparing."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from workbench.gui.background.worker import JOIN_SECONDS
from workbench.gui.failures import describe
from workbench.model import Cancelled

REPORT_SECONDS, PACE_SECONDS = 0.1, 5.0

T = TypeVar("T")


class BackgroundJob:
    """One piece of work on a thread of its own. The work calls its methods; anyone may `cancel`."""

    def __init__(
        self, title: str, post: Callable[[Callable[[], None]], None], report: Callable[[], None]
    ) -> None:
        self.title = title
        """Shown in the status bar with a progress bar and Cancel; a job without one runs unseen."""
        self.fraction: float | None = None
        self.cancelled = False
        self._post, self._report, self._reported = post, report, 0.0
        self._began = time.perf_counter()

    @property
    def seconds_left(self) -> float | None:
        """At its pace so far; None until it has run long enough to have one."""
        seconds = time.perf_counter() - self._began
        return seconds * (1 / self.fraction - 1) if self.fraction and seconds > PACE_SECONDS else None

    def cancel(self) -> None:
        """Stop at the next checkpoint; nothing more of this job reaches the GUI thread."""
        self.cancelled = True

    def checkpoint(self) -> None:
        if self.cancelled:
            raise Cancelled

    def progress(self, fraction: float) -> None:
        """A `model.Progress`."""
        self.checkpoint()
        self.fraction = fraction
        if time.perf_counter() - self._reported > REPORT_SECONDS:
            self._reported = time.perf_counter()
            self._post(self._report)

    def send(self, receiver: Callable[[T], Any], value: T) -> None:
        """Call `receiver(value)` on the GUI thread, unless the job is cancelled by then."""

        def deliver() -> None:
            if not self.cancelled:
                receiver(value)

        self._post(deliver)


class Jobs(QObject):
    """Starts jobs and brings their results back to the GUI thread."""

    changed = Signal()
    """A job began, advanced or ended."""
    failed = Signal(str)
    _posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: dict[BackgroundJob, threading.Thread] = {}
        self._stopped = False
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        title: str,
        work: Callable[[BackgroundJob], T],
        done: Callable[[T], Any] | None = None,
        failed: Callable[[Exception], Any] | None = None,
    ) -> BackgroundJob:
        """Run `work` in the background, then `done` or `failed` here. By default a failure is shown."""
        job = BackgroundJob(title, self._post, self.changed.emit)

        def run() -> None:
            try:
                result = work(job)
                if done:
                    job.send(done, result)
            except Cancelled:
                pass
            except Exception as error:
                job.send(failed or self.show_failure, error)
            self._post(partial(self._end, job))

        self.running[job] = threading.Thread(target=run, name=title or "job", daemon=True)
        self.running[job].start()
        self.changed.emit()
        return job

    def show_failure(self, error: Exception) -> None:
        self.failed.emit(describe(error))

    def stop(self) -> None:
        """Cancel every job and wait for it to tidy up."""
        self._stopped = True
        for job in self.running:
            job.cancel()
        deadline = time.perf_counter() + JOIN_SECONDS
        for thread in self.running.values():
            thread.join(max(deadline - time.perf_counter(), 0))
        self.running.clear()

    def _post(self, call: Callable[[], None]) -> None:
        if not self._stopped:
            self._posted.emit(call)

    def _call(self, call: Callable[[], None]) -> None:
        if not self._stopped:
            call()

    def _end(self, job: BackgroundJob) -> None:
        del self.running[job]
        self.changed.emit()
