"""A whole report: its pages in order, each with its head and foot."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from workbench.analysis.measurements import QUANTITIES
from workbench.analysis.rhythm import wording
from workbench.analysis.summary import Summary
from workbench.engine.cleaning import Cleaning
from workbench.engine.response import bandwidth_text
from workbench.engine.wording import recipe_title, tones_text
from workbench.engine.work import Note
from workbench.io.atomic import check_not_source, staged
from workbench.model import InputError, Notice, Progress, Recording, no_progress
from workbench.model.notice import in_words
from workbench.model.spans import Span
from workbench.model.stated import device_facts
from workbench.model.times import clock
from workbench.model.version import __version__
from workbench.report.findings import Analyse, Findings, find
from workbench.report.fonts import fonts_for
from workbench.report.holter import front_pages
from workbench.report.options import PAGE_SIZES, ReportOptions
from workbench.report.paper import Paper, scale_of
from workbench.report.passages import WIDTH_MM, Passage, draw_all, height_of, paged
from workbench.report.sheet import ALERT, MUTED, Box, Sheet, pdf_pages, text_width, wrapped
from workbench.report.summary import summary
from workbench.report.tracings import Tracing, tracings

# Millimetres from the top of the page to the rule under the title and to the foot of the headline figures.
_RULE, _FIGURES_END = 20.5, 31.0
_FOOT_MM, _BASIS_LINE_MM, _ALERT_LINE_MM, _MOST_ALERT_LINES = 15.0, 3.2, 3.8, 8
_SIGNATURE_MM = 58.0


def write_report(
    recording: Recording,
    cleaning: Cleaning,
    target: Path,
    options: ReportOptions | None = None,
    *,
    analyse: Analyse,
    notices: Sequence[Notice] = (),
    notes: Sequence[Note] = (),
    excluded: Sequence[Span] = (),
    progress: Progress = no_progress,
) -> tuple[Notice, ...]:
    """Write a vector PDF that is true to scale when printed at 100 %.

    Returns the notices that it prints.

    Parameters
    ----------
    analyse
        Returns the analysis of a span.
    notices
        Those on the recording; the cleaning adds its own.
    notes
        Printed at their times, and listed in the summary.
    excluded
        Spans in seconds that the measurements leave out.
    """
    target = Path(target)
    if target.suffix.lower() != ".pdf":
        raise InputError(f"A report is a PDF, so its name must end in .pdf; {target.name} does not.")
    check_not_source(target, recording.files)
    options = options or ReportOptions()
    texts = [recording.name, *(c.name + c.unit for c in recording.channels), *map(str, notices)]
    texts += [note.text for note in notes] + [
        a + b for a, b in recording.identity.items() if options.identity
    ]
    fonts, absent = fonts_for(texts)
    if absent:
        codes = ", ".join(f"U+{ord(letter):04X}" for letter in absent[:3]) + " and more" * (len(absent) > 3)
        notices = [
            *notices,
            Notice("warning", f"No installed font has {codes}, so boxes stand in their place."),
        ]
    with staged(target) as scratch, pdf_pages(scratch, f"ECG report: {recording.name}", fonts) as add:
        findings = find(
            recording, cleaning, options, notices, notes, excluded, analyse, lambda done: progress(done / 2)
        )
        layout = _Layout(findings)
        for number in range(layout.n_pages):
            progress(0.5 + number / layout.n_pages / 2)
            add(layout.page(number))
        progress(1.0)
    return findings.notices


class _Layout:
    """Decides what goes on which page, and draws a page when asked."""

    def __init__(self, findings: Findings) -> None:
        self._findings, self._scale = findings, scale_of(findings)
        self._size = width, height = PAGE_SIZES[findings.options.page]
        self._left, self._right, self._bottom = (
            (width - WIDTH_MM) / 2,
            (width + WIDTH_MM) / 2,
            height - _FOOT_MM,
        )
        self._figures, basis = _headline(findings)
        self._basis = wrapped(basis, WIDTH_MM - _SIGNATURE_MM - 2, 6.5) if basis else []
        self._alerts_top = _FIGURES_END + len(self._basis) * _BASIS_LINE_MM + 1 if basis else _RULE + 1
        alerts = max(len(_alerts(findings, span)) for span in (findings.span, *findings.strips))
        grid = (self._bottom - self._alerts_top - alerts * _ALERT_LINE_MM) // 5 * 5
        self._alert_lines = alerts
        self._grid = Box(self._left, self._bottom - grid, self._right, self._bottom)
        room, closing = self._bottom - _RULE, summary(findings, self._scale)
        front = front_pages(findings.analysis) if findings.options.layout == "holter" else []
        if front and height_of([*front[-1], *closing]) <= room:
            front[-1], closing = [*front[-1], *closing], []
        self._pages = [
            *(partial(self._summary, page) for page in front),
            *(partial(self._tracing, tracing) for tracing in tracings(findings, self._scale, grid)),
            *(partial(self._summary, page) for page in paged(closing, room) if page),
        ]
        self.n_pages = len(self._pages)

    def page(self, number: int) -> Sheet:
        """Draw the page with this number from 0."""
        sheet = Sheet(*self._size)
        self._pages[number](sheet)
        if number == 0:
            left, y = self._right - _SIGNATURE_MM, 30.5 if self._figures else self._bottom - 3.5
            sheet.segments((left, y, self._right, y), MUTED, 0.15)
            sheet.text(left, y + 3, "Unconfirmed until signed. Reader, date", 6.5, colour=MUTED)
        self._foot(sheet, number)
        return sheet

    def _summary(self, passages: Sequence[Passage], sheet: Sheet) -> None:
        start, stop = self._findings.span
        self._head(sheet, f"Summary, {clock(start)} to {clock(stop)}")
        draw_all(passages, sheet, self._left, _RULE)

    def _tracing(self, tracing: Tracing, sheet: Sheet) -> None:
        title, span, draw = tracing
        self._head(sheet, title)
        step = (WIDTH_MM - _SIGNATURE_MM) / max(len(self._figures), 1)
        for k, (label, value) in enumerate(self._figures):
            sheet.text(self._left + k * step, 24.5, label, 6.5, colour=MUTED)
            sheet.text(self._left + k * step, 29.3, value, 9, bold=True)
        for k, line in enumerate(self._basis, 1):
            sheet.text(self._left, _FIGURES_END - 0.7 + k * _BASIS_LINE_MM, line, 6.5, colour=MUTED)
        for k, line in enumerate(_alerts(self._findings, span, self._alert_lines), 1):
            sheet.text(self._left, self._alerts_top - 1 + k * _ALERT_LINE_MM, line, colour=ALERT, bold=True)
        paper = Paper(sheet, self._grid, self._scale)
        draw(paper)
        words, colour = "Blue: P, QRS and T marks, and RR in ms. Red: proposed beat labels.", MUTED
        if paper.overrun:
            words, colour = "A trace runs off the grid on this page.", ALERT
        sheet.text(self._right, self._bottom + 4.5, words, 6.5, colour=colour, align="right")

    def _head(self, sheet: Sheet, title: str) -> None:
        recording, main = self._findings.recording, self._findings.main.raw
        sheet.text(self._left, 14, f"Recording {recording.name}", 13, bold=True, room=WIDTH_MM - 95)
        sheet.text(self._right, 14, title, 11, bold=True, align="right")
        facts = [recording.format, f"{main.fs:g} Hz", f"length {clock(recording.duration)}"]
        if self._findings.options.identity:
            facts += [f"recorded {recording.start:%Y-%m-%d %H:%M:%S}"] if recording.start else []
            facts += [f"{name}: {value}" for name, value in recording.identity.items()]
        sheet.text(self._left, 18.5, "  ·  ".join(filter(None, facts)), colour=MUTED, room=WIDTH_MM)
        sheet.segments((self._left, _RULE, self._right, _RULE), MUTED, 0.15)

    def _foot(self, sheet: Sheet, number: int) -> None:
        recipe, y = self._findings.main.pipeline.recipe, self._bottom + 4.5
        sheet.text(self._left, y, self._scale.words, bold=True, room=90)
        cleaning = recipe_title(recipe)
        if any(stage.uses_tones for stage in recipe.stages):
            cleaning += f"; hum removed: {tones_text(self._findings.choices.recipe.tones)}"
        indent = 45 if self._scale.unit == "mV" else 92
        fits = text_width(cleaning, 7) <= WIDTH_MM - indent - 85
        sheet.text(self._left + indent, y, cleaning if fits else "The summary has the recipe.", 7)
        notice = f"ECG Workbench {__version__} is not a certified medical device."
        sheet.text(self._left, y + 4, f"{notice} Print at 100 % to keep the scale.", 6.5, colour=MUTED)
        sheet.text(
            self._right, y + 4, f"Page {number + 1} of {self.n_pages}", 6.5, colour=MUTED, align="right"
        )


def _headline(findings: Findings) -> tuple[list[tuple[str, str]], str]:
    """Return the labelled figures above the traces, and what they rest on. A Holter has them in front."""
    lead, analysis, (start, stop) = findings.main, findings.analysis, findings.span
    if findings.options.layout == "holter":
        return [], ""
    bandwidth = bandwidth_text(findings.choices.recipe, lead.raw)
    if findings.twelve:
        values = map(wording.whole, wording.header_figures(analysis, analysis.axes).values())
        figures = [
            (label, value and f"{value} {unit}".replace(" °", "°"))
            for (label, unit), value in zip(wording.HEADINGS.values(), values, strict=True)
        ]
        basis = [wording.basis(analysis)]
        basis += [f"{term}: {text}." for term, text in device_facts(findings.recording)]
    else:
        own = Summary(lead.measurements, analysis, findings.span)
        figures = [
            (own.label(each), own.text(each) and f"{own.text(each)} {each.unit or lead.raw.unit}")
            for each in QUANTITIES
        ]
        where = f"in {lead.name}, {clock(start)} to {clock(stop)}"
        basis = [f"Medians of {len(own.beats)} beats {where}."] * bool(len(own.beats)) + own.cautions
    if not len(lead.measurements) and not len(analysis.rows):
        return figures, f"No beats are marked. {bandwidth}"
    return figures, " ".join([*basis, "Check the marks before relying on them.", bandwidth])


def _alerts(findings: Findings, span: Span, most_lines: int = _MOST_ALERT_LINES) -> list[str]:
    """Return the red lines above the traces of a span: whole sentences, as many as there is room for."""
    warnings = [notice for notice in findings.notices if notice.severity == "warning"]
    alerts = in_words(n for n in warnings if not n.span or (n.span[0] <= span[1] and n.span[1] >= span[0]))
    if findings.options.layout != "holter" and (chief := wording.chief_findings(findings.analysis)):
        alerts = [f"To review: {chief}", *alerts]
    lines: list[str] = []
    for k, alert in enumerate(alerts):
        own = wrapped(alert, WIDTH_MM, bold=True)
        if len(lines) + len(own) + (k < len(alerts) - 1) > most_lines:
            return [*lines, f"The summary has more warnings ({len(alerts) - k})."]
        lines += own
    return lines
