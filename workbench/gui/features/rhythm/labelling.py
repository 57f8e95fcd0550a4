"""Selecting beats, and the reader's changes to their labels and families."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent

from workbench.analysis.rhythm.analysis import Analysis, Family
from workbench.analysis.rhythm.file_labels import Agreement, compared, file_labels
from workbench.gui.state.document import Place
from workbench.gui.window.main_window import MainWindow
from workbench.model import InputError, Ints
from workbench.model.rhythm import LABELS, Review

KEYS = {"N": "N", "S": "S", "V": "V", "F": "F", "P": "/", "Q": "Q", "X": "X"}
"""The label that each key gives."""
HINT = "N, S, V, F, P (paced), Q or X (not a beat) labels"


def beats_in_words(count: int) -> str:
    return f"{count:,} beat{'s' * (count != 1)}"


class Labelling(QObject):
    """As a widget's event filter, it takes the labels' keys there while beats are selected."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._document, self._analyst = window, window.document, window.analyst
        self._has_labels = False
        analyst, bind = window.analyst, window.commands.bind
        for key, label in KEYS.items():
            bind(f"label_{key}", partial(self.label, label), enabled=lambda: len(analyst.selected))
        bind("select_beat", self._select_here, enabled=lambda: analyst.analysis)
        bind("next_selected", self.go_to_next, enabled=lambda: len(analyst.selected))
        bind("split_family", self._split, enabled=lambda: len(analyst.selected) > 1)
        bind("merge_families", self._merge, enabled=lambda: len(analyst.selected) > 1)
        bind(
            "file_labels",
            self._toggle_file_labels,
            checked=lambda: self._review.file_labels,
            enabled=lambda: self._has_labels or self._review.file_labels,
        )
        bind("compare_labels", self._compare, enabled=lambda: self._has_labels and analyst.complete)
        bind("discard_review", self._discard, enabled=lambda: self._review != Review())
        window.commands["tool_select"].triggered.connect(self._deselect)
        window.document.tool_changed.connect(self._deselect)
        window.document.opened.connect(self._look_for_labels)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() not in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
            return False
        # On the traces these keys have other uses, which a family chosen long ago must not take over.
        count = len(self._analyst.selected)
        if not isinstance(event, QKeyEvent) or not (count == 1 if watched is self._window.traces else count):
            return False
        key = chr(event.key()) if event.key() < 128 else ""
        if key not in KEYS or event.modifiers() != Qt.KeyboardModifier.NoModifier:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            self._window.commands[f"label_{key}"].trigger()
            if watched is self._window.traces:  # or the next P, meant for a mark, would label it paced
                self._deselect()
        return True

    def select(self, rows: Ints) -> None:
        self._analyst.select(rows)
        if len(rows):
            self._document.select(None)
            self._window.tell(f"{beats_in_words(len(rows))} selected. {HINT}; O goes to the next.")

    def label(self, label: str) -> None:
        analysis, rows = self._ready()
        review = analysis.relabelled(rows, list(LABELS).index(label))
        self._document.set_review("Label Beats", review)
        self._window.tell(f"{beats_in_words(len(rows))} labelled: {LABELS[label].lower()}.")

    def go_to_next(self) -> None:
        analysis, document = self._analyst.analysis, self._document
        if analysis and len(rows := self._analyst.selected):
            place, view = document.place, document.view
            origin = place.start if place and view.start <= place.start <= view.stop else view.start
            k = int(np.searchsorted(analysis.time[rows], origin, "right")) % len(rows)
            time = float(analysis.time[rows[k]])
            document.go_to(Place(time, time, f"{k + 1:,} of {len(rows):,}"))

    @property
    def _review(self) -> Review:
        return self._document.work.review

    def _ready(self) -> tuple[Analysis, Ints]:
        analyst = self._analyst
        if not analyst.analysis or not (analyst.complete or len(analyst.selected) == 1):
            raise InputError(f"A family can be changed once all its beats are known. {analyst.status}")
        return analyst.analysis, analyst.selected

    def _families(self) -> list[Family]:
        analysis, rows = self._ready()
        numbers = set(np.unique(analysis.family[rows]).tolist())
        return [family for family in analysis.families if family.number in numbers]

    def _deselect(self) -> None:
        self._analyst.select()

    def _select_here(self) -> None:
        analysis, view, place = self._analyst.analysis, self._document.view, self._document.place
        if not analysis or not len(analysis.time):
            raise InputError("No beats have been found.")
        near = (
            place.start if place and view.start <= place.start <= view.stop else view.start + view.seconds / 2
        )
        self._document.set_view(show_findings=True)
        self.select(np.abs(analysis.time - near).argmin(axis=0, keepdims=True))
        self._window.traces.setFocus()

    def _split(self) -> None:
        if len(families := self._families()) != 1:
            raise InputError("Select one family to split.")
        analysis, _ = self._ready()
        self._document.set_review("Split Family", analysis.split(families[0]))

    def _merge(self) -> None:
        """The largest gives its label to the rest."""
        if len(families := self._families()) < 2:
            raise InputError("Select two or more families to merge: Ctrl+click adds one.")
        analysis, rows = self._ready()
        self._document.set_review("Merge Families", analysis.relabelled(rows, families[0].code))

    def _discard(self) -> None:
        self._document.set_review("Discard Review", Review())

    def _toggle_file_labels(self) -> None:
        wanted = not self._review.file_labels
        text = "Use the File's Labels" if wanted else "Use the Proposed Labels"
        self._document.set_review(text, replace(self._review, file_labels=wanted))

    def _look_for_labels(self) -> None:
        self._has_labels, source = False, self._document.session.source

        def show(found: bool) -> None:
            if source is self._document.session.source:
                self._has_labels = found
                self._window.commands.refresh()

        self._window.jobs.start("", lambda _job: len(file_labels(source.recording.annotations)[0]) > 0, show)

    def _compare(self) -> None:
        analysis, annotations = self._analyst.analysis, self._document.session.source.recording.annotations

        def show(agreement: Agreement) -> None:
            if analysis is self._analyst.analysis:
                self.select(agreement.differing)
                self._window.messages.warn(
                    agreement.text
                    + " They are selected; O goes to the next." * bool(len(agreement.differing))
                )

        if analysis:
            self._window.jobs.start("Comparing labels", lambda _job: compared(analysis, annotations), show)
