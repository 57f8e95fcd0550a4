"""A scene as a workspace, and back. Free of Qt, so that the command line gets the window's very samples."""

from __future__ import annotations

from dataclasses import replace

from workbench.engine.detector import Detector
from workbench.engine.marking import MarkSource
from workbench.model import Marks, Progress, Recording
from workbench.workspace.contents import Workspace
from workbench.workspace.linking import link_to
from workbench.workspace.opening import Reopened
from workbench.workspace.scene import Scene
from workbench.workspace.signals import Signals, Source

DETECTED_ON_SAVING_SECONDS = 3600.0
"""How much signal a save will mark in order to store its marks."""


def can_be_saved(scene: Scene) -> bool:
    """Tell whether the recording can be had again: from a file, or from the synthetic heart."""
    return scene.source.recording.path is not None or scene.lab.heart is not None


def workspace_of(scene: Scene, progress: Progress) -> Workspace:
    """Return the user's own work; `detected_marks` has the rest."""
    return Workspace(
        link=link_to(scene.source.recording, scene.source.settings, progress),
        work=scene.work,
        view=scene.view,
        lab=scene.lab,
        pinned=scene.pinned,
        show_truth=scene.show_truth,
    )


def detected_marks(scene: Scene, progress: Progress) -> dict[int, Marks]:
    """Return the proposals on the channels that were edited or looked at, as far as they can be had soon."""
    wanted = dict.fromkeys([scene.mark_owner(), *scene.work.edits, *scene.signals.marked])
    found, seconds_left = {}, DETECTED_ON_SAVING_SECONDS
    for done, index in enumerate(wanted):
        detector, channel = scene.signals.detector(index), scene.signals.channels[index]
        if scene.work.edits_of(index).proposed is not None:
            continue
        if isinstance(detector, Detector) and not detector.complete:
            if channel.duration > seconds_left:
                continue
            seconds_left -= channel.duration
            for tile in range(len(detector.grid)):
                progress((done + tile / len(detector.grid)) / len(wanted))
                detector.tile(tile)
        if isinstance(detector, Detector) or len(detector.within(0, channel.n_samples)):
            found[index] = detector.within(0, channel.n_samples)
    return found


def source_of(reopened: Reopened) -> Source:
    workspace = reopened.workspace
    detected = {(workspace.lab, workspace.work.inverted): workspace.detected}
    return Source(reopened.recording, workspace.link.settings, detected=detected)


def scene_of(reopened: Reopened) -> Scene:
    workspace = reopened.workspace
    signals = Signals(source_of(reopened), workspace.lab, workspace.work.inverted)
    return Scene(signals=signals, work=workspace.work, view=workspace.view)


def with_derived_leads(scene: Scene) -> Recording:
    """Return the recording with its channels numbered as in the window."""
    return replace(scene.signals.recording, channels=scene.signals.channels)


def with_remarks(scene: Scene) -> Recording:
    """Return the recording as the window shows it, with `remarks_on` it heading a report's warnings."""
    recording, remarks = scene.signals.recording, remarks_on(scene)
    return replace(recording, warnings=(" ".join(remarks), *recording.warnings)) if remarks else recording


def marks_of(scene: Scene) -> dict[int, MarkSource]:
    """Return the marks in force on every channel; none is detected until it is read."""
    return {index: scene.marks(index) for index in range(len(scene.signals.channels))}


def remarks_on(scene: Scene) -> tuple[str, ...]:
    """Return what an export must say was done to the signal before it was cleaned."""
    lab, channels, remarks = scene.lab, scene.source.recording.channels, []
    if lab.heart:
        remarks.append("This is a synthetic ECG.")
    if lab.noise:
        settings = (f"{name} {value:g}" for name, value in vars(lab.noise).items() if value)
        remarks.append(f"The noise lab added noise before cleaning ({' '.join(settings)}).")
    if inverted := [channel.name for k, channel in enumerate(channels) if k in scene.work.inverted]:
        remarks.append(f"Inverted before cleaning: {' and '.join(inverted)}.")
    if on_reading := scene.source.settings.invert:
        remarks.append(f"Inverted on reading: {' and '.join(on_reading)}.")
    return tuple(remarks)
