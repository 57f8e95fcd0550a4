"""Tables in long form, whose rows belong to several signals in turn."""

import re
from collections.abc import Sequence
from itertools import pairwise

from workbench.io.text.cells import is_comment, is_number, split
from workbench.model import InputError

_SIGNAL_KEY = re.compile(
    r"(?:lead|chan(?:nel)?|ch|kanal|ableitung|sensor|signal|variable|electrode)(?:[ _]?(?:name|id|type))?",
    re.I,
)
_ROWS_TO_JUDGE = 300
_FEWEST_TURNS = 10


def refuse_interleaved(rows: Sequence[str], separator: str, names: Sequence[str]) -> None:
    """Refuse rows that would be read as one signal, at a multiple of the true rate."""
    keys = [k for k, name in enumerate(names) if _SIGNAL_KEY.fullmatch(name)]
    if not keys or len(names) < 2:
        return
    table = [split(row, separator) for row in rows[:_ROWS_TO_JUDGE] if not is_comment(row)]
    for k in keys:
        labels = [cells[k] for cells in table if k < len(cells) and cells[k]]
        if _take_turns(labels):
            raise InputError(
                f"Its rows take turns between the signals in the column {names[k]!r} "
                f"({', '.join(list(dict.fromkeys(labels))[:3])}). Save it with one column for each signal."
            )


def _take_turns(labels: Sequence[str]) -> bool:
    turns = sum(one != other for one, other in pairwise(labels))
    count = len(set(labels))
    if turns < _FEWEST_TURNS or count > len(labels) / 4:
        return False
    if not any(map(is_number, labels)):
        return True
    # Numbers may be samples, unless they count the channels off again and again.
    cycle = list(labels[:count])
    counted = cycle in ([str(first + k) for k in range(count)] for first in (0, 1))
    return counted and labels[count:] == labels[:-count]
