"""How an exported signal came to be, in the words that every format records."""

import json
import re
import textwrap
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from workbench.model.version import __version__

EXPORT_VERSION = 1

PREFIX = "ecg-workbench "

# WFDB's C library reads at most 255 characters a line.
_LONGEST_PIECE = 200
_SPELLINGS = str.maketrans({"μ": "u", "°": "deg", "Ω": "Ohm", "−": "-", "ß": "ss"})
_JSON_STRING = re.compile(r'"((?:[^"\\]|\\.)*)"')
# What a spreadsheet would take for the end of a cell or the start of a formula.
_CELL_SYNTAX = re.compile(r"\\.|[,;]|^ *[-+=@]")


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """What was done, to what, by which release."""

    recipe: Mapping[str, Any] = field(default_factory=dict)
    """As in a recipe file."""
    version: str = __version__
    cautions: tuple[str, ...] = ()
    source: str = ""
    """The name of the recording that was cleaned."""
    offset: float = 0.0
    """Seconds from the source's first sample to the export's."""

    def entries(self) -> list[tuple[str, str]]:
        """Return each fact as a name and one line of text."""
        entries = [("export", str(EXPORT_VERSION)), ("version", self.version), ("source", self.source)]
        entries += [("offset", f"{self.offset:.12g} s"), *(("caution", text) for text in self.cautions)]
        entries = [(name, one_line(text)) for name, text in entries if text]
        return [*entries, ("recipe", _inert_json(self.recipe))]

    def lines(self) -> list[str]:
        """Return the facts as short lines. The lines of a long recipe join, with nothing between, to JSON."""
        return [
            f"{PREFIX}{name}: {piece}"
            for name, text in self.entries()
            # Readers strip blanks from the ends of a line.
            for piece in short_lines(text.replace(" ", r"\u0020") if name == "recipe" else text)
        ]


def short_lines(text: str) -> list[str]:
    """Cut text into pieces that fit a header's line or an annotation, between words where it has any."""
    width = _LONGEST_PIECE if text.isascii() else _LONGEST_PIECE // 3
    return textwrap.wrap(one_line(text), width, break_on_hyphens=False)


def is_provenance(line: str) -> bool:
    """Tell whether a comment or annotation is one of `Provenance.lines`."""
    return line.startswith(PREFIX)


def one_line(text: str) -> str:
    """Replace line breaks and other control characters by single blanks."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def plain_ascii(text: str) -> str:
    """Spell a name or unit for a header that allows only ASCII."""
    spelled = unicodedata.normalize("NFKD", one_line(text)).translate(_SPELLINGS)
    bare = "".join(letter for letter in spelled if not unicodedata.combining(letter))
    return bare.encode("ascii", "replace").decode()


def _inert_json(value: Mapping[str, Any]) -> str:
    """Return JSON whose strings cannot become formulas when it stands in a CSV file."""

    def escape(match: re.Match[str]) -> str:
        if match[0].startswith("\\") and match[0] != '\\"':
            return match[0]
        return "".join(f"\\u{ord(letter):04x}" for letter in match[0].removeprefix("\\"))

    text = json.dumps(dict(value), separators=(",", ":"))
    return _JSON_STRING.sub(lambda string: f'"{_CELL_SYNTAX.sub(escape, string[1])}"', text)
