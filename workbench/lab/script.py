"""The current result as a Python script that uses only the public interface."""

import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from workbench.engine.recipe import Recipe
from workbench.engine.stage import SLOTS, Stage
from workbench.engine.work import Work
from workbench.lab.setup import Lab
from workbench.model import Channel, ImportSettings, InputError, Marks, Recording
from workbench.model.leads import DERIVED_WEIGHTS, derived_leads, may_be_ecg, standard_lead
from workbench.model.version import __version__

WIDTH, INDENT = 100, "    "
MARK_COLUMNS = ("wave", "onset", "peak", "offset", "r_onset", "r_offset")


@dataclass(frozen=True, eq=False)
class FileChannel(Channel):
    """A channel that knows where a script can read it again."""

    path: Path
    number: int


@dataclass(frozen=True, kw_only=True)
class Subject:
    """A recording, how it was read, and what the noise lab does to it."""

    recording: Recording
    settings: ImportSettings = field(default_factory=ImportSettings)
    lab: Lab = field(default_factory=Lab)

    def channel(self, index: int) -> Channel:
        """Return a channel by its number; derived leads follow the stored ones."""
        return (*self.recording.channels, *derived_leads(self.recording.channels))[index]


def python_script(subject: Subject, work: Work, index: int = 0, mark_owner: int | None = None) -> str:
    """Return a script that leaves exactly the window's samples of one channel in `result.signal`.

    `mark_owner` is the channel whose marks it uses, if that is another.
    """
    recipe, owner = work.recipe, index if mark_owner is None else mark_owner
    sections = [
        _opening(subject) + _noise(subject),
        [*_channel("channel", subject, work, index), "x, fs = channel.read(), channel.fs"],
        _marks(subject, work, index, owner) if recipe.use_beats else ["marks = wb.Marks()"],
        [f"recipe = {_recipe(recipe)}"],
        [
            *(f"# {line}" for caution in recipe.cautions for line in textwrap.wrap(caution, WIDTH)),
            "result = wb.clean(x, fs, recipe, marks)  # has .signal, .removed, .recipe and .notes",
        ],
    ]
    body = "\n\n".join("\n".join(lines) for lines in sections)
    imports = "import workbench as wb\n" + "from workbench import lab\n" * (" = lab." in body)
    return f"# Written by ECG Workbench {__version__}.\n{imports}\n{body}\n"


def _opening(subject: Subject) -> list[str]:
    recording = subject.recording
    if subject.lab.heart:
        length, fs = recording.channels[0].duration, recording.channels[0].fs
        return [
            f"heart = {_call('lab.Heart', _keywords(asdict(subject.lab.heart)))}",
            f"ecg, true_marks = lab.synthetic_ecg({length}, {fs}, heart)",
        ]
    if recording.path is None:
        raise InputError(f"{recording.name} is not in a file, so a script could not open it.")
    return [f"recording = {_read(recording.path, subject.settings)}"]


def _read(path: Path, settings: ImportSettings) -> str:
    return _call("wb.read", [repr(str(path.absolute())), *_keywords(_changed(settings))])


def _noise(subject: Subject) -> list[str]:
    if subject.lab.noise is None:
        return []
    lines = [f"noise = {_call('lab.Noise', _keywords(_changed(subject.lab.noise)))}"]
    if not _plays_recording(subject):
        return lines
    if not isinstance(recorded := subject.lab.recorded, FileChannel):
        raise InputError("A script needs the noise recording's file. Open it again in the noise lab.")
    return [*lines, f"recorded = {_read(recorded.path, ImportSettings())}.channels[{recorded.number}]"]


def _plays_recording(subject: Subject) -> bool:
    return bool(subject.lab.noise and subject.lab.noise.recorded and subject.lab.recorded)


