"""Excel workbooks. openpyxl reads the cells, and the text reader makes sense of them."""

import warnings
import zipfile
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from copy import copy
from dataclasses import replace
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from workbench.io import limits
from workbench.io.archives import check_archive
from workbench.io.text.cells import trimmed
from workbench.io.text.decoding import plain
from workbench.io.text.layout import numeric_lines
from workbench.io.text.reader import read_lines
from workbench.model import ImportSettings, InputError, Progress, Recording, SettingNeeded, no_progress

_BATCH_ROWS = 500
_MOST_ROWS = 1 << 20  # Excel's own limit
_ROWS_OF_A_SIGNAL = 50


def read_spreadsheet(path: Path, settings: ImportSettings, progress: Progress) -> Recording:
    """Read the sheet that holds the samples."""
    with open_workbook(path) as book, closing(sheet_text(chosen_sheet(book, settings), progress)) as text:
        return read_lines(path.stem, text, replace(settings, variable=None), progress)


@contextmanager
def open_workbook(path: Path) -> Iterator[Any]:
    """Open a workbook for its values. Formulas are not run: their saved results are used."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(path) as archive:
        check_archive(archive)
    # openpyxl warns of styles and extensions that it drops, none of which matter here.
    with warnings.catch_warnings(action="ignore", category=UserWarning), path.open("rb") as file:
        book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            yield book


def chosen_sheet(book: Any, settings: ImportSettings) -> Any:
    """Return the sheet asked for, or the only one with many rows of numbers."""
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if settings.variable in sheets:
        return sheets[settings.variable]
    if settings.variable:
        message = f"It has no sheet {settings.variable!r}. Its sheets are: {', '.join(sheets)}."
        raise SettingNeeded(message, "variable", list(sheets))
    counts = {title: _numeric_rows(sheet) for title, sheet in sheets.items()}
    enough = min(max(counts.values(), default=0), _ROWS_OF_A_SIGNAL)
    if not enough:
        raise InputError("None of its sheets holds rows of numbers.")
    titles = [title for title, count in counts.items() if count >= enough]
    if len(titles) > 1:
        raise SettingNeeded(f"Several of its sheets hold numbers: {', '.join(titles)}.", "variable", titles)
    return sheets[titles[0]]


def _numeric_rows(sheet: Any) -> int:
    with closing(sheet_text(sheet, no_progress)) as text:
        return len(numeric_lines(next(text, "").split("\n")))


def sheet_text(sheet: Any, progress: Progress) -> Generator[str, None, None]:
    """Yield a sheet as tab-separated lines."""
    expected = sheet.max_row or _MOST_ROWS
    sheet = copy(sheet)
    sheet.reset_dimensions()  # some programs declare a wrong size
    count = width = 0
    with closing(sheet.iter_rows(values_only=True)) as rows:
        while batch := [trimmed([_text(cell) for cell in row]) for row in islice(rows, _BATCH_ROWS)]:
            count, width = count + len(batch), max(width, *map(len, batch))
            limits.check_samples(count, _MOST_ROWS)
            progress(min(count / expected, 1.0))
            yield plain("".join("\t".join(row + [""] * (width - len(row))) + "\n" for row in batch))


def _text(cell: object) -> str:
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, str):
        return " ".join(cell.split())
    return "" if cell is None else str(cell)
