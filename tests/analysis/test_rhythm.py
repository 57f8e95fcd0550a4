import re
from dataclasses import replace

import numpy as np
import pytest

import workbench as wb
from tests.analysis.rhythms import EVENTFUL, FS, LEADS, heart, timed
from workbench.analysis.rhythm import features, wording
from workbench.analysis.rhythm.analysis import Analysis
from workbench.analysis.rhythm.trends import trends
from workbench.model.rhythm import NO_BEAT, NORMAL

BEATS = timed(EVENTFUL)


def analysed(x):
    return wb.analyse(x, FS, leads=LEADS)


def of_kind(found, kind):
    return [each for each in found.episodes if each.kind == kind]


def under(found, review):
    return Analysis(found.proposal, found.context, review)


@pytest.fixture(scope="module")
def found():
    return analysed(heart(BEATS))


def test_every_beat_is_found_and_classed(found):
    assert found.beats.time == pytest.approx([at for at, _ in BEATS], abs=0.03)
    assert "".join(found.beats.label) == EVENTFUL.replace(".", "")
    assert all(len(set(found.beats.label[found.beats.family == k])) == 1 for k in set(found.beats.family))


def test_a_long_record_is_classed_in_batches_with_the_same_result(monkeypatch):
    x = heart(timed(EVENTFUL * 3))
    whole = analysed(x).proposal
    monkeypatch.setattr(features, "BATCH", features.BLOCK)
    batched = analysed(x).proposal
    assert len(whole.peak) > 2 * features.BATCH
    np.testing.assert_allclose(batched.place, whole.place, atol=2e-3)
    for name in ("code", "family", "in_af"):
        np.testing.assert_array_equal(getattr(batched, name), getattr(whole, name))


def test_the_pause_the_run_and_the_bigeminy_are_findings(found):
    [pause], [run], [bigeminy] = (of_kind(found, kind) for kind in ("pause", "ventricular", "bigeminy"))
    assert pause.seconds == pytest.approx(4.8, abs=0.1)
    assert (run.text, run.rate) == ("Ventricular run of 5 beats", pytest.approx(136, abs=5))
    assert bigeminy.text == "Ventricular bigeminy, 5 cycles"
    assert not of_kind(found, "af") + of_kind(found, "unreadable")
    assert "Pause of 4.8 s" in wording.chief_findings(found)


def test_ectopic_beats_do_not_blend_into_the_intervals(found):
    plain = analysed(heart(timed("N" * 40))).intervals
    for name in ("pr", "qrs", "qt"):
        assert getattr(found.intervals, name) == pytest.approx(getattr(plain, name), abs=5)
    assert found.hrv.n_intervals < EVENTFUL.count("N")


def test_a_good_lead_carries_one_at_a_rail(found):
    x = heart(BEATS)
    x[round(5 * FS) : round(15 * FS), 0] = 5.0
    spoilt = analysed(x)
    assert spoilt.beats.time == pytest.approx(found.beats.time, abs=0.04)
    assert not of_kind(spoilt, "unreadable")


@pytest.mark.parametrize("level", [5.0, np.nan], ids=["rail", "gap"])
def test_a_stretch_lost_in_every_lead_is_unreadable_and_no_pause(level):
    x = heart(timed("N" * 50))
    x[round(10 * FS) : round(18 * FS)] = level
    lost = analysed(x)
    [stretch] = of_kind(lost, "unreadable")
    assert (stretch.start, stretch.stop) == pytest.approx((10, 18), abs=0.8)
    assert not of_kind(lost, "pause")
    assert lost.share_analysed == pytest.approx(0.8, abs=0.04)
    assert lost.heart_rate == pytest.approx(75, abs=1)


def test_flutter_is_never_noise_and_has_no_rate():
    x = heart(timed("N" * 25), 40)
    time = np.arange(len(x))[:, None] / FS
    x += (time > 21) * np.sin(2 * np.pi * (4.6 * time + 0.15 * np.sin(1.3 * time))) * [0.9, 0.6]
    fluttering = analysed(x)
    [episode] = of_kind(fluttering, "ventricular")
    assert (episode.start, episode.stop) == pytest.approx((21, 40), abs=1.5)
    assert "flutter" in fluttering.why_no_rate(25, 35)
    assert not of_kind(fluttering, "unreadable")


def test_fibrillation_of_the_atria_withholds_pr_and_variability():
    times = np.cumsum(np.random.default_rng(0).uniform(0.42, 1.0, 90))
    irregular = analysed(heart([(at, "n") for at in times]))
    assert irregular.af_burden > 0.9
    assert irregular.intervals.withheld["pr"] == "atrial fibrillation"
    assert np.isnan([irregular.intervals.pr, irregular.hrv.sdnn]).all()
    assert "QTc is unreliable" in wording.basis(irregular)
    stated = re.search(r"mean RR before these beats, (\d+) ms", wording.basis(irregular))
    assert int(stated[1]) == pytest.approx(
        np.nanmean(irregular.beats.rr[irregular.dominant(slice(None))]), abs=5
    )
    assert "ms (unreliable: irregular RR)" in wording.cart_header(irregular)


