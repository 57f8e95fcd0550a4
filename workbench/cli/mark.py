"""Find the P waves, QRS complexes and T waves, and write them as CSV or WFDB annotations.

Every channel that may be an ECG is marked. Batches run and resume as in clean."""

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from workbench.cli.batch.command import add_batch_options, run_batch
from workbench.cli.batch.job import Outcome, stamps
from workbench.cli.batch.planning import OutputKind
from workbench.cli.support.opening import Opened
from workbench.engine.detector import TILE_SECONDS
from workbench.io.marks_file import write_marks
from workbench.model import WAVES, InputError, Marks, Progress
from workbench.model.leads import first_ecg, may_be_ecg

_KINDS = {"csv": OutputKind(".csv", "{}.marks.csv".format), "wfdb": OutputKind(".marks")}
_SHARE_OF_FINDING = 0.9


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_batch_options(parser, _KINDS)


def run(options: argparse.Namespace) -> int:
    return run_batch(Mark(), _KINDS, options)


@dataclass(frozen=True)
class Mark:
    name: ClassVar[str] = "mark"

    def __call__(self, opened: Opened, target: Path, progress: Progress) -> Outcome:
        recording = opened.recording
        marks: dict[int, Marks] = {}
        leads = {number: channel for number, channel in enumerate(recording.channels) if may_be_ecg(channel)}
        if not leads:
            names = ", ".join(channel.name for channel in recording.channels)
            raise InputError(f"Going by name and rate, no channel of {recording.name} is an ECG: {names}.")
        for number, lead in leads.items():
            # The detector keeps what it finds; asking a piece at a time only serves the progress.
            for start in range(0, lead.n_samples, round(TILE_SECONDS * lead.fs)):
                progress(_SHARE_OF_FINDING * (len(marks) + start / lead.n_samples) / len(leads))
                opened.marks[number].within(start, start + 1)
            marks[number] = opened.marks[number].within(0, lead.n_samples)
        write_marks(marks, recording, target, lambda done: progress(1 - (1 - _SHARE_OF_FINDING) * (1 - done)))
        main = first_ecg(recording) if first_ecg(recording) in leads else min(leads)
        figures = {"Channel": leads[main].name} | {wave: str(len(marks[main].only(wave))) for wave in WAVES}
        return Outcome(figures=figures, written=stamps([target]))
