"""Recipes in plain words."""

from dataclasses import replace

from workbench.engine.parameters import Parameter, Value
from workbench.engine.recipe import Recipe
from workbench.engine.recipe_file import preset_name
from workbench.engine.tones import SAME_LINE_HZ, Tones


def value_text(parameter: Parameter, value: Value) -> str:
    """Write a value as a user would type it."""
    if value is None:
        return "auto"
    if isinstance(value, bool):
        return "on" if value else "off"
    return value if isinstance(value, str) else f"{float(f'{value:.3g}'):g} {parameter.unit}".rstrip()


def lowered(label: str) -> str:
    """Return a label as it stands inside a sentence; an abbreviation or a symbol keeps its capital."""
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def tones_text(tones: Tones) -> str:
    """Write settled tones, as in "49.98 Hz ×1,3; 16.70 Hz"."""
    mains = replace(tones, extra=()).frequencies
    parts = [f"{f:.2f} Hz" for f in tones.extra or () if all(abs(f - g) > SAME_LINE_HZ for g in mains)]
    if tones.fundamental and tones.harmonics:
        multiples = "" if tones.harmonics == (1,) else " ×" + ",".join(map(str, tones.harmonics))
        parts.insert(0, f"{tones.fundamental:.2f} Hz{multiples}")
    return "; ".join(parts) or "none"


def recipe_title(recipe: Recipe) -> str:
    if name := preset_name(recipe):
        return f"Preset: {name}"
    return f"Recipe: {' + '.join(stage.label for stage in recipe.stages) or 'no cleaning'}"


def recipe_lines(asked: Recipe, used: Recipe) -> list[tuple[str, str]]:
    """Return a heading and a sentence for each step; `used` has the automatic values filled in."""
    lines = []
    for stage, filled in zip(asked.stages, used.stages, strict=True):
        settings = [
            f"{parameter.title} {value_text(parameter, getattr(filled, name))}"
            + "*" * (getattr(stage, name) != getattr(filled, name))
            for name, parameter in stage.parameters().items()
            if name != "enabled" and getattr(filled, name) is not None
        ]
        lines.append((stage.slot.capitalize(), "; ".join([stage.label, *settings]) + "."))
    if any(stage.uses_tones for stage in asked.stages):
        lines.append(("Frequencies", tones_text(used.tones) + "*" * asked.tones.automatic))
    if asked.together:
        lines.append(("Leads", "Cleaned together, where there are several."))
    return lines
