"""The lines above a table, turned into column names, units and what is known about the recording."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from workbench.io.provenance import PREFIX, is_provenance
from workbench.io.text import facts, words
from workbench.io.text.cells import SPACES, is_comment, is_number, split, trimmed
from workbench.io.text.layout import Kind, Layout
from workbench.io.text.stamps import moment
from workbench.model import InputError

_LONGEST_FACT = 500
_TITLE_ROWS = 5
_NAMES_KEY = re.compile(
    r"channel ?(?:title|name)s?|labels?|columns?|signals?|leads?|ableitung|d[ée]riva\w+|afleiding", re.I
)
_UNITS_KEY = re.compile(r"unit(?:s|name)?", re.I)


@dataclass(kw_only=True)
class Header:
    """One name and one unit for each column, "" where there is none."""

    names: list[str]
    units: list[str]
    rates: list[float] = field(default_factory=list)
    start: datetime | None = None
    identity: dict[str, str] = field(default_factory=dict)
    common_unit: str = ""
    """The unit of signal columns that have none of their own."""
    auxiliary: set[int] = field(default_factory=set)
    """Columns that the header lists apart from the signals, such as digital lines."""


def uncommented(line: str) -> str:
    """Return a header line without its comment sign, or the quotes around the whole of it."""
    line = line.strip().rstrip(",;")
    if line.count('"') == 2 and line[0] == line[-1] == '"':
        line = line[1:-1]
    return re.sub(r"^[#%/]+ *", "", line) if is_comment(line) else line


def read_header(lines: Sequence[str], layout: Layout) -> Header:
    """Interpret the lines before the first row."""
    if lines and re.match(r"\W*ecg-workbench (?:marks|measurements|summary)", lines[0]):
        raise InputError("It is a table of results written by ECG Workbench, not a recording.")
    own = [uncommented(line).removeprefix(PREFIX) for line in lines if is_provenance(uncommented(line))]
    lines = [line for line in lines if re.search(r"\w", line) and not is_provenance(uncommented(line))]
    lines = [line for line in lines if not re.match(r'"?sep=|```', line)]
    width = len(layout.kinds)
    header = Header(names=[""] * width, units=[""] * width)
    used = _read_title_rows(header, lines, layout)
    rest = [uncommented(line) for k, line in enumerate(lines) if k not in used]
    _read_channel_list(header, rest)
    for line in rest:
        _read_json(header, line)
    if own and any(header.names):  # whatever an export puts in brackets is a unit
        header.names, header.units = map(
            list, zip(*map(_exported_title, header.names, header.units), strict=True)
        )
    _read_keyed_rows(header, rest, layout.separator)
    rest += [line.removeprefix("identity: ") for line in own if line.startswith("identity: ")]
    short = [line[:_LONGEST_FACT] for line in rest if not line.startswith("{")]
    stated = [line for line in short if f"identity: {line}" not in own]
    header.rates = header.rates or facts.stated_rates(stated, layout.notation.decimals)
    header.start = header.start or facts.stated_start(
        [line for line in own if line.startswith("start")] + stated
    )
    header.common_unit = facts.stated_unit(stated)
    if not any(header.names):
        _read_column_prose(header, short, layout)
    for number, line in enumerate(rest, 1):
        key, value = ("", line) if line.startswith("{") else facts.key_and_value(line)
        if value and not (_NAMES_KEY.fullmatch(key) or _UNITS_KEY.fullmatch(key) or facts.is_rate(line)):
            header.identity[key if key and key not in header.identity else f"Comment {number}"] = value
    return header


def _exported_title(name: str, unit: str) -> tuple[str, str]:
    match = None if unit else re.fullmatch(r"(.+) \(([^\d()]\S*)(?<!ed)(?<!raw)\)", name)
    return (match[1], match[2]) if match else (name, unit)


def _read_title_rows(header: Header, lines: Sequence[str], layout: Layout) -> set[int]:
    """Take the rows of names and units nearest above the table, and return their places."""
    width = len(header.names)
    used: set[int] = set()
    for place in reversed(range(max(len(lines) - _TITLE_ROWS, 0), len(lines))):
        cells = _titles(lines[place], layout, nearest=place == len(lines) - 1)
        filled = [cell for cell in cells if cell]
        if not filled or all(re.fullmatch(r"\d+(?: samples)?", cell) for cell in filled):
            if width == 1:
                break
            continue
        if not used and _are_units(filled, above=place > 0):
            header.units = [words.bare(cell) for cell in cells][:width]
            if step := re.fullmatch(r"(\d*\.?\d+) sec", cells[0]):  # PhysioNet's "sample interval"
                header.rates = list(filter(None, [facts.rate_of_interval(step[1], 1.0)]))
            used.add(place)
        elif set(filled) <= {"CAL", "RAW", "UNCAL"}:
            used.add(place)
        else:
            header.names, units = map(list, zip(*map(words.name_and_unit, cells), strict=True))
            below = header.units + [""] * len(cells)
            header.units = [under or beside for under, beside in zip(below, units, strict=False)]
            return used | {place}
    return used


def _titles(line: str, layout: Layout, *, nearest: bool) -> list[str]:
    """Return one title for each column, or none if this line is something else."""
    width, text = len(layout.kinds), uncommented(line) if is_comment(line) else line
    if line.startswith(("#,", "#;", "#\t")) and len(trimmed(split(line, layout.separator))) == width:
        text = line
    if re.match(r"\s*\{|[^\t,;(\[]*(?:=|:\s(?!0))", text) or facts.is_rate(text):
        return []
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


def _place(column: list[str], values: Sequence[str]) -> None:
    """Fill the last columns, since a list of channels leaves out the time before them."""
    if 0 < len(values) <= len(column):
        column[-len(values) :] = values


def _read_keyed_rows(header: Header, lines: Sequence[str], separator: str) -> None:
    """Read lines such as LabChart's "ChannelTitle=", which hold one entry for each channel."""
    for line in lines:
        key, value = facts.key_and_value(line)
        mark = next((mark for mark in (separator.strip(" "), "\t", ",", ";") if mark and mark in value), "\t")
        entries = split(value, mark)
        if _NAMES_KEY.fullmatch(key) and not any(header.names) and not is_number(value):
            if len(entries) >= len(header.names) - 2:
                names, units = zip(*map(words.name_and_unit, entries), strict=True)
                _place(header.names, names)
                if any(units):
                    _place(header.units, units)
                if key == "ChannelTitle" and len(entries) < len(header.names):
                    header.names[0], header.units[0] = "time", "s"
        elif key == "Range" and "=" in line:
            _place(header.units, [entry.partition(" ")[2] for entry in entries])
        elif _UNITS_KEY.fullmatch(key):
            if key == "UnitName":  # an empty entry counts; * leaves the unit of the range
                entries = split(line.partition("=")[2], separator)[1:]
                entries += [""] * (sum(name not in ("", "time") for name in header.names) - len(entries))
            if len(entries) > 1 or key == "UnitName" or len(header.units) == 1:
                old = header.units[-len(entries) :]
                pairs = zip(old, entries, strict=False)
                _place(header.units, [kept if unit == "*" else words.bare(unit) for kept, unit in pairs])


