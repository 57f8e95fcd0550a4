"""The Review, Tune and Teach layouts of the panels. Each is remembered as the user left it."""

from __future__ import annotations

from typing import NamedTuple

from PySide6.QtCore import QByteArray, QObject, QSettings, Qt, Signal
from PySide6.QtWidgets import QAbstractButton, QApplication, QDockWidget, QMainWindow, QTabBar, QWidget

from workbench.gui.style.icons import icon
from workbench.gui.widgets.controls import characters

STATE_VERSION = 2
CURRENT_KEY, STATES_KEY = "desk", "desks"
"""Their names in the stored preferences."""
SIDE_CHARACTERS = 59
BOTTOM_SHARE = 0.31
_RIGHT, _BOTTOM = Qt.DockWidgetArea.RightDockWidgetArea, Qt.DockWidgetArea.BottomDockWidgetArea

Tabs = tuple[str, ...]


class PanelLayout(NamedTuple):
    right: dict[Tabs, int]
    """Groups of tabs from top to bottom, each with its share of the room."""
    bottom: dict[Tabs, int]
    preset: str = "qv"
    """What the recipe is until the user changes it."""


PANEL_LAYOUTS = {
    "review": PanelLayout(
        {
            ("findings", "intervals", "measurements", "recipe"): 4,
            ("families", "notes", "fidelity", "notices"): 3,
        },
        {},
        "diagnostic",
    ),
    "tune": PanelLayout(
        {("recipe", "noise_lab"): 1}, {("spectrum", "compare", "sweep"): 9, ("modulation", "fidelity"): 11}
    ),
    "teach": PanelLayout(
        {("lessons",): 2, ("recipe", "noise_lab", "fidelity"): 3},
        {("spectrum",): 9, ("spectrogram",): 5, ("modulation",): 9},
    ),
}
SIDE_PANELS = (
    "recipe",
    "noise_lab",
    "lessons",
    "measurements",
    "notes",
    "notices",
    "findings",
    "intervals",
    "families",
)
"""These open at the side, and all others at the bottom, in a layout that has no place for them."""


