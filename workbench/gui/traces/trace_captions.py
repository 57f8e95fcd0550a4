"""The words on the traces: legend, warnings, and what is still being computed."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QFontMetricsF, QPainter

from workbench.engine.work import PAPER_GAINS
from workbench.gui.frames.frame import Frame
from workbench.gui.plots import captions
from workbench.gui.plots.captions import Key
from workbench.gui.plots.figure_painter import FIGURE, FigurePainter
from workbench.gui.plots.ticks import round_step
from workbench.gui.style.figures import amount
from workbench.gui.style.recipe_words import how_it_differs
from workbench.gui.style.theme import Theme, translucent
from workbench.gui.traces.canvas import Canvas
from workbench.gui.traces.lane_names import lane_name
from workbench.model import WAVES
from workbench.model.leads import standard_lead
from workbench.model.notice import FROM_FILE, LINES, UNREADABLE, in_words
from workbench.session.cleaned_before import CARRIED, CLEANED

MOST_WARNINGS, MOST_NOTES, MOST_COVER = 3, 2, 0.25


def raw_colour(theme: Theme, apart: bool) -> str:
    """The raw signal is muted only while it lies under the cleaned one."""
    return theme.muted if apart else theme.raw


def paint_legend(painter: QPainter, canvas: Canvas, flipped: bool) -> None:
    frame, theme, session = canvas.frame, canvas.theme, canvas.frame.session
    view, keys = session.view, []
    if flipped or view.show_raw or view.layout == "stacked":
        shifts = [band.raw_shift for band in canvas.arrangement.bands]
        moved = f" (moved {amount(shifts[0], session.channel.unit)})" if len(shifts) == 1 else " (levelled)"
        keys.append(
            Key(
                session.source.raw_label + moved * any(shifts),
                raw_colour(theme, flipped or view.layout == "stacked"),
            )
        )
    if not flipped:
        keys.append(Key("Cleaned", theme.cleaned))
        if session.pinned and len(frame.pinned.time):
            keys.append(Key(f"Pinned: {how_it_differs(session.pinned, session)}", theme.pinned))
        if len(frame.before.time):
            apart = amount(frame.largest_change, session.channel.unit, 2)
            keys.append(
                Key(f"Before: {f'≤ {apart} off' if frame.largest_change else 'the same'}", theme.ghost)
            )
        keys += [Key("Truth (same mean)", theme.truth)] * bool(len(frame.truth.time))
    if view.show_marks and len(frame.marks):
        keys += [Key(wave, translucent(theme.wave(wave), 0.5), filled=True) for wave in WAVES]
    if view.show_findings and view.show_annotations and len(session.source.recording.annotations):
        keys.append(Key("Proposed labels, above the file's", theme.window, filled=True))
    metrics = QFontMetricsF(painter.font())
    room = canvas.area.width() - sum(
        metrics.horizontalAdvance(key.text) + 2 * metrics.height() for key in keys
    )
    scale = _scale_in_words(canvas, in_figure := isinstance(painter, FigurePainter))
    if not in_figure:
        scale = metrics.elidedText(scale, Qt.TextElideMode.ElideLeft, room)
    captions.legend(painter, theme, canvas.area, keys, scale)


def paint_scale_bar(painter: QPainter, canvas: Canvas) -> None:
    """Give the scale where rows are too many for a numbered axis."""
    if canvas.arrangement.rows <= 2 or canvas.arrangement.pixels_per_mm:
        return
    size, theme = round_step(canvas.arrangement.pitch / 2), canvas.theme
    foot = canvas.area.bottomRight() + QPointF(5, -4)
    head = foot - QPointF(0, size * canvas.pixels_per_unit)
    painter.setPen(theme.pen(theme.text, 2))
    painter.drawLine(foot, head)
    painter.save()
    painter.translate(head + QPointF(1, -4))
    painter.rotate(-90)
    captions.write(painter, theme.text, QPointF(), amount(size, canvas.frame.session.channel.unit))
    painter.restore()


def paint_pending(painter: QPainter, canvas: Canvas) -> None:
    """Hatch the spans whose cleaned signal is not there."""
    frame, theme, area = canvas.frame, canvas.theme, canvas.area
    spans = [
        QRectF(canvas.x(a), area.top(), canvas.x(b) - canvas.x(a), area.height()) for a, b in frame.pending
    ]
    for span in spans:
        painter.fillRect(span & area, QBrush(translucent(theme.muted, 0.35), Qt.BrushStyle.BDiagPattern))
    if isinstance(painter, FigurePainter) and not frame.final:
        painter.unfinished = True
    if spans:
        widest = max(spans, key=QRectF.width) & area
        text = "Not cleaned" if frame.error else "Cleaning…"
        at = QPointF(min(widest.center().x(), area.right() - 40 * theme.scale), area.top() + 30 * theme.scale)
        captions.write(painter, theme.text, at, text, anchor=0.5, fill=theme.background)
    elif not any(len(lane.raw.known()) for lane in frame.lanes):
        captions.notice(painter, theme, area, "The samples are missing here.")


def paint_warnings(painter: QPainter, canvas: Canvas) -> None:
    theme, frame = canvas.theme, canvas.frame
    in_figure = isinstance(painter, FigurePainter)
    serious, notes = _all_warnings(frame) if in_figure else _warnings(frame, canvas.area, theme)
    room = captions.banners(painter, canvas.area, serious, theme.warning, theme.warning_fill)
    captions.banners(painter, room, notes, theme.text, theme.window)


def warn_under_figure(painter: QPainter, frame: Frame | None) -> None:
    """Give the figure of another plot of the same span the warnings that the traces show."""
    if frame and isinstance(painter, FigurePainter):
        painter.cautions += _all_warnings(frame)[0]


def warnings_height(frame: Frame, area: QRectF, theme: Theme) -> float:
    """Return how much of the foot of an area they cover. Those of a figure stand under it."""
    serious, notes = ([], []) if theme is FIGURE else _warnings(frame, area, theme)
    return captions.banners_height(theme.plot_font(), area, [*serious, *notes])


def above_warnings(canvas: Canvas) -> float:
    """Return the lowest height at which words are not covered by a warning."""
    return canvas.area.bottom() - warnings_height(canvas.frame, canvas.area, canvas.theme)


def is_cut_off(canvas: Canvas) -> bool:
    """Tell whether a cleaned trace leaves the plot."""
    arrangement = canvas.arrangement
    for lane, band, place in zip(canvas.frame.lanes, arrangement.bands, arrangement.placements, strict=True):
        low, high = -place.cleaned, arrangement.height - place.cleaned
        if (band.low < low or band.high > high) and np.any(
            (lane.cleaned.value < low) | (lane.cleaned.value > high)
        ):
            return True
    return False


def _want_of_room(canvas: Canvas, advise: bool) -> list[str]:
    """The gain of paper is the user's to choose, so a lower one is only suggested."""
    arrangement = canvas.arrangement
    tall = sum(band.high - band.low > 1.2 * arrangement.pitch for band in arrangement.bands)
    overlap = arrangement.rows > 2 and 2 * tall > len(arrangement.bands)
    trouble = "peaks cut off" if is_cut_off(canvas) else "leads overlap" if overlap else ""
    advise = advise and canvas.frame.session.view.gain > min(PAPER_GAINS)
    return [trouble + ": try a lower gain" * advise] * bool(trouble)


