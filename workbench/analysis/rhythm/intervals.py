"""Global intervals: from the earliest onset to the latest end over all leads, in the dominant beats."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from workbench.analysis.rhythm.scan import OFFSET, ONSET, P_OFFSET, P_ONSET, T_OFFSET
from workbench.analysis.rhythm.snippets import spread
from workbench.dsp.heart_rate import is_irregular
from workbench.model import Bools, Floats

FEWEST_BEATS, MOST_BEATS = 3, 5000
"""The medians of a day are those of an even sample."""
PR_SCATTER_MS, PR_SCATTER_IN_BLOCK_MS = 70.0, 35.0
"""The most that the middle half of the PR intervals may span: in any rhythm, and among lone P waves."""
NAMES = {"p": "P", "pr": "PR", "qrs": "QRS", "qt": "QT", "qtc_bazett": "QTcB", "qtc_fridericia": "QTcF"}


@dataclass(frozen=True)
class Intervals:
    """Medians in ms over the dominant conducted beats; NaN where withheld.

    Attributes
    ----------
    p, pr, qrs, qt
        Over all leads, and so longer than in any one.
    qtc_bazett, qtc_fridericia
        QT corrected by the mean RR before those beats.
    n_beats
        How many beats were used.
    withheld
        For each of the names above that is NaN, the reason.
    bounds
        P onset and offset, QRS onset and offset, and T offset, in ms from the proposed QRS onset.
    """

    p: float = np.nan
    pr: float = np.nan
    qrs: float = np.nan
    qt: float = np.nan
    qtc_bazett: float = np.nan
    qtc_fridericia: float = np.nan
    n_beats: int = 0
    withheld: Mapping[str, str] = field(default_factory=dict)
    bounds: tuple[float, ...] = (np.nan,) * 5
    irregular: bool = False
    """Whether RR varies so much that QTc is unreliable."""

    @classmethod
    def none(cls, reason: str) -> Intervals:
        return cls(withheld=dict.fromkeys(NAMES, reason))

    @property
    def remarks(self) -> list[str]:
        """Why figures are blank or unsure, in a sentence each."""
        names: dict[str, list[str]] = {}
        for name, reason in self.withheld.items():
            names.setdefault(reason, []).append(NAMES[name].rstrip("BF"))
        said = [
            f"No {'intervals' if len(own) == len(NAMES) else ', '.join(dict.fromkeys(own))}: {reason}."
            for reason, own in names.items()
        ]
        if self.irregular and self.qtc_bazett > 0:
            rr = 1000 * (self.qt / self.qtc_bazett) ** 2
            said.append(
                f"Irregular RR: QTc is unreliable. It uses the mean RR before these beats, {rr:,.0f} ms."
            )
        return said


def global_intervals(
    bounds: Floats, rr: Floats, in_af: Bools, lone_p: Bools, set_by_hand: Sequence[float | None]
) -> Intervals:
    """Sum up some beats, given their `scan.BOUNDS` and the intervals before them in ms."""
    whole = np.isfinite(bounds[:, ONSET] + bounds[:, OFFSET])
    if (count := int(whole.sum())) < FEWEST_BEATS:
        return Intervals.none(f"fewer than {FEWEST_BEATS} conducted beats of one shape can be measured")
    sample = bounds[spread(np.flatnonzero(whole), MOST_BEATS)]
    table, rr = sample - sample[:, ONSET, None], rr[whole]
    known = [column[np.isfinite(column)] for column in table.T]
    medians = [float(np.median(column)) if 2 * len(column) >= len(table) else np.nan for column in known]
    no_p = "under half of the beats show a P wave"
    if in_af[whole].mean() >= 0.5:
        no_p, medians[P_ONSET] = "atrial fibrillation", np.nan
    elif len(known[P_ONSET]) >= 2:
        scatter, blocked = np.subtract(*np.percentile(known[P_ONSET], [75, 25])), lone_p[whole].mean() >= 0.5
        if scatter > (PR_SCATTER_IN_BLOCK_MS if blocked else PR_SCATTER_MS):
            no_p, medians[P_ONSET] = "the P waves keep no steady time with the QRS", np.nan
    if np.isnan(medians[P_ONSET]):
        medians[P_OFFSET] = np.nan
    edges = tuple(own if given is None else given for own, given in zip(medians, set_by_hand, strict=True))
    seconds = float(np.nanmean(rr)) / 1000 if np.isfinite(rr).any() else np.nan
    qt, no_t = edges[T_OFFSET] - edges[ONSET], "under half of the beats show a T wave"
    figures = {
        "p": edges[P_OFFSET] - edges[P_ONSET],
        "pr": edges[ONSET] - edges[P_ONSET],
        "qrs": edges[OFFSET] - edges[ONSET],
        "qt": qt,
        "qtc_bazett": qt / seconds**0.5,
        "qtc_fridericia": qt / seconds ** (1 / 3),
    }
    reasons = {"p": no_p, "pr": no_p, "qt": no_t}
    withheld = {
        name: reasons.get(name, no_t if np.isnan(qt) else "no RR interval can be measured")
        for name, value in figures.items()
        if np.isnan(value)
    }
    irregular = bool(in_af[whole].mean() >= 0.5 or is_irregular(rr))
    return Intervals(**figures, n_beats=count, withheld=withheld, bounds=edges, irregular=irregular)
