"""The rows of a comparison as a table that sorts and copies."""

from __future__ import annotations

import html
import math
from itertools import accumulate
from typing import NamedTuple

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFontMetrics, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QTreeWidget, QTreeWidgetItem

from workbench.engine.recipe import Recipe
from workbench.gui.style.figures import UNKNOWN, compact, unit_name
from workbench.gui.style.recipe_words import SLOT_TITLES, short_label
from workbench.gui.widgets.controls import described
from workbench.gui.window.appearance import bold
from workbench.io.formulas import as_text
from workbench.lab.compare import Row
from workbench.lab.scores import BEAT_ERRORS, MEASURES

TIME_HELP = "What the method itself took, without reading, marking and the other steps."
EMPTY = (
    "Run tries every method on the visible span.\nAdd noise in the Noise lab to score them against a truth."
)
SETTINGS_HELP = "Whether the method ran with its settings in the recipe, or with its defaults."
NOISE_HELP = "The added noise that the row was scored on."
PATTERNS = {"gain": "+z.1f", "correlation": ".4f", "quality_index": ".2f"}
PATTERNS |= dict.fromkeys(("snr", "kurtosis", *BEAT_ERRORS), ".1f")
PADDING_PIXELS = 8
CHIEF_COLUMNS, NAME_SHARE = 5, 0.3
"""Long names give way to so many columns (one fewer without Noise), down to this share of the width."""
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Cell(NamedTuple):
    text: str
    value: float | str
    """Sorted and copied in place of the text."""


def _number(value: float, pattern: str = "") -> Cell:
    if not math.isfinite(value):
        return Cell(UNKNOWN, value)
    return Cell(format(value, pattern) if pattern else compact(value), value)


def _noise(row: Row) -> Cell:
    if row.noises is None:
        return Cell("all", "all")
    return Cell(
        "mixed" if len(row.noises) > 1 else "".join(row.noises) or "none", " + ".join(row.noises) or "none"
    )


def _cells(row: Row, *, with_noise: bool) -> list[Cell]:
    name = short_label(row.method) if row.method else row.label
    step = SLOT_TITLES[row.method.slot][0] if row.method else ""
    settings = "recipe" if row.from_recipe else "default" if row.method else ""
    return [
        Cell(name + (" (failed)" if row.failure else " ⚠" * bool(row.caution)), row.label),
        Cell(settings, settings),
        *[_noise(row)] * with_noise,
        *(_number(value, PATTERNS.get(key, "")) for key, value in row.measures.items()),
        _number(1000 * row.seconds if row.method else math.nan, ".1f"),
        Cell(step, step),
        Cell(row.caution, row.caution),
    ]


class _Item(QTreeWidgetItem):
    def __init__(self, row: Row, group: int) -> None:
        self.row, self.group = row, group
        self.cells = _cells(row, with_noise="gain" in row.measures)
        super().__init__([cell.text for cell in self.cells])
        about = f"{row.label}. {row.method.summary} {row.caution}" if row.method else "Nothing removed."
        for column, cell in enumerate(self.cells):
            if isinstance(cell.value, str):
                self.setToolTip(column, f"<qt>{html.escape(cell.value if column else about)}</qt>")
            else:
                self.setTextAlignment(column, _RIGHT)

    def __lt__(self, other: QTreeWidgetItem) -> bool:
        return isinstance(other, _Item) and self._rank() < other._rank()

    def _rank(self) -> tuple[int, float, str]:
        """Rows that met the same noise stay together, and what has no figure goes last."""
        tree = self.treeWidget()
        value = self.cells[tree.sortColumn() if tree else 0].value
        way = -1 if tree and tree.header().sortIndicatorOrder() == Qt.SortOrder.DescendingOrder else 1
        if isinstance(value, str):
            return way * self.group, 0.0, value.casefold()
        return way * self.group, way * math.inf if math.isnan(value) else value, ""


