"""Colours and sizes. Hues come from the Okabe-Ito set, which colour-blind readers can tell apart."""

from dataclasses import dataclass, replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPalette, QPen
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True, kw_only=True)
class Theme:
    window: str
    background: str
    text: str
    muted: str
    grid: str
    box: str
    accent: str
    raw: str
    cleaned: str
    removed: str
    pinned: str
    ghost: str
    truth: str
    p: str
    qrs: str
    t: str
    gains: tuple[str, str, str]
    """Of the Q, S and T gains, which must differ from every spectrum that they are drawn over."""
    paper: str
    paper_fine: str
    paper_bold: str
    warning: str
    warning_fill: str
    scale: float = 1.0
    """Enlarges type and lines for presenting."""
    density: float = 1.0
    """The screen's pixels to each of the layout's."""

    def wave(self, name: str) -> str:
        return {"P": self.p, "QRS": self.qrs, "T": self.t}[name]

    def beat(self, label: str) -> str:
        colours = {"N": self.muted, "S": self.accent, "V": self.removed, "F": self.pinned, "/": self.truth}
        return colours.get(label, self.raw if label == "X" else self.ghost)

    def pen(
        self, colour: str | QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine
    ) -> QPen:
        """Return a pen whose width is in pixels whatever the zoom.

        The thinnest stay one pixel of the screen, as wider ones are several times slower on dense traces.
        """
        pen = QPen(QColor(colour), width * self.scale**2 * (self.density if width > 1 else 1), style)
        pen.setCosmetic(True)
        return pen

    def plot_font(self, bold: bool = False) -> QFont:
        font = QApplication.font()
        font.setPointSizeF(font.pointSizeF() * 0.92 * self.scale)
        font.setBold(bold)
        return font

    def warning_palette(self) -> QPalette:
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.Window, QColor(self.warning_fill))
        palette.setColor(QPalette.ColorRole.WindowText, QColor(self.warning))
        return palette

    def palette(self) -> QPalette:
        palette, role = QPalette(QColor(self.window), QColor(self.window)), QPalette.ColorRole
        for colour, roles in (
            (self.background, (role.Base, role.ToolTipBase, role.HighlightedText)),
            (self.window, (role.AlternateBase,)),
            (self.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
            (self.accent, (role.Highlight, role.Accent, role.Link)),
            (self.muted, (role.PlaceholderText,)),
        ):
            for each in roles:
                palette.setColor(each, QColor(colour))
        for each in (role.Text, role.WindowText, role.ButtonText, role.Highlight, role.Accent):
            palette.setColor(QPalette.ColorGroup.Disabled, each, translucent(self.muted, 0.6))
        return palette


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


LIGHT = Theme(
    window="#f2f3f5",
    background="#ffffff",
    text="#1d2329",
    muted="#5d6772",
    grid="#e6e9ed",
    box="#ffffff",
    accent="#0072b2",
    raw="#adb4bc",
    cleaned="#003f72",
    removed="#d55e00",
    pinned="#b8508c",
    ghost="#8a63d2",
    truth="#009e73",
    p="#009e73",
    qrs="#e69f00",
    t="#56b4e9",
    gains=("#7a4a21", "#9bb016", "#56b4e9"),
    paper="#fffdfc",
    paper_fine="#f9e2df",
    paper_bold="#eeb0aa",
    warning="#7a3000",
    warning_fill="#ffe9c7",
)
DARK = replace(
    LIGHT,
    window="#262b31",
    background="#14181c",
    text="#e4e8ec",
    muted="#9aa5b1",
    grid="#262c33",
    box="#56616d",
    accent="#56b4e9",
    raw="#5b6570",
    cleaned="#a8dcff",
    removed="#f08a3c",
    pinned="#e593c2",
    ghost="#b9a0ff",
    truth="#2fcf9f",
    gains=("#a9805b", "#d9e650", "#3572f0"),
    paper="#171517",
    paper_fine="#2a2023",
    paper_bold="#553336",
    warning="#ffd699",
    warning_fill="#54380f",
)
