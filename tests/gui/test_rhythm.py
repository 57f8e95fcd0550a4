"""Reading a whole recording in Review."""

import re
import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QAbstractButton

from tests.analysis.rhythms import EVENTFUL, heart, timed
from workbench.analysis.rhythm.episodes import find_episodes
from workbench.gui.features.rhythm.banner import Banner
from workbench.gui.features.rhythm.beat_stack import BeatStackView
from workbench.gui.features.rhythm.families import FamiliesPanel
from workbench.gui.features.rhythm.findings import FindingsPanel
from workbench.gui.features.rhythm.full_page import ROW_SECONDS, FullPageView
from workbench.gui.features.rhythm.intervals import IntervalsPanel
from workbench.gui.features.rhythm.tachogram import TachogramView
from workbench.gui.features.rhythm.trends import TrendsView
from workbench.gui.features.rhythm.variability import VariabilityPanel

X = heart(timed(EVENTFUL))


@pytest.fixture
def review(ui, show):
    ui.keys("Ctrl+1")
    show(II=X[:, 0], V1=X[:, 1])
    ui.finish()
    return ui


def counts(ui):
    ui.finish()
    return ui.window.analyst.analysis.counts


def push(ui, text):
    ui.click(next(b for b in ui.window.findChildren(QAbstractButton) if b.text() == text and b.isVisible()))
    ui.finish()


def in_view(ui, kind):
    [episode] = (each for each in ui.window.analyst.analysis.episodes if each.kind == kind)
    return ui.document.view.start <= episode.start and episode.stop <= ui.document.view.stop


def opened(ui, command, kind):
    ui.menu(command)
    ui.finish()
    return ui.window.findChild(kind)


def test_the_first_screen_names_the_gravest_findings_and_each_is_a_click_away(review):
    banner = review.window.findChild(Banner)
    assert re.fullmatch(
        r"To review: Ventricular run of 5 beats at 13. /min. Pause of 4.8 s.", banner.findings.text()
    )
    assert "14 % ventricular" in banner.figures.text()
    assert not in_view(review, "pause")
    push(review, "Longest Pause")
    assert in_view(review, "pause")
    push(review, "Dismiss")
    assert "Pause" not in banner.findings.text()
    push(review, "Fastest Run")
    assert in_view(review, "ventricular")
    review.keys("Ctrl+Z")
    review.finish()
    assert "Pause" in banner.findings.text()


def test_findings_sort_by_a_heading_and_a_click_goes_to_one(review):
    panel = review.window.findChild(FindingsPanel)
    header = panel.table.horizontalHeader()
    review.click(header.viewport(), QPointF(header.sectionViewportPosition(1) + 12, 5))
    assert [each.start for each in panel.rows] == sorted(each.start for each in panel.rows)
    row = next(k for k, each in enumerate(panel.rows) if each.kind == "bigeminy")
    review.click(panel.table.viewport(), panel.table.visualRect(panel.table.model().index(row, 4)).center())
    assert in_view(review, "bigeminy")


def test_a_finding_that_is_gone_is_no_longer_pointed_at(review):
    push(review, "Longest Pause")
    place, document = review.document.place, review.document
    review.keys("Y")
    review.finish()
    assert document.place == place, "a verdict leaves it where it is"
    document.edit("Exclude", replace(document.work, excluded=((place.start, place.stop),)))
    review.finish()
    assert document.place is None


def test_one_key_labels_a_family_and_it_undoes(review):
    panel, before = review.window.findChild(FamiliesPanel), counts(review)
    row, family = next(each for each in enumerate(panel.gallery.families) if each[1].label == "V")
    review.click(panel.cards.viewport(), panel.cards.visualItemRect(panel.cards.item(row)).center())
    panel.cards.setFocus()
    review.keys("F")
    assert counts(review) == before | {"V": before["V"] - len(family.rows), "F": len(family.rows)}
    assert f"{len(family.rows)} fusion" in review.window.findChild(FindingsPanel).counts.text()
    review.keys("Ctrl+Z")
    assert counts(review) == before


