"""A recording with the work on it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal

from workbench.analysis.cleaned import Cleaned, cleaned
from workbench.analysis.measurements import Measurements, measure_span
from workbench.analysis.rhythm.analysis import Analysis
from workbench.analysis.rhythm.scanner import heart_leads
from workbench.engine.cache import Cache
from workbench.engine.cleaning import Cleaning
from workbench.engine.limbs import limb_notices
from workbench.engine.marking import EditedMarks, MarkEdits, MarkSource
from workbench.engine.pipeline import Pipeline
from workbench.engine.recipe import Recipe
from workbench.engine.recipe_file import PRESETS, as_recipe
from workbench.engine.rescaled import Rescaled
from workbench.engine.work import View, Work
from workbench.lab.setup import Lab
from workbench.model import Channel, InputError, Marks, Notice, Progress, Recording, no_progress
from workbench.model.leads import first_ecg, lead_number, may_be_ecg
from workbench.model.notice import FROM_FILE
from workbench.model.spans import Span, samples_of, span_within
from workbench.session import analysing, export, snapshots, summary
from workbench.session.contents import Workspace, WorkState
from workbench.session.export import Exported
from workbench.session.methods import methods_text
from workbench.session.signals import Signals, Source
from workbench.session.sources import opened

Key = str | int
"""A channel's name, or its number from 0. Derived leads are numbered after the recorded ones."""
Target = str | os.PathLike[str]
Aspect = Literal["signal", "noise", "marks", "recipe", "channel", "view", "excluded", "review", "labels"]
SAMPLES: tuple[Aspect, ...] = ("signal", "noise", "marks", "recipe")
"""The aspects that decide the cleaned samples."""


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Session:
    """A recording with its recipe and marks. Samples are read and cleaned only when they are asked for.

    A session never changes, so it can be handed to another thread; the ``with_`` methods return a new one.

    Parameters
    ----------
    source
        The path of a recording or of a workspace, a `Recording`, or a ``wfdb.Record``.
    recipe
        A `Recipe` or a preset's name. The default is a workspace's own, or else "diagnostic"; an export
        that has been cleaned already is not cleaned again.
    **settings
        For the path of a recording: the keywords of `read`, such as ``fs``.

    Examples
    --------
    >>> session = wb.Session("records/made.hea")
    >>> session.clean("II", span=(5, 10)).signal.shape
    (2500,)
    >>> [path.name for path in session.export("cleaned.edf").files]
    ['cleaned.edf']
    """

    signals: Signals
    work: Work
    view: View
    pinned: Session | None
    """An earlier state, whose result stays overlaid whatever changes."""
    before: Session | None
    """The state before the last edit, whose result is drawn as a ghost."""
    show_truth: bool

    def __init__(
        self,
        source: Target | Recording | Any,
        recipe: str | Recipe | None = None,
        *,
        progress: Progress = no_progress,
        **settings: Any,
    ) -> None:
        found, workspace = opened(source, settings, progress)
        self._start(found, workspace)
        if recipe is not None:
            vars(self)["work"] = replace(self.work, recipe=as_recipe(recipe))

    @classmethod
    def of(cls, source: Source, workspace: Workspace | None = None) -> Session:
        """Return the session on a recording that is open already."""
        session = cls.__new__(cls)
        session._start(source, workspace)
        return session

    def _start(self, source: Source, saved: Workspace | None) -> None:
        work = saved.work if saved else Work(recipe=Recipe() if source.cleaned else as_recipe(PRESETS[0]))
        vars(self).update(
            signals=Signals(source, saved.lab if saved else Lab(), work.inverted),
            work=work,
            view=saved.view if saved else View(channel=first_ecg(source.recording)),
            pinned=None,
            before=None,
            show_truth=bool(saved and saved.show_truth),
        )
        if saved and saved.pinned:
            vars(self)["pinned"] = self.at(saved.pinned)

    # What Python programs use. docs/reference.md lists these; the rest of the class may change.

    @property
    def recording(self) -> Recording:
        """The recording as it is cleaned: with any inversion or added noise, and without derived leads."""
        return self.signals.recording

    @property
    def recipe(self) -> Recipe:
        return self.work.recipe

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What should be known of the recording, whatever the recipe. A few seconds of it are read."""
        truths = (self.signals.truths or self.signals.channels)[: self.signals.n_recorded]
        return (
            *self.alterations,
            *self.source.notices,
            *(Notice("warning", text, kind=FROM_FILE) for text in self.source.recording.warnings),
            *self.source.cache.get((truths, "limb leads"), lambda: limb_notices(truths)),
        )

    def with_recipe(self, recipe: str | Recipe) -> Session:
        """Return the session with another recipe or preset."""
        return self.changed(work=self.work.with_recipe(as_recipe(recipe)))

    def with_marks(self, channel: Key, marks: Marks) -> Session:
        """Return the session with these marks on one channel, in place of those it has."""
        if not isinstance(marks, Marks):
            raise InputError(f"marks must be Marks or None, not {type(marks).__name__}.")
        owner = self.mark_owner(index := self.number(channel))
        given = marks.scaled(self.signals.channels[owner].fs / self.signals.channels[index].fs)
        return self.changed(work=self.work.with_edits(owner, MarkEdits(proposed=given)))

    def delineate(self, channel: Key | None = None, *, progress: Progress = no_progress) -> Marks:
        """Return a channel's marks, with any edits; lead II's or the first ECG's by default."""
        return export.all_marks(self, self.number(channel), progress)

    def clean(
        self,
        channels: Key | Iterable[Key] | None = None,
        span: Span | None = None,
        *,
        progress: Progress = no_progress,
    ) -> Cleaned:
        """Return cleaned samples, which are the same whichever channels and span are asked for.

        Parameters
        ----------
        channels
            One channel gives one row of samples. A list gives (samples, leads), as does None, which means
            all the recorded ones. They must share a sampling rate.
        span
            Start and stop in seconds; the whole recording by default.
        """
        return cleaned(
            self.cleaning(cache=Cache()),
            self.numbers(channels),
            self.notices,
            flat=_is_one(channels),
            span=span and span_within(span, self.recording),
            excluded=self.work.excluded,
            progress=progress,
        )

    def analyse(
        self,
        channels: Key | Iterable[Key] | None = None,
        span: Span | None = None,
        *,
        jobs: int = 1,
        progress: Progress = no_progress,
    ) -> Analysis:
        """Return the beats, findings, intervals and variability, with any review that the workspace has.

        Parameters
        ----------
        channels
            Leads of one heart; by default lead II or the first ECG, and all that share its rate.
        span
            Start and stop in seconds; the whole recording by default.
        jobs
            As in `export`.
        """
        numbers = heart_leads(self.signals, self.numbers(channels))
        return analysing.analyse(self, numbers, span and span_within(span, self.recording), progress, jobs)

    def measure(
        self, channel: Key | None = None, span: Span | None = None, *, progress: Progress = no_progress
    ) -> Measurements:
        """Return each beat's RR, PR, QRS, QT and ST level in one channel; NaN where it cannot be measured."""
        pipeline = self.pipeline(self.number(channel), cache=Cache())
        return measure_span(pipeline, span_within(span, self.recording), self.work.excluded, progress)

    def export(
        self,
        target: Target,
        channels: Key | Iterable[Key] | None = None,
        span: Span | None = None,
        *,
        identity: bool = False,
        jobs: int = 1,
        progress: Progress = no_progress,
    ) -> Exported:
        """Write the cleaned signal with its recipe and notices. Its length costs no memory.

        Parameters
        ----------
        target
            The suffix picks the format: .hea, .edf, .bdf, .csv or .mat.
        channels, span
            As in `clean`, but rates may differ.
        identity
            Whether to write what could identify the patient, which includes notes and other free text.
        jobs
            How many processes share a long recording; the result is the same. More than one is used only on
            Linux, in a program that runs no other thread.
        """
        return export.write_cleaned(
            self, Path(target), self.numbers(channels), span, identity, progress, jobs
        )

    def export_marks(
        self, target: Target, channels: Key | Iterable[Key] | None = None, *, progress: Progress = no_progress
    ) -> Exported:
        """Write the marks as .csv, or else as WFDB annotations; those of all ECG leads by default."""
        numbers = self.ecg_leads() if channels is None else self.numbers(channels)
        return export.write_all_marks(self, Path(target), numbers, progress)

    def export_measurements(
        self,
        target: Target,
        channel: Key | None = None,
        span: Span | None = None,
        *,
        progress: Progress = no_progress,
    ) -> Exported:
        """Write what `measure` returns as a CSV table."""
        return export.write_measured(self, Path(target), self.number(channel), span, progress)[2]

    def export_analysis(
        self,
        target: Target,
        channels: Key | Iterable[Key] | None = None,
        span: Span | None = None,
        *,
        progress: Progress = no_progress,
    ) -> Exported:
        """Write what `analyse` returns: as a .csv with further tables beside it, or as .beats annotations."""
        return export.write_analysed(self, Path(target), self.analyse(channels, span, progress=progress))

    def report(
        self, target: Target, channel: Key | None = None, *, progress: Progress = no_progress, **options: Any
    ) -> Exported:
        """Print the recording on ECG paper, as a PDF.

        Parameters
        ----------
        channel
            That of the strips and the headline figures; lead II or the first ECG by default.
        **options
            ``span`` in seconds; ``layout`` (auto, strips, leads, twelve or holter); ``page`` (A4 or Letter);
            ``speed`` in mm/s; ``gain`` in mm/mV; ``raw`` to print the raw traces too; ``identity``.
        """
        return export.print_report(self, Path(target), self.number(channel), options, progress)

    def methods(
        self, channel: Key | None = None, span: Span | None = None, *, progress: Progress = no_progress
    ) -> str:
        """Return a paragraph for a paper: the settings as applied, the cautions, and then the references.

        The span is cleaned to learn what the automatic settings choose there.

        Parameters
        ----------
        channel
            Lead II or the first ECG by default.
        span
            Start and stop in seconds; the whole recording by default.
        """
        return methods_text(self, self.number(channel), span_within(span, self.recording), progress)

    def save(self, target: Target, *, overwrite: bool = False, progress: Progress = no_progress) -> None:
        """Write a workspace, which the window and `Session` open. It refers to the recording's file.

        One that has changed since this session read or saved it is replaced only with `overwrite`.
        """
        snapshots.save(self, Path(target).expanduser(), overwrite, progress)

    def __repr__(self) -> str:
        return summary.as_text(self)

    def _repr_html_(self) -> str:
        return summary.as_html(self)

    # What the window and the command line use besides. Properties are cheap; what they return computes.

    @property
    def source(self) -> Source:
        return self.signals.source

    @property
    def lab(self) -> Lab:
        return self.signals.lab

    @property
    def state(self) -> WorkState:
        return WorkState(self.work, self.lab)

    @property
    def pinned_state(self) -> WorkState | None:
        return self.pinned.state if self.pinned else None

    @property
    def channel(self) -> Channel:
        """The channel in view."""
        return self.signals.channels[self.view.channel]

    @property
    def truth(self) -> Channel | None:
        """The channel in view before the noise lab added to it."""
        return self.signals.truths[self.view.channel] if self.signals.truths else None

    @property
    def duration(self) -> float:
        return self.channel.duration

    @property
    def alterations(self) -> tuple[Notice, ...]:
        """What was done to the recording before it is cleaned."""
        return summary.alterations(self)

    def changed(self, **changes: Any) -> Session:
        """Return the session with some fields replaced, or with another `lab`."""
        state = {field.name: getattr(self, field.name) for field in fields(self)} | changes
        wanted = state.pop("lab", state["signals"].lab), state["work"].inverted
        if (state["signals"].lab, state["signals"].inverted) != wanted:
            state["signals"] = Signals(state["signals"].source, *wanted)
        session = type(self).__new__(type(self))
        vars(session).update(state)
        return session

    def at(self, state: WorkState) -> Session:
        """Return the recording in another state, to overlay on this one."""
        return self.changed(work=state.work, lab=state.lab, pinned=None, before=None)

    def changed_since(self, old: Session | None, *aspects: Aspect) -> str:
        """Name the first of these aspects that differs from an older session's; "" if none does.

        This is the one test of whether a result is out of date: it names what it depends on.
        """
        return next(
            (name for name in aspects if old is None or _ASPECTS[name](old) != _ASPECTS[name](self)), ""
        )

    def number(self, key: Key | None) -> int:
        """Find a channel or a derived lead; for None, the likeliest ECG."""
        return first_ecg(self.recording) if key is None else lead_number(self.recording, key)

    def numbers(self, keys: Key | Iterable[Key] | None) -> list[int]:
        """Find several; for None, all the recorded channels."""
        if keys is None:
            return list(range(self.signals.n_recorded))
        listed: Any = [keys] if _is_one(keys) else keys
        if not (found := list(map(self.number, listed))):
            raise InputError("Choose at least one channel.")
        return found

    def ecg_leads(self) -> list[int]:
        """Return the recorded channels that may be an ECG, or refuse a recording that has none."""
        if not (found := [k for k, channel in enumerate(self.recording.channels) if may_be_ecg(channel)]):
            names = ", ".join(channel.name for channel in self.recording.channels)
            raise InputError(
                f"Going by name and rate, no channel of {self.recording.name} is an ECG: {names}."
            )
        return found

    def samples(self, start: float, stop: float, index: int | None = None) -> tuple[int, int]:
        """Return the samples of a channel that cover a span in seconds."""
        channel = self.channel if index is None else self.signals.channels[index]
        return samples_of((start, stop), channel)

    def mark_owner(self, index: int | None = None) -> int:
        """Return the channel whose marks are used on a channel."""
        index = self.view.channel if index is None else index
        shared = self.work.shared_marks
        return shared if shared is not None and may_be_ecg(self.signals.channels[index]) else index

    def owned_marks(self, owner: int) -> EditedMarks:
        return EditedMarks(self.signals.detector(owner), self.work.edits_of(owner))

    def marks(self, index: int | None = None) -> MarkSource:
        """Return the marks in force on a channel."""
        index = self.view.channel if index is None else index
        owner = self.mark_owner(index)
        factor = self.signals.channels[index].fs / self.signals.channels[owner].fs
        return self.owned_marks(owner) if factor == 1 else Rescaled(self.owned_marks(owner), factor)

    def cleaning(
        self,
        *,
        recipe: Recipe | None = None,
        cache: Cache | None = None,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> Cleaning:
        """Return the cleaning of every channel. Work far beyond the visible span needs its own cache."""
        shared = cache or self.source.cache
        return Cleaning(self.signals, recipe or self.recipe, self.marks, cache=shared, checkpoint=checkpoint)

    def pipeline(self, index: int | None = None, **options: Any) -> Pipeline:
        """Return one channel's part of `cleaning(**options)`."""
        return self.cleaning(**options).pipeline(self.view.channel if index is None else index)


def _is_one(channels: object) -> bool:
    return channels is not None and (isinstance(channels, str) or not isinstance(channels, Iterable))


_ASPECTS: dict[str, Callable[[Session], object]] = {
    "signal": lambda session: (session.source, session.work.inverted),
    "noise": lambda session: session.lab,
    "marks": lambda session: (session.work.edits, session.work.shared_marks),
    "recipe": lambda session: session.recipe,
    "channel": lambda session: session.view.channel,
    "view": lambda session: (session.view.start, session.view.seconds),
    "excluded": lambda session: session.work.excluded,
    "review": lambda session: session.work.review,
    "labels": lambda session: session.work.review.file_labels,
}
