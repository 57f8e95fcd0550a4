"""Between a lesson's steps and the window's sessions, both ways."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from workbench.engine.work import Work
from workbench.gui.frames.excerpt import Excerpt
from workbench.lab.demo import synthetic_recording
from workbench.lab.lessons.readings import Observation
from workbench.lab.lessons.steps import TEACHING_HEART, Staging, Step, StepMarks
from workbench.lab.noise import Noise
from workbench.lab.setup import Lab
from workbench.lab.synthetic import Heart, synthetic_ecg
from workbench.model import InputError, Marks
from workbench.session.session import Session
from workbench.session.signals import Source


class Setup(NamedTuple):
    """What the window opens for a step."""

    step: Step
    source: Source
    work: Work
    lab: Lab
    own_work: Work | None = None
    """On the user's recording, their work before the step added to it."""


def on_heart(step: Step, name: str) -> Setup:
    """Set a step up on its synthetic heart."""
    if step.recording is not None:
        step = replace(step.moved_to(0, Staging().start), marks=StepMarks())
    recording, lab = (
        replace(synthetic_recording(step.heart), name=name),
        Lab(heart=step.heart, noise=step.noise),
    )
    # Like a workspace's marks, the exact ones give way to the detector's once the noise lab is changed.
    source = Source(recording, detected={(lab, frozenset()): recording.marks} if step.marks.exact else {})
    work = Work(recipe=step.recipe)
    edits = step.marks.laid_over(work.edits_of(0), recording.channels[0].fs)
    return Setup(step, source, work.with_edits(0, edits), lab)


def on_recording(step: Step, own: Session, work: Work) -> Setup:
    """Set a step up on the user's recording, where they were reading it, with their marks and notes."""
    if step.recording != own.source.recording.name or step.view.channel >= len(own.signals.channels):
        step = step.moved_to(own.view.channel, own.view.start)
    owner = own.mark_owner(step.view.channel)
    edits = step.marks.laid_over(work.edits_of(owner), own.signals.channels[owner].fs)
    staged = work.with_recipe(step.recipe).with_edits(owner, edits)
    return Setup(step, replace(own.source), staged, Lab(noise=step.noise), work)


def students_share(before: Work, staged: Work, now: Work) -> Work:
    """Return `before` with what was done by hand since it was staged, and none of what the step brought."""
    work = replace(before, notes=now.notes, excluded=now.excluded)
    for channel, edits in now.edits.items():
        if edits != (given := staged.edits_of(channel)):
            had = before.edits_of(channel)
            placed = _without(edits.placed, _without(given.placed, had.placed))
            erased = _without(edits.erased, _without(given.erased, had.erased))
            work = work.with_edits(channel, replace(edits, placed=placed, erased=erased))
    return work


def present_step(session: Session, band: tuple[float, float], panels: tuple[str, ...]) -> Step:
    """Return the state of the window as a step with no words. It names a recording, and holds none of it."""
    lab, owner = session.lab, session.mark_owner()
    if lab.recorded and lab.noise and lab.noise.recorded:
        raise InputError("A step cannot hold recorded noise. Turn Recorded off in the noise lab.")
    exact = lab.heart is not None and (lab, session.work.inverted) in session.source.detected
    return Step(
        text="",
        recording=None if lab.heart else session.source.recording.name,
        heart=lab.heart or TEACHING_HEART,
        noise=lab.noise or Noise(),
        marks=StepMarks.of(session.work.edits_of(owner), session.signals.channels[owner].fs, exact),
        recipe=session.work.recipe,
        pinned=session.pinned.recipe if session.pinned else None,
        view=Staging.of(session.view, session.show_truth, band),
        panels=panels,
    )


def observe(excerpt: Excerpt) -> Observation:
    """Gather what is in view, as far as the excerpt reaches."""
    session, channel = excerpt.session, excerpt.channel
    start, stop = session.samples(session.view.start, session.view.stop)
    start, stop = max(start, excerpt.start), min(stop, excerpt.stop)
    part, owner = slice(start - excerpt.start, stop - excerpt.start), session.mark_owner()
    if heart := session.lab.heart:
        waves = _true_marks(channel.duration, channel.fs, heart).within(start, stop)
    else:
        waves = session.signals.detector(session.view.channel).within(start, stop)
    drawn = session.work.edits_of(owner).placed.scaled(channel.fs / session.signals.channels[owner].fs)
    return Observation(
        raw=excerpt.raw[part],
        cleaned=excerpt.cleaned[part],
        truth=(excerpt.raw if excerpt.truth is None else excerpt.truth)[part],
        fs=channel.fs,
        unit=channel.unit,
        waves=waves.shifted(-start),
        drawn=drawn.within(start, stop).shifted(-start),
        recipe=excerpt.choices.recipe,
    )


@lru_cache(maxsize=2)
def _true_marks(seconds: float, fs: float, heart: Heart) -> Marks:
    return synthetic_ecg(seconds, fs, heart)[1]


def _without(marks: Marks, others: Marks) -> Marks:
    unwanted = set(others)
    return Marks.of(mark for mark in marks if mark not in unwanted)