def test_the_findings_that_follow_from_a_label_are_not_worked_out_on_the_gui_thread(review, monkeypatch):
    threads = []

    def watched(*arguments):
        threads.append(threading.current_thread())
        return find_episodes(*arguments)

    monkeypatch.setattr("workbench.analysis.rhythm.analysis.find_episodes", watched)
    cards = review.window.findChild(FamiliesPanel).cards
    review.click(cards.viewport(), cards.visualItemRect(cards.item(0)).center())
    review.window.commands["label_V"].trigger()
    review.traces.viewport().repaint()
    review.finish()
    assert threads
    assert threading.main_thread() not in threads


def test_a_family_splits_and_merges_again(review):
    panel = review.window.findChild(FamiliesPanel)
    number = panel.cards.count()
    review.click(panel.cards.viewport(), panel.cards.visualItemRect(panel.cards.item(0)).center())
    push(review, "Split")
    assert panel.cards.count() == number + 1
    push(review, "Merge")
    assert panel.cards.count() == number


def test_one_beat_is_labelled_on_the_trace(review):
    before, time = counts(review), review.window.analyst.analysis.beats.time[3]
    top = review.canvas.area.top() + 0.8 * review.traces.line_height
    review.click(review.traces, QPointF(review.canvas.x(time), top))
    review.keys("S")
    assert counts(review)["S"] == before["S"] + 1
    review.keys("P")
    assert review.document.tool == "P"
    assert review.window.analyst.analysis.beats.label[3] == "S"


def test_dragging_the_end_of_t_changes_qt_everywhere(review):
    review.window.layouts.reveal("intervals")
    review.finish()
    view, before = review.window.findChild(IntervalsPanel).beats, review.window.analyst.analysis.intervals
    review.drag(view, *(view.pixel_of(view.plot, before.bounds[-1] + ms, 0) for ms in (0, 60)))
    review.finish()
    qt = review.window.analyst.analysis.intervals.qt
    assert qt == pytest.approx(before.qt + 60, abs=3)
    assert f"QT {qt:.0f}" in review.window.findChild(Banner).figures.text()


def test_a_box_on_the_tachogram_selects_the_early_beats(review):
    view, analyst = opened(review, "show_tachogram", TachogramView), review.window.analyst
    corners = (0.1, 600), (review.document.session.duration - 0.1, 100)
    review.drag(view, *(view.pixel_of(view.series, *corner) for corner in corners))
    assert np.array_equal(analyst.selected, np.flatnonzero(analyst.analysis.beats.label != "N"))
    assert len(opened(review, "show_stack", BeatStackView).stack.time) == len(analyst.selected)


def test_trends_and_variability_show_the_analysis(review):
    found = review.window.analyst.analysis
    assert sum(step.beats for step in opened(review, "show_trends", TrendsView).steps) == len(found.beats)
    assert opened(review, "show_variability", VariabilityPanel).rows[0][2].sdnn == found.hrv.sdnn


def test_a_click_on_the_full_page_goes_to_that_moment(review):
    page = opened(review, "full_page", FullPageView)
    assert not review.traces.isVisible()
    review.click(page, page.pixel_of(page.plot, 12, -1))
    view = review.document.view
    assert review.traces.isVisible()
    assert view.start + view.seconds / 2 == pytest.approx(ROW_SECONDS + 12, abs=0.2)


def test_having_no_pause_to_go_to_leaves_no_warning_behind(review):
    for button in ("Longest Pause", "Dismiss", "Longest Pause"):
        push(review, button)
    assert review.window.statusBar().currentMessage() == "No pause of 2 s or more is proposed."
    assert not review.window.messages.isVisible()


def test_with_no_sure_pause_the_longest_is_a_doubtful_gap(ui, data):
    ui.keys("Ctrl+1")
    ui.open(data / "mitdb" / "208.hea")
    ui.finish()
    push(ui, "Longest Pause")
    assert in_view(ui, "review")
