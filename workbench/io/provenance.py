"""How an exported signal came to be, in the words that every format records."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from workbench.model.version import __version__

EXPORT_VERSION = 1

_PREFIX = "ecg-workbench "
# WFDB's C library reads at most 255 characters a line.
_LONGEST_PIECE = 200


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
        return [*entries, ("recipe", json.dumps(dict(self.recipe), separators=(",", ":")))]

    def lines(self) -> list[str]:
        """Return the facts as short lines. The lines of a long recipe join, with nothing between, to JSON."""
        lines = []
        for name, text in self.entries():
            # Readers strip blanks from the ends of a line.
            whole = text.replace(" ", r"\u0020") if name == "recipe" else text
            pieces = (whole[at : at + _LONGEST_PIECE] for at in range(0, len(whole), _LONGEST_PIECE))
            lines += [f"{_PREFIX}{name}: {piece}" for piece in pieces]
        return lines


def is_provenance(line: str) -> bool:
    """Tell whether a comment or annotation is one of `Provenance.lines`."""
    return line.startswith(_PREFIX)


def one_line(text: str) -> str:
    """Replace line breaks and other control characters by single blanks."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