def test_complete_heart_block_gets_no_pr():
    beats = [(at, "n") for at in np.arange(1, 40, 1.57)] + [(at, "p") for at in np.arange(0.5, 40, 0.71)]
    blocked = analysed(heart(beats, 41))
    assert np.isnan(blocked.intervals.pr)
    assert blocked.heart_rate == pytest.approx(38, abs=1)
    assert of_kind(blocked, "block")
    assert not of_kind(blocked, "af")


def test_a_label_for_a_family_updates_every_figure(found):
    rows = np.concatenate([family.rows for family in found.families if family.label == "V"])
    tidied = under(found, found.relabelled(rows, NORMAL))
    assert (tidied.counts["V"], of_kind(tidied, "ventricular"), of_kind(tidied, "bigeminy")) == (0, [], [])
    assert tidied.hrv.rmssd > found.hrv.rmssd
    assert sum(step.ventricular for step in trends(found)) == EVENTFUL.count("V")
    assert sum(step.ventricular for step in trends(tidied)) == 0


def test_beats_called_false_leave_a_pause(found):
    emptied = under(found, found.relabelled(np.arange(5, 9), NO_BEAT))
    assert len(emptied.beats) == len(found.beats) - 4
    assert of_kind(emptied, "pause")[0].seconds == pytest.approx(4.0, abs=0.1)


def test_a_family_splits_in_two_and_keeps_its_label(found):
    family = found.families[0]
    split = under(found, found.split(family))
    assert len(set(split.family[family.rows])) == 2
    assert split.counts == found.counts


def test_a_dismissed_finding_is_kept_but_not_announced(found):
    judged = under(found, found.judged(of_kind(found, "pause")[0], "dismissed"))
    assert of_kind(judged, "pause")[0].verdict == "dismissed"
    assert "Pause" not in wording.chief_findings(judged)


def test_the_slowest_rate_is_not_taken_across_a_gap_that_may_hide_beats(found):
    [pause] = of_kind(found, "pause")
    stirred = replace(found.proposal, stirring=np.ones_like(found.proposal.stirring))
    doubted, dismissed = Analysis(stirred, found.context), under(found, found.judged(pause, "dismissed"))
    assert of_kind(doubted, "review")
    assert of_kind(found, "slowest")[0].rate < 50
    for analysis in (doubted, dismissed):
        assert of_kind(analysis, "slowest")[0].rate > 68
        assert np.nanmin([step.slowest for step in trends(analysis)]) > 68


def test_couplets_are_counted_apart_from_lone_beats_and_runs():
    found = analysed(heart(timed("N" * 15 + "VVNNNN" * 3 + "VNNNN" + "VVVVNNNNNNNN")))
    assert wording.ventricular_burden(found) == "Ventricular: 22 % of the beats, with 3 couplets."


def test_a_boundary_moved_by_hand_moves_its_intervals(found):
    end = found.intervals.bounds[-1] + 30
    moved = under(found, replace(found.review, bounds=(None, None, None, None, end))).intervals
    assert (moved.qt, moved.qrs) == pytest.approx((found.intervals.qt + 30, found.intervals.qrs))


@pytest.mark.parametrize("degrees", [-40, 10, 100])
def test_the_qrs_axis_is_that_of_the_dipole(degrees):
    dipole = heart(timed("N" * 14))[:, :1]
    one, two = np.cos(np.radians(degrees - np.array([0, 60])))
    axes = wb.analyse(dipole * [one, two], FS, leads=("I", "II")).axes
    assert axes["qrs"] == pytest.approx(degrees, abs=5)


@pytest.mark.parametrize("x", [np.zeros(1), np.zeros(3000), np.full(3000, np.nan), np.arange(3000.0)])
def test_no_heart_gives_blanks_with_their_reasons(x):
    nothing = wb.analyse(x, FS)
    assert len(nothing.beats) == 0
    assert np.isnan([nothing.heart_rate, nothing.intervals.qrs, nothing.hrv.sdnn]).all()
    assert not of_kind(nothing, "pause")
    assert "No rate" in wording.basis(nothing)


def test_a_length_cannot_be_taken_for_a_time():
    written = [wording.duration(seconds) for seconds in (4.84, 59.97, 706, 3599.7, 9000)]
    assert written == ["4.8 s", "1 min", "11 min 46 s", "1 h", "2 h 30 min"]
