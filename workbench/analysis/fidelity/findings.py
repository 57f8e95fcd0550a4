"""The figures of a fidelity check, and the notices that are written from those figures alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.model import Notice
from workbench.model.spans import Span

QRS_HEIGHT, QRS_WIDTH, ST_LEVEL, T_HEIGHT, P_HEIGHT = (
    "QRS height",
    "QRS width",
    "ST level",
    "T height",
    "P height",
)
VITAL = (QRS_HEIGHT, ST_LEVEL, T_HEIGHT)
"""A check that cannot see these is too noisy. A little noise hides P and the width, so they do not count."""

TURNED = "turned over"
_WORDS = {
    QRS_HEIGHT: ("The QRS is", "smaller", "larger", "Voltage may be misread, or a beat missed."),
    QRS_WIDTH: ("The QRS is", "narrower", "wider", "Conduction may be misjudged."),
    ST_LEVEL: ("Against PQ, the ST segment lies", "lower", "higher", "This can mimic or hide ischaemia."),
    T_HEIGHT: ("The T wave is", "flatter", "larger", "Repolarisation may be misread."),
    P_HEIGHT: ("The P wave is", "flatter", "larger", "The rhythm may be misread."),
}


@dataclass(frozen=True)
class Change:
    """One measurement before and after cleaning. The raw value is what shows through the noise."""

    name: str
    unit: str
    raw: float
    cleaned: float
    explained: float
    """The largest change this way that is too small to read, or that removing noise accounts for."""
    too_noisy: bool = False
    """Whether noise could hide a change that matters."""

    @property
    def change(self) -> float:
        return self.cleaned - self.raw

    @property
    def excessive(self) -> bool:
        return abs(self.change) > self.explained

    @property
    def direction(self) -> str:
        """How the cleaned trace differs from the raw one, in a word."""
        _, less, more, _ = _WORDS[self.name]
        if self.name not in (T_HEIGHT, P_HEIGHT):
            return more if self.change > 0 else less
        if self.raw * self.cleaned < 0 and 1 / 4 < abs(self.cleaned / self.raw) < 4:
            return TURNED
        return more if abs(self.cleaned) > abs(self.raw) else less

    def amount(self, value: float) -> str:
        """Write a size with its unit, millivolts as microvolts."""
        if self.unit == "mV":
            return f"{1000 * value:.0f} µV"
        return f"{value:.0f} ms" if self.unit == "ms" else f"{value:.3g} {self.unit}".rstrip()


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What became of one measurement: a row of the table. Times are seconds in the recording."""

    name: str
    average: Change | None
    """None if too few beats have this wave."""
    average_span: Span
    worst: Change | None = None
    """The single beat that changed most beyond what is explained; None if none did."""
    worst_span: Span | None = None
    n_checked: int = 0
    n_changed: int = 0
    n_too_noisy: int = 0

    @property
    def changed(self) -> bool:
        return bool(self.worst or (self.average and self.average.excessive))

    @property
    def too_noisy(self) -> bool:
        return bool(self.n_too_noisy or (self.average and self.average.too_noisy))

    def joined(self, other: Finding) -> Finding:
        """Sum up two stretches: the worse of their figures, and all their beats."""
        average = max(self, other, key=lambda each: _rank(each.average))
        worst = max(self, other, key=lambda each: _rank(each.worst))
        return Finding(
            name=self.name,
            average=average.average,
            average_span=average.average_span,
            worst=worst.worst,
            worst_span=worst.worst_span,
            n_checked=self.n_checked + other.n_checked,
            n_changed=self.n_changed + other.n_changed,
            n_too_noisy=self.n_too_noisy + other.n_too_noisy,
        )


def notices_of(findings: Sequence[Finding], noisy_span: Span | None, lead: str | None) -> tuple[Notice, ...]:
    """Return a warning for each measurement that changed, and one notice if noise hides any that is vital."""
    notices = [
        Notice("warning", _warning(each), *(each.worst_span or each.average_span), lead, "fidelity")
        for each in findings
        if each.changed
    ]
    hidden = [each for each in findings if each.name in VITAL and each.too_noisy and not each.changed]
    if hidden and noisy_span:
        text = f"Too noisy to check what cleaning did to the {', '.join(map(_hidden, hidden))}."
        notices.append(Notice("info", text, *noisy_span, lead, "fidelity"))
    return tuple(notices)


def _warning(finding: Finding) -> str:
    subject, _, _, risk = _WORDS[finding.name]
    average = finding.average if finding.average and finding.average.excessive else None
    places: dict[str, list[str]] = {}
    if average:
        places[average.direction] = [f"by {average.amount(abs(average.change))} in the average beat"]
    if worst := finding.worst:
        count = finding.n_changed
        # It is chosen by its excess over the noise, so its change can be less than the average beat's.
        rank = "one" if average and abs(worst.change) <= abs(average.change) else "the worst"
        which = f"{rank} of {count:,} beats that changed" if count > 1 else "one beat"
        places.setdefault(worst.direction, []).append(f"by {worst.amount(abs(worst.change))} in {which}")
    than = " than in the raw one"
    sentences = [
        f"{subject} {way} in the cleaned trace{than * (way != TURNED)}, {' and '.join(where)}."
        for way, where in places.items()
    ]
    return " ".join([*sentences, risk])


def _hidden(finding: Finding) -> str:
    beats = f"{finding.n_too_noisy:,} of {finding.n_checked:,} beats"
    return f"{finding.name} in {beats if finding.n_too_noisy else 'the average beat'}"


def _rank(change: Change | None) -> tuple[bool, bool, float]:
    if change is None:
        return False, False, -float("inf")
    return change.excessive, change.too_noisy and not change.excessive, abs(change.change) - change.explained
