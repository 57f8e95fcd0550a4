"""One numeric parameter: a slider, typed entry, its bandwidth, and Auto or reset."""

from __future__ import annotations

import math

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFont, QMouseEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QSlider,
    QStyle,
    QStyleOptionSlider,
    QToolButton,
    QWidget,
)

from workbench.engine.parameters import Parameter
from workbench.gui.style.figures import compact
from workbench.gui.style.icons import icon
from workbench.gui.widgets.controls import Toggle, characters, described, plain_label
from workbench.model import InputError

STEPS = 1000
TYPED_DIGITS = 6
LABEL_CHARACTERS = 15


def auto_button(name: str) -> QToolButton:
    button = Toggle("Auto")
    button.setFixedWidth(characters(button, 6))
    return described(button, f"{name}: automatic", "Choose this from the signal. Moving it takes over.")


def show_as_automatic(entry: QLineEdit, automatic: bool) -> None:
    if entry.font().italic() != automatic:
        font = QFont()  # a copy of the entry's would also fix the size that it has now
        font.setItalic(automatic)
        entry.setFont(font)


class Slider(QSlider):
    """Jumps to where it is clicked, and lets the wheel scroll past unless it has the focus."""

    let_go = Signal()

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.gesture: object = None
        """Stays the same for as long as the button is down."""
        self.setMinimumWidth(60)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.gesture = object()
        # The handle as Qt draws it: a press one pixel beside it would step a page and start no drag.
        self.initStyleOption(option := QStyleOptionSlider())
        handle = self.style().subControlRect(
            QStyle.ComplexControl.CC_Slider, option, QStyle.SubControl.SC_SliderHandle, self
        )
        at = event.position().toPoint().x()
        if event.button() == Qt.MouseButton.LeftButton and not handle.left() <= at <= handle.right():
            x, travel = at - handle.width() // 2, self.width() - handle.width()
            self.setValue(QStyle.sliderValueFromPosition(self.minimum(), self.maximum(), x, travel))
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.gesture = None
        self.let_go.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        super().wheelEvent(event) if self.hasFocus() else event.ignore()


