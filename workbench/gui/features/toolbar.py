"""The transport bar: the commonest actions, the channel and the preset."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QSizePolicy, QToolBar, QWidget

from workbench.engine.recipe_file import PRESETS, preset, preset_description, preset_name, preset_title
from workbench.engine.work import LAYOUTS
from workbench.gui.widgets.controls import Chooser, action_button, described
from workbench.gui.window.layouts import PANEL_LAYOUTS
from workbench.gui.window.main_window import MainWindow
from workbench.model import WAVES


def install(window: MainWindow) -> None:
    window.addToolBar(TransportBar(window))


class TransportBar(QToolBar):
    def __init__(self, window: MainWindow) -> None:
        super().__init__("Transport", window, movable=False, iconSize=QSize(20, 20))
        self.setObjectName("transport")
        self._document, self._commands = window.document, window.commands
        self._listed: object = None
        self.toggleViewAction().setVisible(False)
        self.channel = described(Chooser(11), "Channel", "The channel to work on (Up, Down)")
        self.preset = described(Chooser(9), "Preset", "A ready-made recipe")
        self.arrangement = described(Chooser(8), "Traces", "How the traces are arranged (1 to 5)")
        self.preset.setPlaceholderText("Custom")
        for name in PRESETS:
            self.preset.offer(preset_title(name), name, preset_description(name))
        for name in (*(f"layout_{name}" for name in LAYOUTS), "full_page"):
            entry = window.commands.entries[name]
            self.arrangement.offer(entry.text.replace("&", ""), name, entry.tip)
        stretch = QWidget()
        stretch.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self._fill(
            ("open", self.channel, self.preset),
            ("undo", "redo"),
            ("first", "page_back", "play", "page_forward", "last", "zoom_out", "zoom_in"),
            ("tool_select", *(f"tool_{wave}" for wave in WAVES), "tool_calipers", "tool_exclude"),
            (self.arrangement, "paper", stretch, *(f"layout_{name}" for name in PANEL_LAYOUTS)),
        )
        self.channel.activated.connect(self._choose_channel)
        self.preset.activated.connect(self._choose_preset)
        self.arrangement.activated.connect(self._choose_arrangement)
        window.document.changed.connect(self._follow)
        window.commands["full_page"].toggled.connect(self._follow)
        self._follow()

    def _fill(self, *groups: tuple[str | QWidget, ...]) -> None:
        for group in groups:
            if group is not groups[0]:
                self.addSeparator()
            for item in group:
                self.addWidget(item if isinstance(item, QWidget) else self._button(item))

    def _button(self, name: str) -> QWidget:
        button = action_button(self._commands[name], name.removeprefix("tool_") * (name[5:] in WAVES))
        button.setAutoRaise(True)
        button.setIconSize(self.iconSize())
        button.setMinimumSize(28, 28)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        return button

    def _choose_channel(self, index: int) -> None:
        self._document.set_view(channel=index)

    def _choose_preset(self) -> None:
        self._document.set_recipe("Choose Preset", preset(self.preset.currentData()))

    def _choose_arrangement(self) -> None:
        if (name := self.arrangement.currentData()) != self._arrangement_shown():
            self._commands[name].trigger()
        self._follow()

    def _arrangement_shown(self) -> str:
        return (
            "full_page" if self._commands["full_page"].isChecked() else f"layout_{self._document.view.layout}"
        )

    def _follow(self) -> None:
        session = self._document.session
        if session.source is not self._listed:
            self._listed = session.source
            self.channel.clear()
            self.channel.addItems([channel.name for channel in session.signals.channels])
            for row, name in enumerate(LAYOUTS):
                item = self.arrangement.model().item(row)  # type: ignore[attr-defined]
                item.setEnabled(self._commands[f"layout_{name}"].isEnabled() or row < 2)
        self.channel.setCurrentIndex(session.view.channel)
        self.preset.choose(preset_name(session.work.recipe))
        self.arrangement.choose(self._arrangement_shown())
