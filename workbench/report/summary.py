"""The closing pages: measurements, median beats, warnings, the recipe and the user's notes."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from workbench.analysis.fidelity import AFTER_SECONDS, BEFORE_SECONDS
from workbench.analysis.measurements import QUANTITIES
from workbench.analysis.summary import FEW_BEATS, Summary
from workbench.engine.wording import recipe_lines, recipe_title
from workbench.model.notice import in_words
from workbench.model.stated import stated_facts
from workbench.model.times import clock
from workbench.report import holter
from workbench.report.findings import Findings, PrintedLead
from workbench.report.options import TRACE_MM
from workbench.report.paper import PULSE_MM, Paper, Scale
from workbench.report.passages import POINTS, Passage, paragraph, table, with_headings
from workbench.report.sheet import ALERT, INK, MUTED, Box, Sheet

_RAW_BEAT_INK = "#4c9be8"


def summary(findings: Findings, scale: Scale) -> list[Passage]:
    """A Holter has its figures in front, so this leaves them out."""
    sections: dict[str, Iterable[Passage]] = {"Warnings": _warnings(findings)}
    if findings.options.layout != "holter":
        sections |= {
            "Findings": holter.findings_list(findings.analysis),
            "Measurements of each lead (medians)": _table(findings),
            "Median beats: raw in blue under cleaned in black": _median_beats(findings, scale),
        }
    sections |= {
        recipe_title(findings.main.pipeline.recipe): _recipe(findings),
        "Notes": _notes(findings),
        "As the file states": (b for fact in stated_facts(findings.recording) for b in paragraph(*fact)),
        "Identity, as the file states it": _identity(findings),
    }
    return with_headings(sections)


def _warnings(findings: Findings) -> Iterator[Passage]:
    for text in in_words(notice for notice in findings.notices if notice.severity == "warning"):
        yield from paragraph("", text, ALERT)


def _table(findings: Findings) -> Iterator[Passage]:
    if not any(len(lead.measurements) for lead in findings.leads):
        yield from paragraph("", "No beats are marked in this span.")
        return
    unit = findings.main.raw.unit
    labels = ["Lead", "Beats", *(quantity.label for quantity in QUANTITIES), "QRS raw", "QRS cleaned"]
    units = ["", "", *(quantity.unit or unit for quantity in QUANTITIES), unit, unit]
    yield from table((labels, units), [_figures(findings, lead) for lead in findings.leads])
    yield from paragraph(
        "",
        "The beats are the conducted ones of the commonest shape. Intervals follow from each lead's own "
        "marks, so they differ from those over all leads, and are the same raw and cleaned. ST is the level "
        "60 ms after the J point over the PQ segment. QRS raw and cleaned are the median beat's height from "
        "peak to peak. Where RR is irregular, the heart rate is the mean. What could not be measured is "
        "blank. " + FEW_BEATS,
        MUTED,
    )


def _figures(findings: Findings, lead: PrintedLead) -> list[str]:
    figures = Summary(lead.measurements, findings.analysis, findings.span)
    height = lead.fidelity and lead.fidelity.qrs_height
    heights = [f"{height.raw:.3f}", f"{height.cleaned:.3f}"] if height else ["", ""]
    return [lead.name, str(len(figures.beats)), *map(figures.text, QUANTITIES), *heights]


def _median_beats(findings: Findings, scale: Scale) -> Iterator[Passage]:
    beats = [(lead.name, lead.fidelity) for lead in findings.leads if lead.fidelity]
    if unchecked := [lead.name for lead in findings.leads if not lead.fidelity]:
        words = f"Too few like beats to check what cleaning did to the waves in {', '.join(unchecked)}."
        yield from paragraph("", words, MUTED)
    if not beats:
        return
    reach = np.concatenate([[beat.raw, beat.cleaned] for _, beat in beats], axis=1) * scale.gain
    above = 5 * np.ceil(
        np.clip(max(reach.max() + 3, 15 if scale.unit != "mV" else scale.gain + 5), 10, 50) / 5
    )
    below = 5 * np.ceil(np.clip(1 - reach.min(), 5, 50) / 5)
    step = (BEFORE_SECONDS + AFTER_SECONDS) * scale.speed + 0.8
    per_row = int(TRACE_MM / step)

    def draw(first: int, sheet: Sheet, left: float, top: float) -> None:
        shown = beats[first : first + per_row]
        right = left + PULSE_MM + 5 * np.ceil(len(shown) * step / 5)
        paper = Paper(sheet, Box(left, top, right, top + above + below), scale)
        paper.pulse(top + above)
        for k, (name, beat) in enumerate(shown):
            x = left + PULSE_MM + k * step
            sheet.text(x + 0.5, top + 3.5, name.removesuffix(" (derived)"), POINTS, bold=True, room=step - 1)
            for signal, colour in ((beat.raw, _RAW_BEAT_INK), (beat.cleaned, INK)):
                paper.trace(x, top + above, beat.time - beat.time[0], signal, colour)

    for first in range(0, len(beats), per_row):
        yield Passage(above + below + 1, partial(draw, first))


def _recipe(findings: Findings) -> Iterator[Passage]:
    asked, choices = findings.main.pipeline.recipe, findings.choices
    for term, words in recipe_lines(asked, choices.recipe) or [("", "Nothing was removed.")]:
        yield from paragraph(term, words)
    for note in in_words(notice for notice in findings.notices if notice.severity == "info"):
        yield from paragraph("Note", note)
    if choices.recipe != asked:
        yield from paragraph("", f"* Chosen automatically; its typical value in {findings.main.name}.", MUTED)


def _notes(findings: Findings) -> Iterator[Passage]:
    for number, note in enumerate(findings.notes, 1):
        yield from paragraph(f"[{number}] {clock(note.time)}", note.text)
    if findings.excluded:
        spans = ", ".join(f"{clock(start)} to {clock(stop)}" for start, stop in findings.excluded)
        yield from paragraph("Excluded", f"Left out of the measurements: {spans}.")


def _identity(findings: Findings) -> Iterator[Passage]:
    for name, value in findings.recording.identity.items() if findings.options.identity else ():
        yield from paragraph(name, value)