class NumberRow(QWidget):
    """Shows what `display` is given and reports what the user does; it keeps no value of its own."""

    edited = Signal(object, object)
    """The new value, None for automatic, and the gesture that it belongs to."""
    refused = Signal(str)

    def __init__(
        self,
        parameter: Parameter,
        scale: Parameter | None = None,
        digits: int = 3,
        slider: Slider | None = None,
    ) -> None:
        """The slider may cover a narrower `scale` than can be typed."""
        super().__init__()
        self._parameter, self._scale, self._digits = parameter, scale or parameter, digits
        self._state: tuple[float | None, float | None] | None = None
        self._nyquist = math.inf
        name, tip = parameter.label, f"{parameter.help} Type {parameter.allowed}."
        self.label = described(plain_label(parameter.title), name, parameter.help)
        self.label.setFixedWidth(characters(self, LABEL_CHARACTERS))
        self.slider = described(slider or Slider(), name, parameter.help)
        steps = min(round(parameter.high - parameter.low), STEPS) if parameter.kind == "integer" else STEPS
        self.slider.setRange(-steps // 50 if parameter.zero_is_off else 0, steps)
        self.slider.setSingleStep(max(steps // 100, 1))
        self.slider.setPageStep(max(steps // 10, 1))
        self.entry = described(QLineEdit(alignment=Qt.AlignmentFlag.AlignRight), f"{name}: value", tip)
        self.entry.setFixedWidth(characters(self, 8))
        self.aside = plain_label(parameter.unit)
        self.aside.setFixedWidth(characters(self, 8.5))
        self.aside.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        if parameter.hertz:
            described(self.aside, f"{name}: bandwidth", "The half-amplitude bandwidth that this value gives.")
        self.button = self._last_button()
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        for widget in (self.label, self.slider, self.entry, self.aside, self.button):
            row.addWidget(widget)
        self.slider.valueChanged.connect(self._slid)
        self.slider.let_go.connect(self._show_again)  # the value may have snapped away from the handle
        self.entry.editingFinished.connect(self._typed)
        self.entry.returnPressed.connect(self.slider.setFocus)  # or Space, R and Ctrl+Z would stay in the box
        self.button.clicked.connect(self._pressed)

    def display(self, value: float | None, chosen: float | None = None, nyquist: float | None = None) -> None:
        """Show a value or, if that is None, the one that was chosen automatically."""
        shown, nyquist = chosen if value is None else value, nyquist or self._nyquist
        if (self._state, self._nyquist) == ((value, shown), nyquist):
            return
        self._state, self._nyquist, parameter = (value, shown), nyquist, self._parameter
        off = parameter.zero_is_off and shown == 0
        if not self.slider.isSliderDown():
            self.slider.blockSignals(True)
            fraction = 0.5 if shown is None else self._scale.fraction(shown)
            self.slider.setValue(self.slider.minimum() if off else round(fraction * self.slider.maximum()))
            self.slider.blockSignals(False)
        if not (self.entry.hasFocus() and self.entry.isModified()):
            typed = value is not None and float(f"{value:.{TYPED_DIGITS}g}") == value
            self.entry.setText("" if shown is None else "off" if off else self._written(shown, typed))
            self.entry.setCursorPosition(0)
        show_as_automatic(self.entry, value is None)
        if parameter.hertz:
            self.aside.setText(self._bandwidth(parameter.hertz(shown)) if shown else "")
        self._show_button(value)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and not self.button.text():
            self.button.setIcon(icon("reset", self.palette().text().color().name()))

    def _written(self, value: float, typed: bool) -> str:
        return compact(value, TYPED_DIGITS if typed else self._digits)

    def _rounded(self, value: float) -> float:
        return float(f"{value:.{self._digits}g}")

    def _bandwidth(self, hertz: float) -> str:
        rounded = float(f"{hertz:.2g}")
        return f"{compact(rounded)} Hz" if max(hertz, rounded) < self._nyquist else "full band"

    def _show_button(self, value: float | None) -> None:
        if self._parameter.auto:
            self.button.setChecked(value is None)
        else:
            self.button.setEnabled(value != self._parameter.default)

    def _last_button(self) -> QToolButton:
        if self._parameter.auto:
            return auto_button(self._parameter.label)
        button = QToolButton(autoRaise=True)
        button.setFixedWidth(characters(self, 6))
        button.setIcon(icon("reset", self.palette().text().color().name()))
        return described(
            button, f"{self._parameter.label}: reset", f"Go back to {self._parameter.default:g}."
        )

    def _slid(self, position: int) -> None:
        if position < 0:
            now_off = self._state is not None and self._state[1] == 0
            leaving_off = now_off and self.slider.gesture is None and position > self.slider.minimum()
            value = self._scale.low if leaving_off else 0.0
        else:
            value = self._scale.at(position / self.slider.maximum())
            if self._parameter.kind == "number":
                value = self._parameter.nearest(self._rounded(value))
        self.edited.emit(value, self.slider.gesture)

    def _show_again(self) -> None:
        state, self._state = self._state, None
        if state:
            self.display(*state)

    def _typed(self) -> None:
        if not self.entry.isModified():
            return
        self.entry.setModified(False)
        text = self.entry.text().strip().removesuffix(self._parameter.unit)
        self._show_again()
        try:
            self.edited.emit(self._parameter.parse(self._parameter.label, text), None)
        except InputError as error:
            self.refused.emit(str(error))

    def _pressed(self) -> None:
        value, shown = self._state or (None, None)
        if not self._parameter.auto:
            self.edited.emit(self._parameter.default, None)
            return
        self.button.setChecked(value is None)
        taken = self._scale.at(0.5) if shown is None else self._rounded(shown)
        self.edited.emit(self._parameter.nearest(taken) if value is None else None, None)
