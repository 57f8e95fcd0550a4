"""Tables that stand side by side, each with its own time column and rate, as Delsys writes them."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from workbench.io.text import words
from workbench.io.text.clock import pieces
from workbench.io.text.timing import Column

_PROBE_ROWS = 1000
_SAME_STEP = 1e-3


def side_by_side(columns: Sequence[Column], n_rows: int) -> list[tuple[Sequence[Column], int]]:
    """Return the columns and the number of rows of each table. Clocks that agree make one table."""
    steps = {k: step for k, column in enumerate(columns) if (step := _step(column, n_rows))}
    parts = [columns[start:stop] for start, stop in pairwise([*steps, len(columns)])]
    if (
        0 not in steps
        or any(len(part) < 2 for part in parts)
        or all(math.isclose(step, steps[0], rel_tol=_SAME_STEP) for step in steps.values())
    ):
        return [(columns, n_rows)]
    return [(part, _rows_in_use(part[0], n_rows)) for part in parts]


def _step(column: Column, n_rows: int) -> float | None:
    """Return the step in seconds of a column that counts time evenly from about 0, row after row."""
    seconds = words.seconds_per(column.unit)
    if not seconds:
        return None
    time = column.source(0, min(n_rows, _PROBE_ROWS))
    time = time[: int(np.argmax(np.where(np.abs(time) < 1e30, time, -np.inf))) + 1]
    if len(time) < 5 or not np.all(np.abs(time) < 1e30):
        return None
    step = (time[-1] - time[0]) / (len(time) - 1)
    is_even = np.all(np.abs(np.diff(time) - step) < step / 2) and abs(time[0]) < 1.5 * step
    return float(step * seconds) if is_even else None


def _rows_in_use(clock: Column, n_rows: int) -> int:
    """A slower table ends sooner, and is filled up with empty cells or zeros."""
    last = 0
    for start, stop in pieces(n_rows):
        if len(used := np.flatnonzero(clock.source(start, stop) > 0)):
            last = start + int(used[-1])
    return last + 1