def _read_column_prose(header: Header, lines: Sequence[str], layout: Layout) -> None:
    """Read "First Column = SampleIndex" and its like, which OpenBCI wrote in place of names."""
    stated = {key.casefold(): value for key, value in map(facts.key_and_value, lines)}
    header.names[0] = stated.get("first column", "")
    header.names[-1] = stated.get("last column", header.names[-1])
    if re.search(r"(?i)aux|accel", stated.get("other columns", "")):
        others = [k for k, kind in enumerate(layout.kinds) if kind is Kind.NUMBER and not header.names[k]]
        boards = [count for count in (4, 8, 16) if count <= len(others)]
        count = stated.get("number of channels", "")
        header.auxiliary = set(
            others[int(count) if count.isdecimal() else max(boards, default=len(others)) :]
        )


def _read_channel_list(header: Header, lines: Sequence[str]) -> None:
    """Read "2 channels" followed by a line for each name and each unit, as AcqKnowledge writes."""
    for place, line in enumerate(lines):
        if count := re.fullmatch(r"(\d{1,4}) channels?", line):
            listed = lines[place + 1 :][: 2 * int(count[1])]
            if len(listed) == 2 * int(count[1]) and any(map(words.is_unit, listed[1::2])):
                _place(header.names, listed[::2])
                _place(header.units, listed[1::2])


def _read_json(header: Header, line: str) -> None:
    """Read a line of JSON that describes each device's columns, as OpenSignals writes."""
    try:
        content = json.loads(line) if line.startswith("{") else {}
    except (ValueError, RecursionError):
        return
    devices: list[dict[str, Any]] = [
        entry for entry in (content, *content.values()) if isinstance(entry, dict)
    ]
    devices.sort(key=lambda device: str(device.get("position")).zfill(4))
    columns: list[tuple[str, bool]] = []
    for device in devices:
        lines = [
            f"{key}: {value}"[:_LONGEST_FACT] for key, value in device.items() if not isinstance(value, dict)
        ]
        header.rates += [rate for rate in facts.stated_rates(lines, ".") if rate not in header.rates]
        header.start = header.start or moment(f"{device.get('date')} {device.get('time')}")
        if isinstance(names := device.get("column"), list):
            signals = device.get("label")
            labelled = isinstance(signals, list) and any(name in signals for name in names)
            columns += [(str(name), labelled and name not in (signals or ())) for name in names]
    if len(columns) == len(header.names):
        header.names = [name for name, _ in columns]
        header.auxiliary = {k for k, (_, apart) in enumerate(columns) if apart}
