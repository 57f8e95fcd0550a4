"""The current result as a Python script that uses only the public interface."""

import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from workbench.engine.marking import MarkEdits
from workbench.engine.recipe import Recipe
from workbench.engine.stage import SLOTS, Stage
from workbench.lab.demo import DEMO_FS, DEMO_SECONDS
from workbench.lab.noise import Noise
from workbench.lab.synthetic import Heart
from workbench.model import ImportSettings, InputError, Marks, Recording
from workbench.model.leads import may_be_ecg
from workbench.model.version import __version__

WIDTH, INDENT = 100, "    "
MARK_COLUMNS = ("wave", "onset", "peak", "offset", "r_onset", "r_offset")


@dataclass(frozen=True)
class FileSource:
    """A channel, by number, of a recording that was read with these settings."""

    recording: Recording
    channel: int = 0
    settings: ImportSettings = field(default_factory=ImportSettings)


@dataclass(frozen=True)
class SyntheticSource:
    """A synthetic ECG. The demo is `DEMO_HEART` with `DEMO_NOISE` added."""

    heart: Heart
    seconds: float = DEMO_SECONDS
    fs: float = DEMO_FS


def python_script(
    source: FileSource | SyntheticSource,
    recipe: Recipe,
    edits: MarkEdits | None = None,
    noise: Noise | None = None,
    recorded: FileSource | None = None,
) -> str:
    """Return a script that leaves exactly the window's samples in `result.signal`.

    `noise` and `recorded` are what the noise lab adds to the source.
    """
    uses_lab = isinstance(source, SyntheticSource) or noise is not None
    marks = _marks(source, edits or MarkEdits()) if recipe.use_beats else ["marks = wb.Marks()"]
    uses_lab |= any("lab.edit_marks" in line for line in marks)
    sections = [
        [f"# Written by ECG Workbench {__version__}.", "import workbench as wb"]
        + ["from workbench import lab"] * uses_lab,
        [*_signal(source), *_noise(noise, recorded), "x, fs = channel.read(), channel.fs"],
        marks,
        [f"recipe = {_recipe(recipe)}"],
        [
            *(f"# {line}" for caution in recipe.cautions for line in textwrap.wrap(caution, WIDTH)),
            "result = wb.clean(x, fs, recipe, marks)  # has .signal, .removed, .recipe and .notes",
        ],
    ]
    return "\n\n".join("\n".join(lines) for lines in sections) + "\n"


def _signal(source: FileSource | SyntheticSource) -> list[str]:
    if isinstance(source, FileSource):
        name = source.recording.channels[source.channel].name
        return [f"recording = {_read(source)}", f"channel = recording.channels[{source.channel}]  # {name!r}"]
    return [
        f"heart = {_call('lab.Heart', _keywords(asdict(source.heart)))}",
        f"ecg, true_marks = lab.synthetic_ecg({source.seconds}, {source.fs}, heart)",
        f"channel = wb.Channel.from_array(ecg, {source.fs})",
    ]


def _read(source: FileSource) -> str:
    if (path := source.recording.path) is None:
        raise InputError(f"{source.recording.name} is not in a file, so a script could not open it.")
    return _call("wb.read", [repr(str(path.absolute())), *_keywords(_changed(source.settings))])


def _noise(noise: Noise | None, recorded: FileSource | None) -> list[str]:
    if noise is None:
        return []
    lines = ["truth = channel", f"noise = {_call('lab.Noise', _keywords(_changed(noise)))}"]
    if recorded is None or not noise.recorded:
        return [*lines, "channel = lab.noisy_channel(truth, noise)"]
    lines.append(f"recorded = {_read(recorded)}.channels[{recorded.channel}]")
    return [*lines, "channel = lab.noisy_channel(truth, noise, recorded)"]


def _marks(source: FileSource | SyntheticSource, edits: MarkEdits) -> list[str]:
    if edits.proposed is None:
        is_ecg = not isinstance(source, FileSource) or may_be_ecg(source.recording.channels[source.channel])
        proposed = "wb.delineate(x, fs)" if is_ecg else "wb.Marks()  # not an ECG"
    elif isinstance(source, FileSource) and edits.proposed == source.recording.marks.get(source.channel):
        proposed = f"recording.marks[{source.channel}]"
    else:
        proposed = _literal(edits.proposed)
    changes = {name: marks for name in ("placed", "erased") if len(marks := getattr(edits, name))}
    lines = [f"marks = {proposed}", *(f"{name} = {_literal(marks)}" for name, marks in changes.items())]
    if changes:
        lines.append(f"marks = {_call('lab.edit_marks', ['marks', *(f'{n}={n}' for n in changes)])}")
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
