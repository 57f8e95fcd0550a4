"""The plain spectrogram of the raw signal: the first half of making the modulation spectrogram."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QMouseEvent, QPainter, QResizeEvent

from workbench.dsp.modulation_spectrum import spectrogram
from workbench.gui.background.live import Live
from workbench.gui.frames.excerpt import Excerpt
from workbench.gui.plots import captions
from workbench.gui.plots.colour_maps import ColourScale, Picture
from workbench.gui.plots.data import Data
from workbench.gui.plots.plot_view import PlotView
from workbench.gui.plots.ticks import time_axis
from workbench.gui.state.document import Document
from workbench.gui.traces.trace_captions import warn_under_figure

DEPTH_DB = 45.0
LINES_WIDE_FOR_BAR = 20


class SpectrogramPicture(NamedTuple):
    picture: Picture | None
    start: float
    stop: float
    """The part of the visible span that the picture covers, in seconds."""
    duration: float
    unit: str


def spectrogram_picture(excerpt: Excerpt) -> SpectrogramPicture:
    def picture() -> Picture | None:
        if (result := spectrogram(excerpt.raw, excerpt.fs)) is None:
            return None
        times = result.times + excerpt.start / excerpt.fs
        return Picture.of_amplitude(times, result.frequencies, result.amplitude)

    view = excerpt.session.view
    start, stop = max(view.start, excerpt.start / excerpt.fs), min(view.stop, excerpt.stop / excerpt.fs)
    made = excerpt.of_raw("spectrogram", picture)
    return SpectrogramPicture(made, start, stop, excerpt.session.duration, excerpt.channel.unit)


class SpectrogramView(PlotView):
    def __init__(self, document: Document, live: Live) -> None:
        super().__init__(document, "Spectrogram")
        self.result: SpectrogramPicture | None = None
        self.plot = self.add_plot(left="Frequency (Hz)", bottom="Time (s)")
        self.colours = ColourScale(self, 1)
        self.image = self.colours.add_image(self.plot)
        self._live = live
        self.over.append(self._paint)
        self.setToolTip(
            "The strength of each frequency along time. The spectrum of one row here is "
            "the same row of the modulation spectrogram."
        )
        self.data.append(self._data)
        self.restyle()
        live.watch(self, spectrogram_picture, self.draw)
        live.stale_changed.connect(self.redraw)
        self.plot.vb.sigResized.connect(self._set_time_axis)

    def restyle(self) -> None:
        super().restyle()
        self.plot.getAxis("left").setWidth(3 * self.line_height)
        self._fit_colour_bar()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event:  # pyqtgraph also calls this, without one, before there are any plots
            self._fit_colour_bar()

    def draw(self, result: SpectrogramPicture | None) -> None:
        before, self.result = self.result, result
        if result and before and result.picture is before.picture and result[1:] == before[1:]:
            return
        if result and result.picture:
            self.colours.cover(float(np.percentile(result.picture.decibels, 99.5)), DEPTH_DB, result.unit)
            self.plot.setRange(
                xRange=(result.start, result.stop), yRange=(0, result.picture.y[-1]), padding=0
            )
            self._set_time_axis()
        self.colours.show(self.image, result.picture if result else None)
        self.redraw()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        text = ""
        if self.result and self.result.picture and self.area(self.plot).contains(event.position()):
            at = self.value_at(self.plot, event.position())
            text = f"{at.x():.2f} s   {at.y():.0f} Hz   {self.result.picture.at(at.x(), at.y()):.0f} dB"
        self.hovered.emit(text)

    def _fit_colour_bar(self) -> None:
        """In a narrow panel the picture needs the bar's room; the caption then gives the colours' range."""
        self.colours.restyle()
        self.colours.bar.setVisible(wide := self.width() > LINES_WIDE_FOR_BAR * self.line_height)
        if not wide:
            self.colours.bar.setFixedWidth(0)

    def _set_time_axis(self) -> None:
        if result := self.result:
            most = max(self.area(self.plot).width() / (4 * self.line_height), 2)
            axis = time_axis(result.start, result.stop, result.duration, most)
            self.plot.getAxis("bottom").setTicks([axis.ticks])
            self.title_axis(self.plot.getAxis("bottom"), axis.title)

    def _data(self) -> Data:
        if self.result and self.result.picture:
            yield {
                "Series": self.raw_label,
                **self.result.picture.rows("Time (s)", "Frequency (Hz)", self.result.unit),
            }

    def _paint(self, painter: QPainter) -> None:
        theme, area = self.theme, self.area(self.plot)
        captions.write(
            painter, theme.text, area.topLeft() - QPointF(0, self.line_height / 2 + 2), self.raw_label
        )
        if self.image.isVisible() and not self.colours.bar.isVisible():
            low, high = self.colours.levels
            captions.legend(painter, theme, area, (), f"{low:.0f} to {high:.0f} dB".replace("-", "−"))
        warn_under_figure(painter, self._live.frame)
        if self._live.stale:
            captions.veil(painter, theme, area)
        elif self.result and not self.result.picture:
            captions.notice(painter, theme, area, "The signal here is flat, missing or too short for this.")