def _all_warnings(frame: Frame, *hidden: str) -> tuple[list[str], list[str]]:
    """Return the serious warnings, and the mere notes, but for the hidden kinds."""
    session = frame.session
    pinned = [f"Pinned result: {text}" for text in (session.pinned.recipe.cautions if session.pinned else ())]
    # A caution already says that morphology is lost; measuring by how much would only repeat it.
    hidden += ("altered", FROM_FILE, CARRIED, UNREADABLE, *["fidelity"] * bool(session.recipe.cautions))
    hidden += (LINES,) * session.view.show_findings
    shown = [notice for notice in frame.notices if notice.kind not in hidden]
    shown.sort(key=lambda each: bool(each.span and each.span[1] - each.span[0] > 1))  # a harmed beat first
    serious, notes = (in_words(n for n in shown if n.severity == each) for each in ("warning", "info"))
    return serious + pinned, notes


def _warnings(frame: Frame, area: QRectF, theme: Theme) -> tuple[list[str], list[str]]:
    """Return those that there is room for on screen."""
    serious, notes = _all_warnings(frame, CLEANED)  # the message bar and the legend say that
    for most in range(MOST_WARNINGS, 0, -1):  # fewer, until they leave the trace in sight
        kept = (
            serious if len(serious) <= most else [*serious[: most - 1], _more(serious[most - 1 :], most > 1)]
        )
        noted = notes[: min(MOST_NOTES, most - len(kept))]
        if captions.banners_height(theme.plot_font(), area, [*kept, *noted]) <= MOST_COVER * area.height():
            break
    return kept, noted


def _more(warnings: list[str], after_others: bool) -> str:
    if after_others:
        return f"{len(warnings)} more: see Window ▸ Panels ▸ Notices."
    return f"{warnings[0].partition('. ')[0].rstrip('.')}. And {len(warnings) - 1} more: see Notices."


def _scale_in_words(canvas: Canvas, in_figure: bool) -> str:
    """A figure's millimetres are not the paper's, so it gives the squares, which hold at any size."""
    session, view = canvas.frame.session, canvas.frame.session.view
    stored = len(session.source.recording.channels)
    several = len(canvas.frame.lanes) > 1
    parts = ["* derived"] * any(lane.channel >= stored for lane in canvas.frame.lanes)
    prefix = "Lead " * bool(standard_lead(session.channel.name))
    parts += [prefix + lane_name(session, view.channel)] * (not several)
    parts += ["noise added"] * (session.lab.noise is not None and session.lab.heart is None)
    if canvas.arrangement.pixels_per_mm:
        squares = [f"large squares {5 / view.speed:g} s × {5 / view.gain:g} mV"]
        scale = squares if in_figure else [f"{view.speed} mm/s", f"{view.gain} mm/mV"]
        parts = [*_want_of_room(canvas, not in_figure), *parts, *scale]
    elif view.paper and not in_figure:
        parts += ["zoom in for paper" if session.channel.unit == "mV" else "paper needs a channel in volts"]
    return "  ·  ".join(parts)