class ComparisonTable(QTreeWidget):
    def __init__(self) -> None:
        super().__init__()
        described(self, "Methods", "Click a heading to sort. Double-click a row, or press Enter, to use it.")
        self.items: list[_Item] = []
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setAlternatingRowColors(True)
        self.setAllColumnsShowFocus(True)
        self.setHeaderHidden(True)
        self.setMinimumHeight(40)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.header().setStretchLastSection(False)
        self.header().setMinimumSectionSize(20)
        self.sortByColumn(-1, Qt.SortOrder.DescendingOrder)
        self.setSortingEnabled(True)
        self.header().sortIndicatorChanged.connect(self._fit_columns)

    @property
    def chosen(self) -> Row | None:
        return next((item.row for item in self.items if item.isSelected()), None)

    def display(self, rows: list[Row], unit: str) -> None:
        """Show the rows that have arrived so far; none starts afresh."""
        if not rows:
            self.clear()
            self.items = []
        elif not self.items:
            self._name_columns(list(rows[0].measures), unit)
        for row in rows[len(self.items) :]:
            group = sum(item.row.method is None for item in self.items) + (row.method is None)
            self.items.append(_Item(row, group))
            self.addTopLevelItem(self.items[-1])
            self._fit_columns()
        self.setHeaderHidden(not rows)

    def embolden(self, in_use: Recipe) -> None:
        for item in self.items:
            item.setFont(0, bold(self.font()) if item.row.recipe == in_use else self.font())

    def copy(self) -> None:
        """Put the table on the clipboard in the order shown, with the columns that are out of sight too."""
        columns = [self.header().logicalIndex(place) for place in range(self.columnCount())]
        lines = [[self.headerItem().text(column).replace("\n", " ") for column in columns]]
        for item in sorted(self.items, key=self.indexOfTopLevelItem):
            values = (item.cells[column].value for column in columns)
            lines.append(
                [as_text(v) if isinstance(v, str) else f"{v:.6g}" * math.isfinite(v) for v in values]
            )
        QApplication.clipboard().setText("".join("\t".join(line) + "\n" for line in lines))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.matches(QKeySequence.StandardKey.Copy):
            if event.type() == QEvent.Type.KeyPress:
                self.copy()
            event.accept()  # or the window would copy a plot
            return True
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.items:
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().placeholderText().color())
                flags = Qt.AlignmentFlag.AlignCenter.value | Qt.TextFlag.TextWordWrap.value
                painter.drawText(self.viewport().rect(), flags, EMPTY)

    def _fit_columns(self) -> None:
        """Show as many whole columns as there is room for. The caution has its place under the table."""
        if not self.items:
            return
        room = self.viewport().width()
        names, *widths = (self._needed(column) for column in range(self.columnCount() - 1))
        chief = CHIEF_COLUMNS - ("gain" not in self.items[0].row.measures)
        names = min(names, max(round(NAME_SHARE * room), room - sum(widths[:chief])))
        shown = [width for width, end in zip(widths, accumulate(widths), strict=True) if names + end <= room]
        spare = (room - names - sum(shown)) // (len(shown) + 1)
        for column in range(self.columnCount()):
            self.setColumnHidden(column, column > len(shown))
        for column, width in enumerate([names, *shown]):
            self.setColumnWidth(column, width + spare)

    def _needed(self, column: int) -> int:
        """Leave room for the sort arrow only where it is, as the panel is narrow."""
        text, heavy = self.fontMetrics(), QFontMetrics(bold(self.font()))
        arrow = text.height() * (column == self.sortColumn())
        heading = max(map(text.horizontalAdvance, self.headerItem().text(column).split("\n"))) + arrow
        cells = ((text if column else heavy).horizontalAdvance(item.text(column)) for item in self.items)
        return max([heading, *cells]) + PADDING_PIXELS

    def _name_columns(self, keys: list[str], unit: str) -> None:
        columns = {"Method": "The method that was tried.", "Settings": SETTINGS_HELP}
        columns |= {"Noise": NOISE_HELP} if "gain" in keys else {}
        first = len(columns)
        columns |= {MEASURES[key].title(unit_name(unit)): MEASURES[key].help for key in keys}
        columns |= {"Time (ms)": TIME_HELP, "Step": "The method's place in the recipe."}
        columns["Caution"] = "What must be said beside these figures."
        if len(columns) != self.columnCount():
            self.sortByColumn(-1, Qt.SortOrder.DescendingOrder)
            self.setColumnCount(0)  # forgets how the old columns were aligned and sorted
        self.setHeaderLabels([title.replace(" (", "\n(") for title in columns])
        for column, tip in enumerate(columns.values()):
            self.headerItem().setToolTip(column, f"<qt>{tip}</qt>")
            if first <= column <= first + len(keys):
                self.headerItem().setTextAlignment(column, _RIGHT)
        for column, key in enumerate(keys, first):
            best_first = (
                Qt.SortOrder.DescendingOrder if MEASURES[key].better > 0 else Qt.SortOrder.AscendingOrder
            )
            self.headerItem().setData(column, Qt.ItemDataRole.InitialSortOrderRole, best_first.value)
