"""Guided lessons: versioned JSON whose steps each describe one state of the workbench."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from workbench.engine import recipe_file
from workbench.engine.parameters import Settings, choice, number, switch
from workbench.engine.recipe import Recipe
from workbench.engine.stored import check_header, header, read_json
from workbench.engine.work import View
from workbench.lab.demo import DEMO_FS, DEMO_SECONDS, synthetic_recording
from workbench.lab.noise import Noise
from workbench.lab.synthetic import Heart
from workbench.model import InputError, Recording
from workbench.model.resources import resource

FORMAT_VERSION = 1
_FIRST_SETUP: dict[str, Any] = {
    "heart": {},
    "noise": {},
    "recipe": {},
    "pinned": None,
    "view": {},
    "panels": [],
}

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True, kw_only=True)
class Staging(Settings):
    """A step's "view": what is on screen."""

    key = "view"

    start: float = number(20.0, "Start", 0, DEMO_SECONDS, unit="s", help="Where the traces begin.")
    seconds: float = number(3.0, "Span", 0.1, DEMO_SECONDS, unit="s", help="How much of them is shown.")
    amplitude: float = number(1.0, "Height", 0.1, 100, help="Vertical magnification.")
    layout: str = choice("overlaid", "Layout", ("overlaid", "stacked"), help="Where the raw signal goes.")
    paper: bool = switch(False, "Paper", help="Draw on ECG paper.")
    raw: bool = switch(True, "Raw", help="Draw the raw signal.")
    truth: bool = switch(False, "Truth", help="Draw the signal without its noise.")
    marks: bool = switch(False, "Marks", help="Draw P, QRS and T.")
    removed: bool = switch(False, "Removed", help="Draw raw minus cleaned.")
    weights: bool = switch(False, "Weights", help="Draw λ(t).")
    low_hz: float = number(0.0, "From", 0, DEMO_FS / 2, unit="Hz", help="The spectrum's left end.")
    high_hz: float = number(120.0, "To", 0, DEMO_FS / 2, unit="Hz", help="The spectrum's right end.")

    def as_view(self) -> View:
        return View(
            start=self.start,
            seconds=self.seconds,
            amplitude=self.amplitude,
            layout=self.layout,
            paper=self.paper,
            show_raw=self.raw,
            show_marks=self.marks,
            show_removed=self.removed,
            show_weights=self.weights,
        )


@dataclass(frozen=True, kw_only=True)
class Step:
    text: str
    task: str
    """Something to try."""
    heart: Heart
    noise: Noise
    recipe: Recipe
    pinned: Recipe | None
    view: Staging
    panels: tuple[str, ...]

    def recording(self, name: str) -> Recording:
        """Return the ECG without its noise."""
        return replace(synthetic_recording(self.heart), name=name)


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    steps: tuple[Step, ...]


@cache
def built_in_lessons() -> tuple[Lesson, ...]:
    """Return the lessons that ship with the workbench, in the order of their file names."""
    return tuple(load_lesson(path) for path in sorted(resource("lessons").glob("*.json")))


def load_lesson(path: Path) -> Lesson:
    """Read a lesson file, refusing anything it does not know."""
    try:
        content = check_header(read_json(path), "lesson", FORMAT_VERSION)
        _known("A lesson", content, ("format", "version", "title", "summary", "steps"))
        return Lesson(_words(content, "title"), _words(content, "summary", ""), _steps(content.get("steps")))
    except InputError as error:
        raise InputError(f"Cannot use the lesson {path}. {error}") from error


def _steps(listed: object) -> tuple[Step, ...]:
    """Each step keeps the set-up of the one before, except for the entries that it states."""
    if not isinstance(listed, list) or not listed:
        raise InputError('"steps" must be a list of one step or more.')
    steps, setup = [], _FIRST_SETUP
    for count, entries in enumerate(listed, 1):
        try:
            stated = _known("It", entries, ("text", "try", *setup))
            setup = {name: stated.get(name, before) for name, before in setup.items()}
            steps.append(_step(stated | setup))
        except InputError as error:
            raise InputError(f"Step {count}: {error}") from error
    return tuple(steps)


def _step(entries: dict[str, Any]) -> Step:
    panels = entries["panels"]
    if not isinstance(panels, list) or not all(isinstance(name, str) for name in panels):
        raise InputError(f'"panels" must be a list of names, not {panels!r}.')
    return Step(
        text=_words(entries, "text"),
        task=_words(entries, "try", ""),
        heart=_settings(Heart, entries),
        noise=_settings(Noise, entries),
        recipe=_recipe(entries["recipe"]),
        pinned=None if entries["pinned"] is None else _recipe(entries["pinned"]),
        view=_settings(Staging, entries),
        panels=tuple(panels),
    )


def _recipe(entry: object) -> Recipe:
    if isinstance(entry, str):
        return recipe_file.preset(entry)
    if not isinstance(entry, dict):
        raise InputError(f"A recipe must be an object or a preset's name, not {entry!r}.")
    return recipe_file.recipe_from_dict(header("recipe", recipe_file.FORMAT_VERSION) | entry)


def _settings(kind: type[S], entries: dict[str, Any]) -> S:
    return kind(**_known(f'"{kind.key}"', entries[kind.key], tuple(kind.parameters())))


def _known(what: str, entries: object, names: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(entries, dict):
        raise InputError(f"{what} must be an object, not {entries!r}.")
    if unknown := [name for name in entries if name not in names]:
        raise InputError(f"{what} has no entry {unknown[0]!r}. Its entries are: {', '.join(names)}.")
    return entries


def _words(entries: dict[str, Any], name: str, default: str | None = None) -> str:
    if not isinstance(text := entries.get(name, default), str):
        raise InputError(f'"{name}" must be text, not {text!r}.')
    return text
