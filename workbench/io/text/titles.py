"""The row of names and the row of units above a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from workbench.io.text import facts, words
from workbench.io.text.cells import SPACES, is_comment, is_number, split, trimmed, uncommented
from workbench.io.text.layout import Kind, Layout
from workbench.model import InputError
from workbench.model.leads import standard_lead

_TITLE_ROWS = 5


@dataclass
class Titles:
    """One name and one unit for each column, "" where there is none."""

    names: list[str]
    units: list[str]
    rates: list[float] = field(default_factory=list)
    places: set[int] = field(default_factory=set)
    """The lines that they were taken from."""


def find_titles(lines: Sequence[str], layout: Layout) -> Titles:
    """Take the rows of names and units nearest above the table."""
    width = len(layout.kinds)
    titles = Titles([""] * width, [""] * width)
    for place in reversed(range(max(len(lines) - _TITLE_ROWS, 0), len(lines))):
        cells = _cells(lines[place], layout, nearest=place == len(lines) - 1)
        filled = [cell for cell in cells if cell]
        if not filled or all(re.fullmatch(r"\d+(?: samples)?", cell) for cell in filled):
            if width == 1:
                break
            continue
        if not titles.places and _are_units(filled, above=place > 0):
            titles.units = [words.bare(cell) for cell in cells][:width]
            if step := re.fullmatch(r"(\d*\.?\d+) sec", cells[0]):  # PhysioNet's "sample interval"
                titles.rates = list(filter(None, [facts.rate_of_interval(step[1], 1.0)]))
            titles.places.add(place)
        elif set(filled) <= {"CAL", "RAW", "UNCAL"}:
            titles.places.add(place)
        else:
            titles.names, units = map(list, zip(*map(words.name_and_unit, cells), strict=True))
            _keep_lead_v(titles.names, units, cells)
            below = titles.units + [""] * len(cells)
            titles.units = [under or beside for under, beside in zip(below, units, strict=False)]
            titles.places.add(place)
            break
    return titles


def _keep_lead_v(names: list[str], units: list[str], cells: Sequence[str]) -> None:
    """Beside ECG_II, ECG_V is a chest lead and not a signal in volts."""
    stems = {stem for stem, _, lead in (cell.rpartition("_") for cell in cells) if standard_lead(lead)}
    for k, cell in enumerate(cells):
        if cell.endswith("_V") and names[k] in stems:
            names[k], units[k] = cell, ""


def _cells(line: str, layout: Layout, *, nearest: bool) -> list[str]:
    """Return one title for each column, or none if this line is something else."""
    width, text = len(layout.kinds), uncommented(line) if is_comment(line) else line
    if line.startswith(("#,", "#;", "#\t")) and len(trimmed(split(line, layout.separator))) == width:
        text = line
    if re.match(r"\s*\{|[^\t,;(\[]*(?:=|:\s(?!0))", text) or facts.is_rate(text):
        return []
    if facts.is_unit_line(text):
        return _unit_line_cells(text, layout)
    first = words.name_and_unit(split(text, layout.separator)[0])[0] if text.strip() else ""
    timed = words.is_time(first)
    if width == 1 and not (nearest and timed and layout.ends_in_separator):
        cells = trimmed(split(text, next((mark for mark in "\t;," if mark in text), "\t")))
        prose = is_comment(line) and cells and " " in words.name_and_unit(cells[0])[0]
        return cells if len(cells) == 1 and not prose else []
    if layout.separator == SPACES:
        for pattern in (r"\s*[,;]\s*", r"\s{2,}|\t", r"\s+(?![(\[])", r"\s+"):
            if len(cells := re.split(pattern, text.strip())) == width:
                return [cell.strip("\"'") for cell in cells]
    cells = trimmed(split(text, layout.separator))
    if len(cells) == 2 and not timed and first and _is_key_and_value(*cells):
        return []
    if len(cells) == width or is_comment(line) or len(cells) < 2:
        return cells if len(cells) == width else []
    if len(cells) > width:
        return cells if nearest and layout.separator != SPACES else []
    if nearest and len(cells) == width - 1 and text.count('"') == 2 * len(cells) and text.endswith('"'):
        return ["index", *cells]  # R leaves its row names untitled
    padded = len(split(text, layout.separator)) >= width
    if nearest and timed and layout.separator == "," and not padded and not is_number(cells[1]):
        raise InputError(
            f"It names {len(cells)} columns but its rows hold up to {width} cells. If commas mark decimals "
            "or thousands as well as columns, save it with semicolons or tabs between the columns."
        )
    known = timed or any(words.is_unit(cell) for cell in cells) or _are_units(cells, above=True)
    return cells + [""] * (width - len(cells)) if known and (padded or nearest) else []


def _unit_line_cells(text: str, layout: Layout) -> list[str]:
    """A line such as "Unit,µV" holds no titles, unless it stands over a time and a signal."""
    two_integers = layout.kinds == (Kind.NUMBER, Kind.NUMBER) and not layout.notation.decimals
    if two_integers and layout.separator == "," and layout.ends_in_separator:
        raise InputError(
            "Its decimal commas seem to have been taken for separators, as when a spreadsheet "
            "saves a file from another country. Open the file as the device wrote it."
        )
    cells = trimmed(split(text, layout.separator))
    return cells if len(cells) == len(layout.kinds) == 2 and layout.kinds[0] is not Kind.EMPTY else []


def _is_key_and_value(key: str, value: str) -> bool:
    """Tell "Gain,200" or a patient's name from the titles of two columns."""
    personal = re.match(r"(?i)name|patient|subject", key) and " " in words.name_and_unit(value)[0]
    return bool(personal) or (is_number(value) and not (words.is_counter(key) or words.may_be_counter(key)))


def _are_units(cells: Sequence[str], *, above: bool) -> bool:
    """Tell a row of units from a row of names. Under another row, half of its cells are enough."""
    if any(words.is_time(cell) or words.is_counter(cell) or words.may_be_counter(cell) for cell in cells):
        return False
    if any("/" in cell and all(words.name_and_unit(cell)) for cell in cells):  # such as t/s or U/mV
        return False
    count = sum(
        words.is_unit(cell) or bool(re.fullmatch(r"[(\[].*[)\]]|-|[\d.]+ sec", cell)) for cell in cells
    )
    return count == len(cells) or (above and count >= len(cells) / 2)
