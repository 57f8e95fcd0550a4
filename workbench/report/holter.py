"""The two pages that sum up the rhythm of a long recording."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from workbench.analysis.rhythm import wording
from workbench.analysis.rhythm.analysis import CAUTION, Analysis
from workbench.analysis.rhythm.episodes import GRAVE, KINDS
from workbench.analysis.rhythm.trends import Trend, trends
from workbench.analysis.rhythm.variability import FIGURES
from workbench.model.times import clock
from workbench.report.passages import WIDTH_MM, Passage, paragraph, side_by_side, table, with_headings
from workbench.report.sheet import ACCENT, ALERT, INK, MUTED, Box, Sheet

_FIGURE_MM, _KIND_MM, _CHART_MM, _GAP_MM = 15.0, 58.0, 52.0, 8.0
_GRID_INK = "#cccccc"


def front_pages(analysis: Analysis) -> list[list[Passage]]:
    steps = trends(analysis)
    each = f"each {wording.length(steps[0].stop - steps[0].start)}"
    first = {
        "Beats": paragraph(
            "", f"{wording.beat_counts(analysis)} {wording.ventricular_burden(analysis)}".rstrip()
        ),
        "Intervals over all leads": _intervals(analysis),
        "Findings": findings_list(analysis),
        f"Heart rate of {each}, with its slowest and fastest": [Passage(_CHART_MM, partial(_chart, steps))],
    }
    second = {f"For {each}": _steps(steps), "Heart-rate variability": _variability(analysis)}
    return [with_headings(first), with_headings(second)]


def findings_list(analysis: Analysis) -> Iterator[Passage]:
    """Yield a line for each kind of finding; nothing for a signal that was not analysed."""
    if not analysis.context.leads:
        return
    tallies = wording.tallies(analysis)
    for tally in tallies:
        confirmed = sum(each.verdict == "confirmed" for each in analysis.episodes if each.kind == tally.kind)
        words = f"{tally.text}, at {clock(tally.gravest.start, 0)}."
        words += f" Burden {wording.percent(analysis.af_burden)}." * (tally.kind == "af")
        words += f" Confirmed: {confirmed:,}." * bool(confirmed)
        yield from paragraph(KINDS[tally.kind], words, ALERT if tally.kind in GRAVE else INK, _KIND_MM)
    dismissed = sum(each.verdict == "dismissed" for each in analysis.episodes)
    said = ["None is proposed."] * (not tallies) + [f"Dismissed: {dismissed:,}."] * bool(dismissed)
    yield from paragraph("", " ".join([*said, CAUTION]), MUTED)


def _intervals(analysis: Analysis) -> Iterator[Passage]:
    figures = wording.header_figures(analysis, analysis.axes)
    keys = [key for key in figures if analysis.axes or not key.endswith("_axis")]
    labels, units = zip(("", ""), *(wording.HEADINGS[key] for key in keys), strict=True)
    cells = ["", *(wording.whole(figures[key]) for key in keys)]
    yield from table((labels, units), [cells], _FIGURE_MM * len(keys), 0)
    yield from paragraph("", wording.basis(analysis), MUTED)


def _chart(steps: Sequence[Trend], sheet: Sheet, left: float, top: float) -> None:
    box, (start, stop) = (
        Box(left + 12, top + 3, left + WIDTH_MM, top + _CHART_MM - 8),
        (steps[0][0], steps[-1][1]),
    )
    highest = np.nanmax([100, *(rate for step in steps for rate in (step.rate, step.fastest))])
    spacing = 25 * math.ceil(highest / 200)
    rates = np.arange(0, highest + spacing, spacing)

    def x(seconds: float) -> float:
        return box.left + (seconds - start) / (stop - start) * (box.right - box.left)

    def y(rate: float) -> float:
        return box.bottom - rate / rates[-1] * (box.bottom - box.top)

    for rate in rates.tolist():
        sheet.segments((box.left, y(rate), box.right, y(rate)), _GRID_INK, 0.1)
        sheet.text(box.left - 1, y(rate) + 0.9, f"{rate:.0f}", 6.5, colour=MUTED, align="right")
    sheet.text(left, box.top + 0.9, "/min", 6.5, colour=MUTED)
    for k, step in enumerate(steps):
        first, last = x(step.start) + 0.4, x(step.stop) - 0.4
        if math.isfinite(step.slowest):
            sheet.shade(Box(first, y(step.fastest), last, y(step.slowest)), ACCENT, 0.2)
        sheet.segments((first, y(step.rate), last, y(step.rate)), ACCENT, 0.5)
        if k % math.ceil(len(steps) / 12) == 0:
            sheet.segments((x(step.start), box.bottom, x(step.start), box.bottom + 1), MUTED, 0.15)
            sheet.text(
                x(step.start), box.bottom + 3.8, clock(step.start, 0), 6.5, colour=MUTED, align="center"
            )
    sheet.text(box.right, box.bottom + 7, "Time from the first sample", 6.5, colour=MUTED, align="right")


def _steps(steps: Sequence[Trend]) -> Iterator[Passage]:
    headings = [("From", "Analysed", "Beats", "Slowest", "Rate", "Fastest", "S", "V", "Pauses", "AF")]
    rows = [
        [
            clock(step.start, 0),
            wording.percent(step.share_analysed),
            f"{step.beats:,}",
            *map(wording.whole, (step.slowest, step.rate, step.fastest)),
            *(f"{count:,}" for count in (step.supraventricular, step.ventricular, step.pauses)),
            wording.percent(round(step.af_seconds / (step.stop - step.start), 2)) if step.af_seconds else "",
        ]
        for step in steps
    ]
    half, width = math.ceil(len(rows) / 2), (WIDTH_MM - _GAP_MM) / 2
    halves = [list(table(headings, part, width, 15)) for part in (rows[:half], rows[half:]) if part]
    yield side_by_side(halves, width + _GAP_MM)
    yield from paragraph(
        "", "Rates are in beats a minute. S and V count supraventricular and ventricular beats.", MUTED
    )


def _variability(analysis: Analysis) -> Iterator[Passage]:
    hrv = analysis.hrv
    known = [
        f"{label} {value:,.{0 if value >= 100 else 1 if unit else 2}f} {unit}".rstrip()
        for key, (label, unit) in FIGURES.items()
        if math.isfinite(value := getattr(hrv, key))
    ]
    if known:
        for first in range(0, len(known), 6):
            yield from paragraph("", "  ·  ".join(known[first : first + 6]))
    said = [f"From {hrv.n_intervals:,} normal-to-normal intervals."] * bool(known)
    yield from paragraph("", " ".join([*said, *hrv.remarks]), MUTED)
