"""The raw and cleaned modulation spectrograms on one colour scale."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPolygonF

from workbench.dsp.modulation_spectrum import ECG_CARRIER_HZ, ModulationSpectrogram
from workbench.engine.stages.modulation_filter import ModulationFilter
from workbench.gui.background.live import Live
from workbench.gui.frames.excerpt import Excerpt
from workbench.gui.plots import captions
from workbench.gui.plots.colour_maps import ColourScale, Picture
from workbench.gui.plots.data import Data
from workbench.gui.plots.plot_view import PlotView
from workbench.gui.plots.ticks import multiples
from workbench.gui.state.document import Document
from workbench.gui.traces.trace_captions import warn_under_figure
from workbench.model.leads import may_be_ecg

HIGHEST_MODULATION_HZ = 7.0
DEPTH_DB = 45.0
STEADY_HZ = 0.5
"""The colour scale ignores modulations below this, or hum and offset would outshine the beats."""


class Modulations(NamedTuple):
    raw: Picture | None
    cleaned: Picture | None
    heart_rate: float | None
    """In Hz."""
    pass_bands: list[tuple[float, float]]
    unit: str


def modulations(excerpt: Excerpt) -> Modulations:
    cleaned, stage = excerpt.cleaned_modulation, excerpt.choices.recipe.modulation
    rate = cleaned.heart_rate if cleaned and may_be_ecg(excerpt.channel) else None
    bands = stage.pass_bands().tolist() if isinstance(stage, ModulationFilter) and stage.enabled else []
    raw = excerpt.of_raw("modulation picture", lambda: _picture(excerpt.raw_modulation))
    return Modulations(raw, _picture(cleaned), rate, bands, excerpt.channel.unit)


def _picture(result: ModulationSpectrogram | None) -> Picture | None:
    if result is None:
        return None
    shown = result.modulation_hz <= HIGHEST_MODULATION_HZ + 0.1
    return Picture.of_amplitude(result.modulation_hz[shown], result.carrier_hz, result.amplitude[:, shown])


class ModulationView(PlotView):
    def __init__(self, document: Document, live: Live) -> None:
        super().__init__(document, "Modulation spectrogram")
        self.result: Modulations | None = None
        self.raw_plot = self.add_plot(0, 0, left="Carrier (Hz)", bottom="Modulation (Hz)")
        self.cleaned_plot = self.add_plot(0, 1, bottom="Modulation (Hz)")
        self.cleaned_plot.hideAxis("left")
        self.cleaned_plot.layout.setContentsMargins(14, 1, 1, 1)
        self.colours = ColourScale(self, 2)
        self.raw, self.cleaned = (self.colours.add_image(plot) for plot in self.plots[:2])
        self._live = live
        self.over.append(self._paint)
        self.setToolTip(
            "How fast the strength of each frequency rises and falls. Beats show as upright lines."
        )
        self.data.append(self._data)
        self.restyle()
        live.watch(self, modulations, self.draw)
        live.stale_changed.connect(self.redraw)

    def restyle(self) -> None:
        super().restyle()
        line = self.line_height
        self.raw_plot.getAxis("left").setWidth(3 * line)
        self.ci.layout.setColumnPreferredWidth(0, 200 + 3 * line - 14)
        self.ci.layout.setColumnPreferredWidth(1, 200)
        self.colours.restyle()

    def draw(self, result: Modulations | None) -> None:
        before, self.result = self.result, result
        same_raw = before and result and before.raw is result.raw
        if result and result.raw and not same_raw:
            changing = result.raw.decibels[:, result.raw.x >= STEADY_HZ]
            self.colours.cover(float(np.percentile(changing, 99.8)) + 2, DEPTH_DB, result.unit)
            for plot in self.plots[:2]:
                if plot.viewRange() != [[0, HIGHEST_MODULATION_HZ], [0, result.raw.y[-1]]]:
                    plot.setRange(xRange=(0, HIGHEST_MODULATION_HZ), yRange=(0, result.raw.y[-1]), padding=0)
        if not same_raw:
            self.colours.show(self.raw, result.raw if result else None)
        self.colours.show(self.cleaned, result.cleaned if result else None)
        self.redraw()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        text = ""
        for plot, picture in zip(self.plots[:2], self.result[:2] if self.result else (), strict=False):
            if picture and self.area(plot).contains(event.position()):
                at = self.value_at(plot, event.position())
                text = f"modulation {at.x():.2f} Hz ({60 * at.x():.0f}/min)   carrier {at.y():.0f} Hz   "
                text += f"{picture.at(at.x(), at.y()):.0f} dB"
        self.hovered.emit(text)

    def _data(self) -> Data:
        if result := self.result:
            for name, picture in ((self.raw_label, result.raw), ("Cleaned", result.cleaned)):
                if picture:
                    yield {"Series": name, **picture.rows("Modulation (Hz)", "Carrier (Hz)", result.unit)}

    def _paint(self, painter: QPainter) -> None:
        theme, result = self.theme, self.result
        both = self.area(self.raw_plot) | self.area(self.cleaned_plot)
        above = QPointF(0, -self.line_height / 2 - 2)
        name = captions.write(painter, theme.text, self.area(self.raw_plot).topLeft() + above, self.raw_label)
        captions.write(painter, theme.text, self.area(self.cleaned_plot).topLeft() + above, "Cleaned")
        if result and result.raw is None:
            captions.notice(painter, theme, both, "The signal here is flat, missing or too short for this.")
        elif result:
            if result.heart_rate:  # not in bpm: in bigeminy or noise the lines' spacing is no heart rate
                text = f"▾ {result.heart_rate:.2f} Hz × n"
                beside_name = self.area(self.raw_plot).adjusted(name.width() + 6, 0, 0, 0)
                captions.legend(painter, theme, beside_name, (), text)
            if result.pass_bands:
                word = captions.write(painter, theme.muted, both.topRight() + above, "kept", anchor=1)
                painter.setPen(theme.pen(theme.text, 1, Qt.PenStyle.DotLine))
                painter.drawRect(
                    QRectF(word.left() - 4, word.top() + 2, -word.height(), word.height() - 4).normalized()
                )
            for plot in self.plots[:2]:
                self._paint_rhythm(painter, plot, result)
        warn_under_figure(painter, self._live.frame)
        if self._live.stale:
            captions.veil(painter, theme, both)

    def _paint_rhythm(self, painter: QPainter, plot: object, result: Modulations) -> None:
        area, size = self.area(plot), 4 * self.theme.scale
        painter.setClipRect(area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(self.theme.pen("white", 1, Qt.PenStyle.DotLine))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for low, high in result.pass_bands:
            painter.drawRect(QRectF(self.pixel_of(plot, low, ECG_CARRIER_HZ), self.pixel_of(plot, high, 0)))
        painter.setPen(self.theme.pen("black"))  # or on a white page they look like bites out of the picture
        painter.setBrush(QColor("white"))
        for hertz in multiples(result.heart_rate, 0.1, HIGHEST_MODULATION_HZ) if result.heart_rate else ():
            tip = QPointF(self.pixel_of(plot, hertz).x(), area.top() + 1.6 * size + 1.5)
            painter.drawPolygon(
                QPolygonF([tip, tip + QPointF(-size, -1.6 * size), tip + QPointF(size, -1.6 * size)])
            )
        painter.setClipping(False)
