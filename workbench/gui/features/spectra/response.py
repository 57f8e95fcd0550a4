"""The recipe's gain, drawn over the spectrum against an axis of its own."""

from __future__ import annotations

from functools import partial

import numpy as np
from PySide6.QtGui import QFontMetricsF, QPainter, QPen
from PySide6.QtWidgets import QWidget

from workbench.engine.response import Response, recipe_response
from workbench.engine.stage import Stage
from workbench.gui.background.live import Live
from workbench.gui.features.spectra.spectrum import SpectrumView
from workbench.gui.frames.excerpt import Excerpt
from workbench.gui.plots import captions
from workbench.gui.plots.captions import Key
from workbench.gui.plots.data import Data
from workbench.gui.style.recipe_words import SLOT_TITLES
from workbench.gui.style.theme import Theme
from workbench.model import WAVE_CLASSES

LOWEST_GAIN, HIGHEST_GAIN = -0.04, 1.08


def response(excerpt: Excerpt) -> Response:
    recipe = excerpt.choices.recipe
    return recipe_response(recipe, excerpt.fs, has_marks=recipe.use_beats and len(excerpt.marks) > 0)


class ResponseOverlay(QWidget):
    """An empty child of the spectrum, so that the gain is computed only while both are in sight."""

    def __init__(self, spectrum: SpectrumView, live: Live) -> None:
        super().__init__(spectrum)
        self.response: Response | None = None
        self._spectrum, self._plot, self._live = spectrum, spectrum.plot, live
        self.curves = {
            name: spectrum.add_curve(self._plot, partial(_pen, name)) for name in ("", *WAVE_CLASSES)
        }
        for curve in self.curves.values():
            curve.setZValue(-1)  # or a notch would cover the hum that it removes
        self.axis = self._plot.getAxis("right")
        self.axis.enableAutoSIPrefix(False)
        self.axis.setStyle(tickLength=3)
        spectrum.title_axis(self.axis, "Gain")
        spectrum.over.insert(0, self._paint_captions)
        spectrum.data.append(self._data)
        self.setFixedSize(1, 1)
        self.hide()
        self._plot.vb.sigRangeChanged.connect(self._set_curves)
        spectrum.restyled.connect(self._make_room)
        live.watch(self, response, self._draw)
        spectrum.restyle()

    def set_shown(self, shown: bool) -> None:
        self.setVisible(shown)
        self._make_room()
        self._draw(None)
        self._live.refresh()

    def _make_room(self) -> None:
        line, shown = self._spectrum.line_height, not self.isHidden()
        self._plot.showAxis("right", shown)
        self.axis.setWidth(3 * line)
        self._plot.layout.setContentsMargins(1, 1 + line * shown, 1, 1)

    def _draw(self, result: Response | None) -> None:
        self.response = None if self.isHidden() else result
        self._spectrum.title_axis(self.axis, "Linear filters' gain" if result and result.left_out else "Gain")
        self._set_curves()
        self._spectrum.redraw()

    def _set_curves(self) -> None:
        """Lay the gains over whatever range the spectrum shows."""
        (low, high), (bottom, top) = self._plot.viewRange()
        per_gain = (top - bottom) / (HIGHEST_GAIN - LOWEST_GAIN)
        zero = bottom - LOWEST_GAIN * per_gain
        self.axis.setTicks([[(zero + gain * per_gain, f"{gain:g}") for gain in (0, 0.5, 1)]])
        for curve in self.curves.values():
            curve.hide()
        if self.response:
            first, last = np.searchsorted(self.response.frequencies, [low, high])
            shown = slice(max(first - 1, 0), last + 1)
            for names, gain in self.response.gains.items():
                curve = self.curves[names[0] if names else ""]
                curve.set_points(self.response.frequencies[shown], zero + gain[shown] * per_gain)

    def _data(self) -> Data:
        if response := self.response:
            for names, gain in response.gains.items():
                series = " ".join(["Gain", *names]).strip()
                yield {"Series": series, "Frequency (Hz)": response.frequencies, "Gain (ratio)": gain}
            yield from _notes(response.left_out)[:1] if response.left_out else ()

    def _paint_captions(self, painter: QPainter) -> None:
        if not self.response:
            return
        theme, area = self._spectrum.theme, self._spectrum.area(self._plot)
        gains, left_out = self.response.gains, self.response.left_out
        line = area.translated(0, -self._spectrum.line_height)
        line.setRight(self._spectrum.width() - 4)
        keys = [Key(", ".join(names) or "Gain", _colour(names[0] if names else "", theme)) for names in gains]
        metrics = QFontMetricsF(painter.font())
        room = line.width() - sum(
            metrics.horizontalAdvance(key.text) + 1.9 * metrics.height() for key in keys
        )
        notes = _notes(left_out) if left_out else ["gain by wave" if len(keys) > 1 else ""]
        note = next((note for note in notes if metrics.horizontalAdvance(note) < room), "")
        captions.legend(painter, theme, line, keys, note)
        if left_out and not note:
            captions.footnote(painter, notes[0])


def _notes(left_out: tuple[Stage, ...]) -> list[str]:
    """Return ever shorter ways to say what the gain leaves out."""
    methods = ", ".join(stage.label for stage in left_out)
    sections = ", ".join(SLOT_TITLES[stage.slot][0] for stage in left_out)
    return [f"Left out, as not linear: {methods}", f"Left out, not linear: {sections}"]


def _colour(wave_class: str, theme: Theme) -> str:
    by_class = {"P": theme.p, "R": theme.qrs, **dict(zip("QST", theme.gains, strict=True))}
    return by_class.get(wave_class, theme.text)


def _pen(wave_class: str, theme: Theme) -> QPen:
    return theme.pen(_colour(wave_class, theme), 1.4 if wave_class else 2)
