"""The manual's Markdown pages: read from disk, and set as rich text."""

from __future__ import annotations

import posixpath
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontDatabase,
    QImage,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)

from workbench.gui.style.theme import Theme, translucent
from workbench.model import InputError

FRONT_PAGE = "README.md"
MARGIN = 20
_TARGET = re.compile(r"\]\(([^)#\s]+)")


class Manual(NamedTuple):
    """Pages and pictures, by their paths from the front page's folder."""

    pages: dict[str, str]
    pictures: dict[str, QImage]

    def title(self, name: str) -> str:
        heading = re.search(r"^# +(.+)", self.pages[name], re.MULTILINE)
        return heading[1].replace("`", "") if heading else Path(name).stem


def read_manual(folder: Path) -> Manual:
    """Read the pages, in the order of the table of contents that ends the front page."""
    if not (folder / FRONT_PAGE).is_file():
        raise InputError(f"The manual is missing from {folder}. Install ECG Workbench again.")
    paths = [folder / FRONT_PAGE, *sorted(folder.glob("docs/*.md")), *folder.glob("NOTICE.md")]
    texts = {path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8") for path in paths}
    front = texts[FRONT_PAGE]
    place = {FRONT_PAGE: -1} | {link[1]: link.start() for link in _TARGET.finditer(front)}
    pages = {name: texts[name] for name in sorted(texts, key=lambda name: place.get(name, len(front)))}
    linked = {resolved(name, target) for name, text in pages.items() for target in _TARGET.findall(text)}
    return Manual(pages, {name: QImage(folder / name) for name in linked if name.endswith((".png", ".svg"))})


def resolved(page: str, target: str) -> str:
    """Return the name of what a page links to; no target is the page itself."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), target)) if target else page


class Page(QTextDocument):
    """Qt reads Markdown, but leaves it cramped, in its own colours, and with no anchors at the headings."""

    def __init__(self, manual: Manual, name: str, font: QFont, theme: Theme) -> None:
        super().__init__()
        self.name, self._manual, self._theme = name, manual, theme
        self.headings: dict[str, QTextBlock] = {}
        """By the anchors that GitHub gives them."""
        self._pictures: list[QTextCursor] = []
        self.setUndoRedoEnabled(False)
        self.setDefaultFont(font)
        self.setIndentWidth(24)
        self.setMarkdown(manual.pages[name])
        self.setDocumentMargin(MARGIN)
        tables = [frame for frame in self.rootFrame().childFrames() if isinstance(frame, QTextTable)]
        for table in tables:
            _mend_first_heading(table)
        seen: Counter[str] = Counter()
        for block in self._blocks():
            self._space(block)
            self._set_type(block)
            if block.blockFormat().headingLevel():
                anchor = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
                self.headings[f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor] = block
                seen[anchor] += 1
        for table in tables:
            self._rule(table)

    def loadResource(self, _kind: int, _name: QUrl | str) -> None:
        """Load nothing: the pictures are given by `fit`."""

    def fit(self, width: int, density: float) -> None:
        """Shrink the pictures to a page of this width."""
        for cursor in self._pictures:
            style = cursor.charFormat().toImageFormat()
            picture = self._manual.pictures.get(resolved(self.name, style.name()), QImage())
            shown = min(picture.width(), width - 2 * MARGIN - 2)
            if shown > 0 and shown != style.width():
                # The page's own scaling drops the thin lines of a trace.
                smooth = Qt.TransformationMode.SmoothTransformation
                scaled = picture.scaledToWidth(round(shown * density), smooth)
                self.addResource(QTextDocument.ResourceType.ImageResource, QUrl(style.name()), scaled)
                style.setWidth(shown)
                style.setHeight(round(shown * picture.height() / picture.width()))
                cursor.setCharFormat(style)

    def matches(self, words: str) -> list[QTextCursor]:
        found = [self.find(words, 0)]
        while not found[-1].isNull():
            found.append(self.find(words, found[-1]))
        return found[:-1]

    def _blocks(self) -> Iterator[QTextBlock]:
        return map(self.findBlockByNumber, range(self.blockCount()))

    def _space(self, block: QTextBlock) -> None:
        cursor, style = QTextCursor(block), block.blockFormat()
        above, below = 0, 10
        if cursor.currentTable():
            below = 0
        elif style.headingLevel():
            above, below = 20, 8
        elif _is_code(block):
            below = 0 if _is_code(block.next()) else 12
            style.setBackground(QColor(self._theme.window))
            style.setNonBreakableLines(False)
        elif block.textList() and block.next().textList():
            below = 4
        style.setTopMargin(above)
        style.setBottomMargin(below)
        cursor.setBlockFormat(style)

    def _set_type(self, block: QTextBlock) -> None:
        fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        for run in block.textFormats():
            cursor, change = QTextCursor(self), QTextCharFormat()
            cursor.setPosition(block.position() + run.start)
            cursor.setPosition(block.position() + run.start + run.length, QTextCursor.MoveMode.KeepAnchor)
            if run.format.isImageFormat():
                self._pictures.append(cursor)
            if run.format.isAnchor():
                change.setForeground(QColor(self._theme.accent))
                change.setFontUnderline(True)
            if run.format.fontFixedPitch() or _is_code(block):
                change.setFontFamilies(fixed.families())
                change.setFontPointSize(0.92 * self.defaultFont().pointSizeF())
            if level := block.blockFormat().headingLevel():  # Qt leaves code in a heading as small as text
                change.setProperty(QTextFormat.Property.FontSizeAdjustment, 4 - level)
                change.setFontWeight(QFont.Weight.Bold)
            cursor.mergeCharFormat(change)

    def _rule(self, table: QTextTable) -> None:
        style = table.format()
        style.setBorderCollapse(True)
        style.setBorder(0)
        style.setCellSpacing(0)
        style.setCellPadding(5)
        style.setTopMargin(10)
        style.setBottomMargin(0)
        table.setFormat(style)
        for row in range(table.rows()):
            for column in range(table.columns()):
                cell = table.cellAt(row, column)
                look = cell.format().toTableCellFormat()
                look.setBorder(1)
                look.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                look.setBorderBrush(translucent(self._theme.muted, 0.35))
                if row == 0:
                    look.setBackground(QColor(self._theme.window))
                cell.setFormat(look)


def _mend_first_heading(table: QTextTable) -> None:
    """After a block of code, Qt starts a table with an empty line and forgets that the cell is a heading."""
    cell = table.cellAt(0, 0)
    cursor, bold = cell.firstCursorPosition(), QTextCharFormat()
    if cursor.block() != cell.lastCursorPosition().block():
        cursor.deleteChar()
        cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
        bold.setFontWeight(QFont.Weight.Bold)
        cursor.mergeCharFormat(bold)


def _is_code(block: QTextBlock) -> bool:
    return block.isValid() and block.blockFormat().hasProperty(QTextFormat.Property.BlockCodeLanguage)
