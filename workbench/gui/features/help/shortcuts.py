"""A searchable sheet of every key and mouse gesture."""

from __future__ import annotations

from collections.abc import Iterator

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QDialog,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from workbench.gui.widgets.controls import characters, described, plain_label
from workbench.gui.widgets.dialogs import closing_buttons
from workbench.gui.window.appearance import bold
from workbench.gui.window.menus import MENUS, Entry, Menu

Row = tuple[str, str, str]
"""What is done, how, and an explanation."""

GESTURES: dict[str, list[Row]] = {
    "Mouse on the traces": [
        ("Scroll", "Drag, or Shift+wheel", "The middle button drags with any tool"),
        ("Zoom", "Wheel", "The time under the pointer stays in place"),
        ("Taller or flatter", "Ctrl+wheel", "On paper, the next gain"),
        ("Work on another lead", "Click it", "When several leads are shown"),
        ("Select a mark", "Click it", "A click beside it selects nothing"),
        ("Move a mark", "Drag it", "Select it first"),
        ("Resize a mark", "Drag its edge", "A selected QRS also has edges for its R part"),
        ("Draw a mark", "Drag", "With Draw P, Draw QRS or Draw T"),
        ("Measure", "Drag", "With the calipers; drag a leg or the bar to adjust them"),
        ("Measure freely", "Shift+drag", "The calipers do not snap to marks or to the trace"),
        ("Exclude a span", "Drag", "With Exclude a Span; a click on a span includes it again"),
    ],
    "Keys of the calipers": [
        ("Open them", "Enter", "Across the selected mark, or else an RR interval"),
        ("Move the first leg", "Ctrl+Left, Ctrl+Right", "Shift moves the second leg, and Alt both"),
        ("Hop along the marks", "[ and ]", "To the onset, peak or offset before or after"),
        ("Remove them", "Esc twice", "The first press only puts the tool down"),
    ],
    "Beats": [
        ("Select a family", "Click it", "In the Families panel; Ctrl+click adds another"),
        ("Select one beat", "Click its letter", "Above the traces"),
        ("Select by interval", "Drag a box", "On the tachogram or the Poincaré plot"),
        ("Label the selection", "N, S, V, F, P, Q or X", "P is paced, and X is not a beat"),
    ],
    "Mouse on the overview": [
        ("Go to a time", "Click or drag", "The traces are centred there"),
        ("Page", "Wheel", "One screen for each notch"),
    ],
    "Mouse on the spectrum": [
        ("Add or drop a frequency", "Double-click", "A line near the pointer is taken exactly"),
        ("Move a frequency", "Drag its line", "The dashed lines are the recipe's frequencies"),
        ("Zoom", "Wheel", "The frequency under the pointer stays in place"),
        ("Scroll", "Drag", "Anywhere but on a dashed line"),
    ],
    "Mouse on any plot": [
        ("Read a value", "Point", "It is written in the status bar"),
        ("Copy or save the plot", "Right-click", "As PNG, SVG or PDF"),
    ],
}


class ShortcutsDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keyboard and Mouse")
        self.search = described(QLineEdit(), "Search", "Show only the rows that hold all these words.")
        self.search.setPlaceholderText("Search")
        self.search.setClearButtonEnabled(True)
        self.sheet = QTreeWidget()
        self.sheet.setAccessibleName("Shortcuts")
        self.sheet.setHeaderLabels(["Command", "Keys or gesture", "What it does"])
        self.sheet.setRootIsDecorated(False)
        self.sheet.setItemsExpandable(False)
        self.sheet.setAlternatingRowColors(True)
        self.nothing = plain_label("No shortcut matches.")
        self.nothing.hide()
        self._groups: dict[QTreeWidgetItem, list[QTreeWidgetItem]] = {}
        for title, rows in ({_plain(menu.title): list(_rows(menu)) for menu in MENUS} | GESTURES).items():
            self._add_group(title, rows)
        for index in range(2):
            self.sheet.resizeColumnToContents(index)
        buttons = closing_buttons(self)
        column = QVBoxLayout(self)
        for widget in (self.search, self.sheet, self.nothing, buttons):
            column.addWidget(widget)
        self.search.textChanged.connect(self._filter)
        self.resize(characters(self, 115), round(0.8 * parent.height()))

    def _add_group(self, title: str, rows: list[Row]) -> None:
        group = QTreeWidgetItem(self.sheet, [title])
        group.setFont(0, bold(self.font()))
        self._groups[group] = [QTreeWidgetItem(group, list(row)) for row in rows]
        group.setExpanded(True)

    def _filter(self, search: str) -> None:
        for group, items in self._groups.items():
            for item in items:
                text = " ".join([group.text(0), *(item.text(index) for index in range(3))]).casefold()
                item.setHidden(not all(word in text for word in search.casefold().split()))
            group.setHidden(all(item.isHidden() for item in items))
        self.nothing.setVisible(all(group.isHidden() for group in self._groups))


def _rows(menu: Menu) -> Iterator[Row]:
    native = QKeySequence.SequenceFormat.NativeText
    for entry in menu.entries:
        if isinstance(entry, Menu):
            yield from _rows(entry)
        elif isinstance(entry, Entry) and entry.keys:
            keys = "  or  ".join(QKeySequence(each).toString(native) for each in entry.keys.split())
            yield _plain(entry.text), keys, entry.tip


def _plain(text: str) -> str:
    return text.replace("&", "").rstrip("…")