def _channel(name: str, subject: Subject, work: Work, index: int) -> list[str]:
    """Return lines that leave a channel in the variable `name`, inverted and with noise as in the window."""
    channel = subject.channel(index)
    if index >= len(subject.recording.channels):
        return _derived_lead(name, subject, work, channel)
    if subject.lab.heart:
        lines = [f"{name} = wb.Channel.from_array(ecg, {channel.fs})"]
    else:
        lines = [f"{name} = recording.channels[{index}]  # {channel.name!r}"]
    if index in work.inverted:
        lines.append(f"{name} = wb.Channel.from_array(-{name}.read(), {name}.fs)  # inverted")
    if subject.lab.noise:
        if name == "channel":
            levelled = "lab.noisy_channel(channel, lab.Noise(level_truth=True))"
            lines.append(f"truth = {levelled if subject.lab.noise.level_truth else name}.read()")
        lines.append(f"{name} = lab.noisy_channel({name}, noise{', recorded' * _plays_recording(subject)})")
    return lines


def _derived_lead(name: str, subject: Subject, work: Work, lead: Channel) -> list[str]:
    leads = [standard_lead(channel.name) for channel in subject.recording.channels]
    a, b = DERIVED_WEIGHTS[standard_lead(lead.name) or ""]
    return [
        *_channel("one", subject, work, leads.index("I")),
        *_channel("two", subject, work, leads.index("II")),
        f"{name} = wb.Channel.from_array({a} * one.read() + {b} * two.read(), one.fs)  # {lead.name!r}",
    ]


def _marks(subject: Subject, work: Work, index: int, owner: int) -> list[str]:
    edits, lines = work.edits_of(owner), []
    if edits.proposed is None and not may_be_ecg(subject.channel(owner)):
        lines.append("marks = wb.Marks()  # not an ECG")
    elif edits.proposed is None and owner == index:
        lines.append("marks = wb.delineate(x, fs)")
    elif edits.proposed is None:
        lines += [*_channel("marked", subject, work, owner), "marks = wb.delineate(marked.read(), marked.fs)"]
    elif not subject.lab.heart and edits.proposed == subject.recording.marks.get(owner):
        lines.append(f"marks = recording.marks[{owner}]")
    else:
        lines.append(f"marks = {_literal(edits.proposed)}")
    changes = {name: marks for name in ("placed", "erased") if len(marks := getattr(edits, name))}
    lines += [f"{name} = {_literal(marks)}" for name, marks in changes.items()]
    if changes:
        lines.append(f"marks = {_call('lab.edit_marks', ['marks', *(f'{n}={n}' for n in changes)])}")
    if (marked_fs := subject.channel(owner).fs) != subject.channel(index).fs:
        lines.append(f"marks = marks.scaled(fs / {marked_fs})")
    return lines


def _literal(marks: Marks) -> str:
    columns = (f"{name}={getattr(marks, name).tolist()}" for name in MARK_COLUMNS)
    wrapped = (textwrap.fill(column, WIDTH - len(INDENT), subsequent_indent=INDENT) for column in columns)
    return _call("wb.Marks", wrapped)


def _recipe(recipe: Recipe) -> str:
    steps = [f"{slot}={_stage(step)}" for slot in SLOTS if (step := getattr(recipe, slot))]
    tones = _call("wb.Tones", _keywords(asdict(recipe.tones)))
    return _call("wb.Recipe", [*steps, f"tones={tones}", f"use_beats={recipe.use_beats}"])


def _stage(step: Stage) -> str:
    """Spell out every parameter, so that a later change of defaults cannot alter the script's result."""
    parameters = {name: value for name, value in asdict(step).items() if (name, value) != ("enabled", True)}
    return _call("wb.stage", [repr(step.key), *_keywords(parameters)])


def _changed(settings: Any) -> dict[str, Any]:
    defaults = asdict(type(settings)())
    return {name: value for name, value in asdict(settings).items() if value != defaults[name]}


def _keywords(values: Mapping[str, object]) -> list[str]:
    return [f"{name}={value!r}" for name, value in values.items()]


def _call(function: str, arguments: Iterable[str]) -> str:
    """Write a call on one line if that leaves room for what goes before it, or else one argument a line."""
    listed = list(arguments)
    line = f"{function}({', '.join(listed)})"
    if len(line) <= WIDTH - 20 and "\n" not in line:
        return line
    return f"{function}(\n" + "".join(textwrap.indent(f"{each},\n", INDENT) for each in listed) + ")"
