"""An analysis in words and figures, for the window, the report and the tables alike."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from workbench.analysis.rhythm.analysis import Analysis
from workbench.analysis.rhythm.episodes import GRAVE, KINDS, REVIEW, count_couplets
from workbench.analysis.rhythm.intervals import Intervals
from workbench.model.rhythm import LABELS, Episode

HEADINGS = {
    "rate": ("Rate", "/min"),
    **{key: (key.upper(), "ms") for key in ("p", "pr", "qrs", "qt")},
    "qtc": ("QTcB", "ms"),
    "qtc_fridericia": ("QTcF", "ms"),
    **{f"{wave}_axis": (f"{wave.upper()} axis", "°") for wave in ("p", "qrs", "t")},
}
"""A cart's header: the label and unit of each figure, under the keys of `Recording.measured`."""
WIDER_THAN_A_CART = "From earliest onset to latest end, QRS can read 20 ms longer than on a cart."
NOTABLE_SHARE = 0.05
"""Beats of a class this common are named beside the intervals, which leave them out."""


class Tally(NamedTuple):
    """The findings of one kind that have not been dismissed."""

    kind: str
    number: int
    seconds: float
    gravest: Episode

    @property
    def text(self) -> str:
        if self.kind in ("slowest", "fastest"):
            return f"{self.gravest.rate:.0f} /min"
        if self.number == 1:
            return described(self.gravest)
        return f"{self.number:,} times, {duration(self.seconds)} in all. Longest: {described(self.gravest)}"


def whole(value: float) -> str:
    """Write a figure without decimals; blank if it is withheld."""
    return f"{value:z.0f}".replace("-", "−") if math.isfinite(value) else ""


def percent(share: float) -> str:
    """Never round to all or to none."""
    return f"{min(max(100 * share, 0.1 * (share > 0)), 100 - 0.1 * (share < 1)):.3g} %" if share >= 0 else ""


def duration(seconds: float) -> str:
    """Write a length with its units, since 11:46 would be read as the time at which it happened."""
    if seconds < 59.95:
        return f"{seconds:.1f} s"
    if seconds < 3599.5:
        return "{} min {} s".format(*divmod(round(seconds), 60)).removesuffix(" 0 s")
    return "{} h {} min".format(*divmod(round(seconds / 60), 60)).removesuffix(" 0 min")


def length(seconds: float) -> str:
    """Name a round length of time."""
    unit, size = next(each for each in (("h", 3600), ("min", 60), ("s", 0)) if seconds >= each[1])
    return f"{seconds / (size or 1):.3g} {unit}"


def described(episode: Episode) -> str:
    rate = f" at {episode.rate:.0f} /min" if math.isfinite(episode.rate) else ""
    return episode.text + (
        rate if episode.text.endswith(("beats", " s", " s)")) else f", {duration(episode.seconds)}{rate}"
    )


def header_figures(
    analysis: Analysis, axes: Mapping[str, float], intervals: Intervals | None = None
) -> dict[str, float]:
    """Return the figures of `HEADINGS`; NaN where withheld."""
    found = intervals or analysis.intervals
    figures = {"rate": analysis.heart_rate, "qtc": found.qtc_bazett}
    figures |= {f"{wave}_axis": axes.get(wave, math.nan) for wave in ("p", "qrs", "t")}
    return {key: figures[key] if key in figures else getattr(found, key) for key in HEADINGS}


def basis(analysis: Analysis) -> str:
    """Say what the intervals are taken from, and why any figure is blank."""
    found, n_leads = analysis.intervals, len(analysis.context.leads)
    leads = f"{n_leads} recorded leads" if n_leads > 1 else "one lead"
    said = [f"From {found.n_beats:,} conducted beats of one family, over {leads}."] * bool(found.n_beats)
    said += [WIDER_THAN_A_CART] * (n_leads >= 8 and math.isfinite(found.qrs))
    said += [f"No rate: {reason}." for reason in [analysis.why_no_rate(*analysis.span)] if reason]
    said += ["Boundaries were moved by hand."] * any(bound is not None for bound in analysis.review.bounds)
    return " ".join([*said, *found.remarks])


def beat_counts(analysis: Analysis) -> str:
    counts = analysis.counts
    others = [
        f"{count:,} {LABELS[label].lower()}" for label, count in counts.items() if count and label != "N"
    ]
    labels = " The labels are the file's own." * analysis.review.file_labels
    total = f"{sum(counts.values()):,} beats{': ' * bool(others)}{', '.join(others)}."
    return f"{total} {percent(analysis.share_analysed)} of the time is analysed.{labels}"


def ventricular_burden(analysis: Analysis) -> str:
    if not (count := analysis.counts["V"]):
        return ""
    share, couplets = percent(count / len(analysis.rows)), count_couplets(analysis.rhythm)
    return f"Ventricular: {share} of the beats, with {couplets:,} couplet{'s' * (couplets != 1)}."


def tallies(analysis: Analysis) -> list[Tally]:
    """The gravest kind first."""
    by_kind: dict[str, list[Episode]] = {kind: [] for kind in KINDS}
    for episode in analysis.episodes:
        if episode.verdict != "dismissed":
            by_kind[episode.kind].append(episode)
    return [
        Tally(kind, len(own), sum(each.seconds for each in own), max(own, key=lambda each: each.seconds))
        for kind, own in by_kind.items()
        if own
    ]


def chief_findings(analysis: Analysis) -> str:
    """Name the longest finding of each kind that matters, in a line or two."""
    chief = [
        f"Atrial fibrillation in {percent(analysis.af_burden)} of the time"
        if tally.kind == "af"
        else described(tally.gravest) + f", the longest of {tally.number:,}" * (tally.number > 1)
        for tally in tallies(analysis)
        if tally.kind in GRAVE
    ]
    doubtful = [e for e in analysis.episodes if (e.kind, e.text) == ("unreadable", REVIEW) and not e.verdict]
    if doubtful:
        chief.append(f"Unreadable for {duration(sum(e.seconds for e in doubtful))}: artefact or arrhythmia")
    return "".join(f"{text}. " for text in chief).rstrip()


def cart_header(analysis: Analysis) -> str:
    """Write the figures of a cart's header in a line; a dash stands for one that is withheld."""
    figures = {key: whole(value) or "–" for key, value in header_figures(analysis, analysis.axes).items()}
    parts = ["Rate {rate} /min", "PR {pr}", "QRS {qrs}", "QT {qt}", "QTcB {qtc} ms"]
    parts[-1] += " (unreliable: irregular RR)" * (analysis.intervals.irregular and figures["qtc"] != "–")
    parts += ["Axes P {p_axis}, QRS {qrs_axis}, T {t_axis}°"] * bool(analysis.axes)
    total = max(len(analysis.rows), 1)
    others = [
        f"{100 * count / total:.0f} % {LABELS[label].lower()}"
        for label, count in analysis.counts.items()
        if label != "N" and count >= NOTABLE_SHARE * total
    ]
    parts += [f"Beats: {', '.join(others)}"] * bool(others)
    return "  ·  ".join(parts).format(**figures)
