"""The status bar: live measures and the progress of jobs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QToolButton, QWidget

from workbench.gui.background.jobs import BackgroundJob, Jobs
from workbench.gui.frames.excerpt import Excerpt
from workbench.gui.frames.frame import Frame
from workbench.gui.style.figures import UNKNOWN, compact
from workbench.gui.widgets.controls import described, plain_label
from workbench.gui.window.main_window import MainWindow
from workbench.lab import measures, scores


class Vitals(NamedTuple):
    quality: tuple[float, float]
    kurtosis: tuple[float, float]
    gain: float | None


def vitals(excerpt: Excerpt) -> Vitals:
    raw, cleaned, truth = excerpt.raw_modulation, excerpt.cleaned_modulation, excerpt.truth
    gain = None if truth is None else scores.score(excerpt.raw, excerpt.cleaned, excerpt.fs, truth, ["gain"])
    return Vitals(
        (raw.quality_index if raw else np.nan, cleaned.quality_index if cleaned else np.nan),
        (
            excerpt.of_raw("kurtosis", lambda: measures.kurtosis(excerpt.raw)),
            measures.kurtosis(excerpt.cleaned),
        ),
        gain["gain"] if gain else None,
    )


def install(window: MainWindow) -> None:
    bar = window.statusBar()
    bar.setSizeGripEnabled(False)
    bar.addPermanentWidget(JobStatus(window.jobs))
    bar.addPermanentWidget(LiveMeasures(window))


class LiveMeasures(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 6, 0)
        self._row.setSpacing(18)
        self.heart_rate = self._label(
            "Heart rate", "From the median RR in view, or from the mean if the rhythm is irregular."
        )
        self.quality = self._label("Quality index", f"Raw → cleaned. {scores.MEASURES['quality_index'].help}")
        self.kurtosis = self._label("Kurtosis", f"Raw → cleaned. {scores.MEASURES['kurtosis'].help}")
        self.gain = self._label("Gain", scores.MEASURES["gain"].help)
        self.time = self._label("Compute time", "How long the last picture took to compute.")
        self.time.setMinimumWidth(self.fontMetrics().horizontalAdvance("Computed in 000 ms"))
        window.live.watch(window.statusBar(), vitals, self._show)
        window.live.framed.connect(self._show_time)
        self._window = window
        window.live.framed.connect(self._show_rate)
        window.analyst.changed.connect(self._show_rate)

    def _show_rate(self) -> None:
        analysis, view = self._window.analyst.analysis, self._window.document.view
        rate = analysis.rate(view.start, view.stop) if analysis else np.nan
        reason = analysis.why_no_rate(view.start, view.stop) if analysis else ""
        self.heart_rate.setText(f"HR {rate:.0f} bpm" if rate > 0 else f"HR {UNKNOWN} {reason}".rstrip())
        for label in (self.quality, self.kurtosis, self.time):
            label.setVisible(not view.show_findings)

    def _label(self, name: str, tip: str) -> QLabel:
        label = described(plain_label(), name, tip)
        self._row.addWidget(label)
        return label

    def _show(self, now: Vitals | None) -> None:
        now = now or Vitals((np.nan, np.nan), (np.nan, np.nan), None)
        self.quality.setText("MS-QI " + " → ".join(compact(value, 2) for value in now.quality))
        self.kurtosis.setText("Kurtosis " + " → ".join(compact(value, 2) for value in now.kurtosis))
        self.gain.setVisible(now.gain is not None)
        self.gain.setText(
            f"SNR gain {now.gain:+.1f} dB" if now.gain is not None and np.isfinite(now.gain) else ""
        )

    def _show_time(self, frame: Frame) -> None:
        if frame.final:
            took = f"{1000 * frame.seconds:.0f} ms" if frame.seconds < 0.99 else f"{frame.seconds:.1f} s"
            self.time.setText(f"Computed in {took}")


class JobStatus(QWidget):
    """The newest job that has a title."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self.title = plain_label()
        self.bar = described(QProgressBar(textVisible=False), "Progress", "How far the job has come")
        self.bar.setFixedSize(110, 12)
        self.cancel = described(QToolButton(autoRaise=True), "Cancel", "Stop this job")
        self.cancel.setText("Cancel")
        self.cancel.setMaximumHeight(self.fontMetrics().height() + 4)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 12, 0)
        for widget in (self.title, self.bar, self.cancel):
            row.addWidget(widget)
        self.cancel.clicked.connect(self._cancel)
        jobs.changed.connect(self._follow)
        self.hide()

    def _newest(self) -> BackgroundJob | None:
        return next((job for job in reversed(self._jobs.running) if job.title and not job.cancelled), None)

    def _cancel(self) -> None:
        if job := self._newest():
            job.cancel()
        self._follow()

    def _follow(self) -> None:
        job = self._newest()
        self.setVisible(job is not None)
        if job:
            minutes = round((job.seconds_left or 0) / 60)
            self.title.setText(job.title[:60] + f", about {minutes:,} min left" * (minutes > 0))
            self.bar.setRange(0, 0 if job.fraction is None else 1000)
            self.bar.setValue(round(1000 * (job.fraction or 0)))
