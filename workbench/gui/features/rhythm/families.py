"""The gallery of families: each one's beats laid over one another, with its label and count."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QItemSelectionModel, QSize
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from workbench.analysis.rhythm.analysis import Analysis, Family
from workbench.analysis.rhythm.snippets import SECONDS, snippets, spread
from workbench.gui.background.jobs import BackgroundJob
from workbench.gui.features.rhythm.labelling import HINT, KEYS, Labelling, beats_in_words
from workbench.gui.style.theme import Theme, translucent
from workbench.gui.widgets.controls import SMALL_TYPE, action_button, button_row, described, fitted_label
from workbench.gui.window.main_window import MainWindow
from workbench.model import Floats
from workbench.model.leads import lead_name
from workbench.model.rhythm import LABELS
from workbench.session.session import Session

OVERLAID, MOST_FAMILIES = 12, 60
CARD_LINES = 5.0, 3.0


class Gallery(NamedTuple):
    analysis: Analysis
    families: list[Family]
    beats: list[Floats]
    """For each family, rows at `SECONDS` from 0 to 1, all on one scale."""
    lead: str


def gallery_of(analysis: Analysis, session: Session, job: BackgroundJob) -> Gallery:
    families = analysis.families[:MOST_FAMILIES]
    times = [analysis.time[spread(family.rows, OVERLAID)] for family in families]
    channel, cache = session.channel, session.source.cache
    beats = [
        cache.get((channel, "snippets", each.tobytes()), partial(snippets, channel, each, job.checkpoint))
        for each in times
    ]
    middles = [np.median(np.nan_to_num(each), axis=0) for each in beats]
    low, high = np.percentile(
        [(each.min(), each.max()) for each in middles] or [(0, 0)], [10, 90], axis=0
    ).diagonal()
    scaled = [0.08 + 0.84 * (each - low) / (high - low or 1.0) for each in beats]
    return Gallery(analysis, families, scaled, lead_name(session.channel))


class FamiliesPanel(QWidget):
    def __init__(self, window: MainWindow, labelling: Labelling) -> None:
        super().__init__()
        self.gallery: Gallery | None = None
        self._document, self._analyst, self._labelling = window.document, window.analyst, labelling
        self.cards = cards = described(QListWidget(), "Families", f"{HINT}. Enter goes to the next beat")
        cards.setViewMode(QListWidget.ViewMode.IconMode)
        cards.setMovement(QListWidget.Movement.Static)
        cards.setResizeMode(QListWidget.ResizeMode.Adjust)
        cards.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        cards.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        cards.setUniformItemSizes(True)
        cards.setSpacing(2)
        cards.installEventFilter(labelling)
        self.caption = described(
            fitted_label(SMALL_TYPE), "Lead of the families", "Up and Down on the traces change it"
        )
        labels = [action_button(window.commands[f"label_{key}"], key) for key in KEYS]
        others = {"split_family": "Split", "merge_families": "Merge"}
        row = button_row(
            *labels, *(action_button(window.commands[name], text) for name, text in others.items())
        )
        row.setSpacing(1)
        row.addSpacing(6)
        row.addWidget(self.caption, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 0, 4, 2)
        column.setSpacing(3)
        column.addLayout(row)
        column.addWidget(cards, 1)
        cards.itemSelectionChanged.connect(self._select)
        cards.itemActivated.connect(labelling.go_to_next)
        window.analyst.watch(self, gallery_of, self._show, lambda session: session.channel)
        window.analyst.selection_changed.connect(self._follow_selection)
        window.document.theme_changed.connect(self._fill)

    def _show(self, gallery: Gallery | None) -> None:
        self.gallery = gallery
        self.caption.setText(gallery.lead if gallery else "")
        self._fill()

    def _fill(self) -> None:
        gallery, metrics = self.gallery, self.fontMetrics()
        line, scrolled = metrics.height(), self.cards.verticalScrollBar().value()
        size = QSize(*(round(lines * line) for lines in CARD_LINES))
        widths = [metrics.horizontalAdvance(_title(each)) + 8 for each in gallery.families] if gallery else []
        size.setWidth(max([size.width(), *widths]))
        self.cards.blockSignals(True)
        self.cards.clear()
        self.cards.setIconSize(size)
        for family, beats in zip(gallery.families, gallery.beats, strict=True) if gallery else ():
            item = QListWidgetItem(_title(family), self.cards)
            item.setIcon(_card(beats, family.label, size, self._document.theme))
            item.setSizeHint(size + QSize(4, line + 6))
            by = "labelled or split by you" if family.reviewed else "proposed"
            item.setToolTip(f"{LABELS[family.label]}, {by}: {beats_in_words(len(family.rows))}")
        self.cards.blockSignals(False)
        self.cards.doItemsLayout()
        self.cards.verticalScrollBar().setValue(scrolled)
        self._follow_selection()

    def _select(self) -> None:
        gallery, analysis = self.gallery, self._analyst.analysis
        if gallery and analysis and gallery.analysis.proposal is analysis.proposal:
            rows = [gallery.families[index.row()].rows for index in self.cards.selectedIndexes()]
            self._labelling.select(np.sort(np.concatenate([np.empty(0, np.int64), *rows])))

    def _follow_selection(self) -> None:
        """A family is shown as selected while all its beats are."""
        gallery, analysis = self.gallery, self._analyst.analysis
        if not gallery or not analysis or gallery.analysis.proposal is not analysis.proposal:
            return
        selected = np.zeros(len(analysis.time), bool)
        selected[self._analyst.selected] = True
        self.cards.blockSignals(True)
        for k, family in enumerate(gallery.families):
            item, whole = self.cards.item(k), bool(selected[family.rows].all())
            if whole and self.cards.currentRow() < 0:
                self.cards.setCurrentRow(k, QItemSelectionModel.SelectionFlag.NoUpdate)
            item.setSelected(whole)
        self.cards.blockSignals(False)


def _title(family: Family) -> str:
    return f"{'Paced' if family.label == '/' else family.label} {len(family.rows):,}{' ✓' * family.reviewed}"


def _card(beats: Floats, label: str, size: QSize, theme: Theme) -> QIcon:
    picture = QPixmap(size * theme.density)
    picture.setDevicePixelRatio(theme.density)
    picture.fill(QColor(theme.background))
    x = np.linspace(0, size.width(), len(SECONDS))
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        colour = theme.cleaned if label == "N" else theme.beat(label)
        painter.setPen(theme.pen(translucent(colour, max(0.3, 1 / len(beats)))))
        for beat in beats:
            painter.drawPath(
                pg.arrayToQPath(x, size.height() * (1 - beat.clip(-1, 2).astype(float)), "finite")
            )
    icon = QIcon(picture)
    icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon
