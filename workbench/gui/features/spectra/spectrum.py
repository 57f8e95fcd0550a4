"""The spectra of the raw, cleaned and removed signals, with the recipe's frequencies to drag."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QMenu

from workbench.dsp.spectrum import power_spectrum
from workbench.engine.pipeline import Pipeline
from workbench.engine.tones import Tones
from workbench.gui.background.live import Live
from workbench.gui.frames.excerpt import Excerpt
from workbench.gui.frames.frame import Polyline
from workbench.gui.plots import captions
from workbench.gui.plots.captions import Key
from workbench.gui.plots.data import Data
from workbench.gui.plots.figure_painter import FIGURE
from workbench.gui.plots.plot_view import PlotView
from workbench.gui.plots.ticks import value_ticks
from workbench.gui.state import hum_edits
from workbench.gui.state.document import Document
from workbench.gui.style.figures import amount
from workbench.gui.style.theme import translucent
from workbench.gui.traces.trace_captions import warn_under_figure
from workbench.model import Floats
from workbench.model.leads import may_be_ecg

ECG_SHOWN_HZ = 260.0
DEEPEST_DB = 110.0
GRAB_PIXELS = 5
NARROWEST_HZ = 2.0
RING_PIXELS = 3.5


class Spectra(NamedTuple):
    raw: Polyline
    cleaned: Polyline
    removed: Polyline
    pinned: Polyline
    before: Polyline
    lines: Tones
    """Those in use, with automatic ones filled in."""
    nyquist: float
    unit: str

    def raw_level(self, hertz: float) -> float:
        """Return the height of the raw spectrum's line at a frequency."""
        nearest = int(np.searchsorted(self.raw.time, hertz))
        return float(np.fmax.reduce(self.raw.value[max(nearest - 1, 0) : nearest + 1], initial=np.nan))


def spectra(excerpt: Excerpt) -> Spectra:
    def of(x: Floats) -> Polyline:
        return Polyline(*power_spectrum(x, excerpt.fs))

    def of_other(pipeline: Pipeline | None) -> Polyline:
        if pipeline is None:
            return Polyline()
        key = "spectrum", pipeline.channel, pipeline.fingerprint(excerpt.start, excerpt.stop)
        return excerpt.of_raw(key, lambda: of(pipeline.read(excerpt.start, excerpt.stop)))

    raw = excerpt.of_raw("spectrum", lambda: of(excerpt.raw))
    cleaned, removed = of(excerpt.cleaned), of(excerpt.raw - excerpt.cleaned)
    lines, unit = excerpt.choices.recipe.tones, excerpt.channel.unit
    return Spectra(
        raw, cleaned, removed, of_other(excerpt.pinned), of_other(excerpt.before), lines, excerpt.fs / 2, unit
    )


class SpectrumView(PlotView):
    def __init__(self, document: Document, live: Live) -> None:
        super().__init__(document, "Spectrum")
        self.spectra: Spectra | None = None
        self.plot = self.add_plot(bottom="Frequency (Hz)")
        self.removed = self.add_curve(self.plot, lambda theme: theme.pen(translucent(theme.removed, 0.75)))
        self.raw = self.add_curve(self.plot, lambda theme: theme.pen(theme.raw))
        self.pinned = self.add_curve(self.plot, lambda theme: theme.pen(theme.pinned))
        self.before = self.add_curve(self.plot, lambda theme: theme.pen(translucent(theme.ghost, 0.7)))
        self.cleaned = self.add_curve(self.plot, lambda theme: theme.pen(theme.cleaned))
        self._live, self._nyquist, self._levels = live, 0.0, (0.0, 0.0)
        self._held: tuple[Tones, float] | None = None
        """The lines when a drag began, and the frequency that is being dragged; also that drag's gesture."""
        self._panning: float | None = None
        self._tips: list[QPointF] = []
        self.under.append(self._paint_lines)
        self.over += [self._paint_rings, self._paint_captions]
        self.menu_fillers.append(self._fill_menu)
        self.setToolTip(
            "Rings show the raw level at each frequency that is removed.\n"
            "Double-click to add or remove one, drag its line to move it, wheel to zoom"
        )
        self.data.append(self._data)
        self.restyle()
        self.restyled.connect(self._set_curves)
        live.watch(self, spectra, self.draw)
        live.stale_changed.connect(self.redraw)

    def show_band(self, low: float, high: float) -> None:
        """Show these frequencies, as far as the sampling rate has them."""
        self._nyquist = self.document.session.channel.fs / 2  # a band set just after opening must last
        width = min(max(high - low, NARROWEST_HZ), self._nyquist)
        low = min(max(low, 0.0), self._nyquist - width)
        self.plot.setXRange(low, low + width, padding=0)
        self._set_curves()

    def draw(self, result: Spectra | None) -> None:
        self.spectra = result
        if result is None:
            self._set_curves()
            return
        self.title_axis(self.plot.getAxis("left"), f"dB re 1 {result.unit or 'unit'}²/Hz")
        if len(known := result.raw.known()):
            top = 10 * np.ceil(known.max() / 10 + 0.3)
            bottom = max(10 * np.floor(np.percentile(known, 10) / 10) - 25, top - DEEPEST_DB)
            if max(abs(bottom - self._levels[0]), abs(top - self._levels[1])) > 10 or top > self._levels[1]:
                self._levels = bottom, top
                self.plot.setYRange(bottom, top, padding=0)
                self.plot.getAxis("left").setTicks([value_ticks(bottom, top, 6)])
        if result.nyquist != self._nyquist:
            self._nyquist = result.nyquist
            self.show_band(0, ECG_SHOWN_HZ if may_be_ecg(self.document.session.channel) else result.nyquist)
        else:
            self._set_curves()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.spectra and event.button() == Qt.MouseButton.LeftButton:
            line = self._line_near(event.position())
            self._held = None if line is None else (self.spectra.lines, line)
            self._panning = self.value_at(self.plot, event.position()).x() if line is None else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self.spectra:
            return
        hertz = self._hertz_at(event.position())
        if self._held:
            hum_edits.move(self.document, *self._held, hertz, gesture=self._held)
        elif self._panning is not None:
            shift = self._panning - self.value_at(self.plot, event.position()).x()
            self.show_band(*(edge + shift for edge in self.plot.viewRange()[0]))
        else:
            near = self._line_near(event.position()) is not None
            self.viewport().setCursor(Qt.CursorShape.SizeHorCursor if near else Qt.CursorShape.CrossCursor)
        raw, cleaned = (amount(curve.at(hertz), "dB") for curve in self.spectra[:2])
        self.hovered.emit(f"{hertz:.2f} Hz   raw {raw}   cleaned {cleaned}")

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = self._panning = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.spectra and event.button() == Qt.MouseButton.LeftButton:
            self._add_or_remove(event.position())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.spectra:
            factor, around = 0.8 ** (event.angleDelta().y() / 120), self._hertz_at(event.position())
            self.show_band(*(around + (edge - around) * factor for edge in self.plot.viewRange()[0]))

    def _set_curves(self) -> None:
        low, high = self.plot.viewRange()[0]
        items = self.raw, self.cleaned, self.removed, self.pinned, self.before
        curves = (*self.spectra[:4], self._ghost()) if self.spectra else (Polyline(),) * 5
        for item, curve in zip(items, curves, strict=True):
            first, last = np.searchsorted(curve.time, [low, high])
            shown = slice(max(first - 1, 0), last + 1)
            item.set_points(curve.time[shown], curve.value[shown])
        self.redraw()

    def _ghost(self) -> Polyline:
        return self.spectra.before if self.spectra and self.theme is not FIGURE else Polyline()

    def _data(self) -> Data:
        if result := self.spectra:
            power = f"Power (dB re 1 {result.unit or 'unit'}²/Hz)"
            for name, curve in zip(
                (self.raw_label, "Cleaned", "Removed", "Pinned", "Before"), result[:5], strict=True
            ):
                yield {"Series": name, "Frequency (Hz)": curve.time, power: curve.value}

    def _hertz_at(self, point: QPointF) -> float:
        return round(min(max(self.value_at(self.plot, point).x(), 0.0), 0.999 * self._nyquist), 2)

    def _line_near(self, point: QPointF) -> float | None:
        lines = self.spectra.lines.frequencies if self.spectra else ()
        distance, line = min(
            ((abs(self.pixel_of(self.plot, f).x() - point.x()), f) for f in lines), default=(99, 0)
        )
        return line if distance <= GRAB_PIXELS else None

    def _peak_near(self, point: QPointF, raw: Polyline) -> float:
        """Return the frequency of a clear line within reach of the pointer, or else the pointer's."""
        low, high = (self._hertz_at(point + QPointF(side * GRAB_PIXELS, 0)) for side in (-1, 1))
        near = np.flatnonzero((raw.time >= low) & (raw.time <= high) & np.isfinite(raw.value))
        if len(near) < 3 or raw.value[near].max() < np.median(raw.value[near]) + 10:
            return self._hertz_at(point)
        top = near[raw.value[near].argmax()]
        for step in (-1, 1):  # only the line's foot may be within reach
            while 0 <= top + step < len(raw.value) and raw.value[top + step] > raw.value[top]:
                top += step
        around = slice(max(top - 2, 0), top + 3)
        return round(float(np.average(raw.time[around], weights=10 ** (raw.value[around] / 10))), 2)

    def _add_or_remove(self, point: QPointF) -> None:
        if self.spectra is None:
            return
        if (line := self._line_near(point)) is not None:
            hum_edits.remove(self.document, self.spectra.lines, line)
        else:
            hum_edits.add(self.document, self.spectra.lines, self._peak_near(point, self.spectra.raw))

    def _fill_menu(self, menu: QMenu, point: QPointF) -> None:
        if self.spectra:
            line = self._line_near(point)
            text = (
                f"Stop Removing {line:.2f} Hz"
                if line
                else f"Remove {self._peak_near(point, self.spectra.raw):g} Hz"
            )
            menu.addAction(text, lambda: self._add_or_remove(point))
            menu.addAction("Show All Frequencies", lambda: self.show_band(0, self._nyquist))

    def line_tips(self) -> list[QPointF]:
        """Return where the raw spectrum is at each of the recipe's frequencies in view, in pixels."""
        if (result := self.spectra) is None:
            return []
        (low, high), (bottom, _) = self.plot.viewRange()
        shown = (line for line in result.lines.frequencies if low <= line <= high)
        return [self.pixel_of(self.plot, line, np.fmax(result.raw_level(line), bottom)) for line in shown]

    def _paint_lines(self, painter: QPainter) -> None:
        """A dashed line ends at the raw spectrum: any further and it would hide the very hum it marks."""
        area, theme = self.area(self.plot), self.theme
        painter.setPen(theme.pen(theme.accent, 1, Qt.PenStyle.DashLine))
        self._tips = self.line_tips()
        for tip in self._tips:
            left, top = round(tip.x()) - 3, round(area.top())
            painter.fillRect(left, top, 6, round(area.height()), translucent(theme.accent, 0.1))
            if theme is not FIGURE:  # the handle
                painter.fillRect(left, top, 6, 6, QColor(theme.accent))
            painter.drawLine(QLineF(QPointF(tip.x(), top), tip))

    def _paint_rings(self, painter: QPainter) -> None:
        theme, radius = self.theme, RING_PIXELS * self.theme.scale
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(theme.pen(theme.text))
        painter.setBrush(QColor(theme.raw))
        for tip in self._tips:
            painter.drawEllipse(tip, radius, radius)

    def _paint_captions(self, painter: QPainter) -> None:
        area, theme = self.area(self.plot), self.theme
        keys = [Key(self.raw_label, theme.raw), Key("Cleaned", theme.cleaned), Key("Removed", theme.removed)]
        keys += [Key("Pinned", theme.pinned)] * bool(self.spectra and len(self.spectra.pinned.time))
        keys += [Key("Before", theme.ghost)] * bool(len(self._ghost().time))
        captions.legend(painter, theme, area, keys)
        warn_under_figure(painter, self._live.frame)
        if self._live.stale:
            captions.veil(painter, theme, area)
        elif self.spectra and not len(self.spectra.raw.known()):
            captions.notice(
                painter, theme, area, "The signal here is flat, missing or too short for a spectrum."
            )
