"""The words on the traces: legend, lead names, warnings, and what is still being computed."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QFontMetricsF, QPainter

from workbench.gui.style.figures import amount
from workbench.gui.style.recipe_words import how_it_differs
from workbench.gui.style.theme import Theme, translucent
from workbench.gui.views import captions
from workbench.gui.views.captions import Key
from workbench.gui.views.sheet import Sheet
from workbench.gui.views.ticks import round_step
from workbench.model import WAVES
from workbench.model.leads import standard_lead

MOST_NOTES = 2


def raw_colour(theme: Theme, apart: bool) -> str:
    """The raw signal is muted only while it lies under the cleaned one."""
    return theme.muted if apart else theme.raw


def paint_legend(painter: QPainter, sheet: Sheet, flipped: bool) -> None:
    frame, theme, scene = sheet.frame, sheet.theme, sheet.frame.scene
    view, keys = scene.view, []
    if flipped or view.show_raw or view.layout == "stacked":
        shifts = [band.raw_shift for band in sheet.arrangement.bands]
        moved = f" (moved {amount(shifts[0], scene.channel.unit)})" if len(shifts) == 1 else " (levelled)"
        keys.append(Key("Raw" + moved * any(shifts), raw_colour(theme, flipped or view.layout == "stacked")))
    if not flipped:
        keys.append(Key("Cleaned", theme.cleaned))
        if scene.pinned and len(frame.pinned.time):
            keys.append(Key(f"Pinned: {how_it_differs(scene.pinned, scene.work.recipe)}", theme.pinned))
        keys += [Key("Truth (same mean)", theme.truth)] * bool(len(frame.truth.time))
    if view.show_marks and len(frame.marks):
        keys += [Key(wave, translucent(theme.wave(wave), 0.5), filled=True) for wave in WAVES]
    captions.legend(painter, theme, sheet.area, keys, _scale_in_words(sheet))


def paint_lane_names(painter: QPainter, sheet: Sheet) -> None:
    frame, theme, scene = sheet.frame, sheet.theme, sheet.frame.scene
    line = QFontMetricsF(painter.font()).height()
    if scene.view.layout == "stacked":
        for row, name in enumerate(("Raw", "Cleaned")):
            corner = sheet.row_area(row).bottomLeft() + QPointF(6, -0.7 * line)
            captions.write(painter, theme.text, corner, name, fill=theme.background)
    if len(frame.lanes) == 1:
        return
    for lane in frame.lanes:
        area, name = sheet.lane_area(lane), scene.signals.channels[lane.channel].name
        current = lane is frame.own_lane
        painter.setFont(theme.plot_font(bold=current))
        short = standard_lead(name)
        name = name if short is None else short + "*" * (lane.channel >= len(scene.source.recording.channels))
        at = QPointF(area.left() + 5, area.top() + min(0.8 * line, area.height() / 3))
        captions.write(painter, theme.accent if current else theme.text, at, name, fill=theme.background)
        if lane.start > scene.view.start:
            painter.setPen(theme.pen(theme.muted))
            painter.drawLine(
                QLineF(area.left(), area.center().y() - line, area.left(), area.center().y() + line)
            )


def paint_scale_bar(painter: QPainter, sheet: Sheet) -> None:
    """Give the scale where rows are too many for a numbered axis."""
    if sheet.arrangement.rows <= 2 or sheet.arrangement.pixels_per_mm:
        return
    size, theme = round_step(sheet.arrangement.pitch / 2), sheet.theme
    foot = sheet.area.bottomLeft() + QPointF(-7, -4)
    head = foot - QPointF(0, size * sheet.pixels_per_unit)
    painter.setPen(theme.pen(theme.text, 2))
    painter.drawLine(foot, head)
    text = amount(size, sheet.frame.scene.channel.unit)
    captions.write(painter, theme.text, (foot + head) / 2 - QPointF(4, 0), text, anchor=1)


def paint_pending(painter: QPainter, sheet: Sheet) -> None:
    """Hatch the spans whose cleaned signal is not there."""
    frame, theme, area = sheet.frame, sheet.theme, sheet.area
    spans = [QRectF(sheet.x(a), area.top(), sheet.x(b) - sheet.x(a), area.height()) for a, b in frame.pending]
    for span in spans:
        painter.fillRect(span & area, QBrush(translucent(theme.muted, 0.35), Qt.BrushStyle.BDiagPattern))
    if spans:
        widest = max(spans, key=QRectF.width) & area
        text = "Not cleaned" if frame.error else "Cleaning…"
        at = QPointF(min(widest.center().x(), area.right() - 40 * theme.scale), area.top() + 30 * theme.scale)
        captions.write(painter, theme.text, at, text, anchor=0.5, fill=theme.background)
    elif not any(len(lane.raw.known()) for lane in frame.lanes):
        captions.notice(painter, theme, area, "The samples are missing here.")


def paint_warnings(painter: QPainter, sheet: Sheet) -> None:
    frame, theme, scene = sheet.frame, sheet.theme, sheet.frame.scene
    pinned = [f"Pinned result: {text}" for text in (scene.pinned.cautions if scene.pinned else ())]
    # A caution already says that morphology is lost; measuring by how much would only repeat it.
    serious = [*(scene.work.recipe.cautions or frame.warnings), *pinned]
    room = captions.banners(painter, sheet.area, serious, theme.warning, theme.warning_fill)
    notes = frame.choices.notes[:MOST_NOTES] if frame.choices else ()
    captions.banners(painter, room, notes, theme.text, theme.window)


def _scale_in_words(sheet: Sheet) -> str:
    scene, view = sheet.frame.scene, sheet.frame.scene.view
    stored = len(scene.source.recording.channels)
    several = len(sheet.frame.lanes) > 1
    parts = ["* derived"] * (several and any(lane.channel >= stored for lane in sheet.frame.lanes))
    parts += [f"{scene.channel.name}"] * (not several)
    parts += ["inverted"] * (view.channel in scene.work.inverted)
    parts += ["noise added"] * (scene.lab.noise is not None and scene.lab.heart is None)
    if sheet.arrangement.pixels_per_mm:
        parts += [f"{view.speed} mm/s", f"{view.gain} mm/mV"]
    elif view.paper:
        parts += ["zoom in for paper" if scene.channel.unit == "mV" else "paper needs a channel in volts"]
    return "  ·  ".join(parts)