class PanelLayouts(QObject):
    switched = Signal(str)

    def __init__(self, window: QMainWindow, settings: QSettings) -> None:
        super().__init__(window)
        self.current = ""
        self.chosen = False
        """Whether the user has picked a layout since the window opened."""
        self.docks: dict[str, QDockWidget] = {}
        self._window, self._settings = window, settings
        self._unconfined: QByteArray | None = None
        window.setCorner(Qt.Corner.BottomRightCorner, _RIGHT)
        window.setDockOptions(
            QMainWindow.DockOption.AllowTabbedDocks | QMainWindow.DockOption.AllowNestedDocks
        )

    def add(self, name: str, title: str, widget: QWidget) -> QDockWidget:
        dock = self.docks[name] = QDockWidget(title, self._window)
        dock.setObjectName(name)
        dock.setWidget(widget)
        dock.toggleViewAction().triggered.connect(dock.raise_)
        dock.topLevelChanged.connect(self.restyle)
        self._window.addDockWidget(_BOTTOM, dock)
        dock.hide()
        return dock

    def restyle(self) -> None:
        """Give the title bars' buttons the text's colour: Qt's own icons vanish on a dark window.

        Qt puts those back whenever a dock floats or a layout is restored.
        """
        colour = QApplication.palette().text().color().name()
        for kind in ("float", "close"):
            picture = icon(kind, colour)
            for button in self._window.findChildren(QAbstractButton, f"qt_dockwidget_{kind}button"):
                button.setIcon(picture)

    def open_docks(self) -> list[QDockWidget]:
        """Return the open panels in the layout's order: down the side, then along the bottom."""
        layout = PANEL_LAYOUTS[self.current]
        names = dict.fromkeys(
            [*(name for tabs in (*layout.right, *layout.bottom) for name in tabs), *self.docks]
        )
        return [self.docks[name] for name in names if name in self.docks and self.docks[name].isVisible()]

    def reveal(self, name: str) -> None:
        """Bring a panel to the front, opening it if it is closed."""
        self.docks[name].show()
        self.docks[name].raise_()

    def confine(self, names: Tabs) -> None:
        """Reveal these panels and close all other bottom ones until `release`. This is not remembered."""
        self._unconfined = self._state()
        for name in self.docks.keys() - {*names, *SIDE_PANELS}:
            self.docks[name].hide()
        for name in names:
            self.reveal(name)
        window, groups = self._window, PANEL_LAYOUTS[self.current].bottom
        shares = {self.docks[name]: n for tabs, n in groups.items() for name in tabs if name in names}
        width = window.width() - characters(window, SIDE_CHARACTERS)
        self._size(shares, Qt.Orientation.Horizontal, width, window.height() * BOTTOM_SHARE)

    def release(self) -> None:
        if self._unconfined is not None:
            self.put_back(self._unconfined)
            self._unconfined = None

    def put_back(self, state: QByteArray) -> None:
        """Restore the docks. Qt shows the tab bars that it needs, but abandons the old ones on screen."""
        for bar in self._window.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
            bar.hide()
        self._window.restoreState(state, STATE_VERSION)
        self.restyle()

    def restore(self) -> None:
        """Go back to the layout that was last in use."""
        last = self._settings.value(CURRENT_KEY)
        self.switch(str(last) if last in PANEL_LAYOUTS else "tune")

    def switch(self, name: str) -> None:
        self.remember()
        self.current = name
        self.reset()
        if isinstance(state := self._settings.value(f"{STATES_KEY}/{name}"), QByteArray):
            self.put_back(state)
        self.switched.emit(name)

    def remember(self) -> None:
        if self.current:
            self._settings.setValue(CURRENT_KEY, self.current)
            self._settings.setValue(f"{STATES_KEY}/{self.current}", self._state())

    def reset(self) -> None:
        """Put the current layout's panels where they began."""
        window, layout, self._unconfined = self._window, PANEL_LAYOUTS[self.current], None
        for dock in self.docks.values():
            dock.setFloating(False)
            window.removeDockWidget(dock)
        right, bottom = self._place(_RIGHT, layout.right), self._place(_BOTTOM, layout.bottom)
        placed = {name for tabs in (*layout.right, *layout.bottom) for name in tabs}
        hosts = {_RIGHT: next(iter(right), None), _BOTTOM: next(iter(bottom), None)}
        for name in [name for name in self.docks if name not in placed]:
            area = _RIGHT if name in SIDE_PANELS else _BOTTOM
            window.addDockWidget(area, self.docks[name])
            if host := hosts[area]:
                window.tabifyDockWidget(host, self.docks[name])
            hosts[area] = host or self.docks[name]
            self.docks[name].hide()
        self.restyle()
        side = characters(window, SIDE_CHARACTERS)
        self._size(right, Qt.Orientation.Vertical, window.height(), side)
        self._size(bottom, Qt.Orientation.Horizontal, window.width() - side, window.height() * BOTTOM_SHARE)

    def _state(self) -> QByteArray:
        return self._window.saveState(STATE_VERSION) if self._unconfined is None else self._unconfined

    def _place(self, area: Qt.DockWidgetArea, groups: dict[Tabs, int]) -> dict[QDockWidget, int]:
        """Dock groups of tabs; return the front panel of each with its share."""
        fronts: dict[QDockWidget, int] = {}
        for tabs, share in groups.items():
            docks = [self.docks[name] for name in tabs if name in self.docks]
            for dock in docks:
                self._window.addDockWidget(area, dock)
                if dock is not docks[0]:
                    self._window.tabifyDockWidget(docks[0], dock)
                dock.show()
            fronts |= dict.fromkeys(docks[:1], share)
        return fronts

    def _size(self, fronts: dict[QDockWidget, int], along: Qt.Orientation, length: int, depth: float) -> None:
        if not fronts:
            return
        for dock in fronts:
            dock.raise_()
        across = Qt.Orientation.Horizontal if along == Qt.Orientation.Vertical else Qt.Orientation.Vertical
        self._window.resizeDocks(
            [*fronts], [length * n // sum(fronts.values()) for n in fronts.values()], along
        )
        self._window.resizeDocks([*fronts], [round(depth)] * len(fronts), across)
