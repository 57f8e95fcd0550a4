"""The recipe: for each slot a switch, a method and that method's controls."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFrame, QHBoxLayout, QVBoxLayout, QWidget

from workbench.engine.parameters import Value
from workbench.engine.recipe import SWITCHES, Recipe
from workbench.engine.stage import SLOTS, Situation, Stage
from workbench.engine.stages import stage_types, stages_for
from workbench.engine.tones import Tones
from workbench.gui.background.live import Live
from workbench.gui.features.tuning.hum_form import HumForm
from workbench.gui.frames.frame import Frame
from workbench.gui.frames.framing import is_wide
from workbench.gui.state.document import Document
from workbench.gui.style.recipe_words import SLOT_TITLES
from workbench.gui.widgets.controls import Chooser, action_button, characters, described, remark_label
from workbench.gui.widgets.number_row import LABEL_CHARACTERS
from workbench.gui.widgets.settings_form import SettingsForm
from workbench.gui.window.actions import Actions
from workbench.gui.window.appearance import bold
from workbench.model import Marks


class RecipePanel(QWidget):
    refused = Signal(str)

    def __init__(self, document: Document, live: Live, commands: Actions) -> None:
        super().__init__()
        self._document, self._chosen = document, Recipe()
        self._marks: Marks | None = None
        """Those in view; None until it is known what the stages meet there."""
        self.standing, self.reset = remark_label(), action_button(commands["reset_recipe"], "Reset")
        self.sections = {slot: SlotSection(document, slot) for slot in SLOTS}
        self.frequencies = HumForm(document, live, commands["find_frequencies"])
        self.switches = {
            name: described(QCheckBox(each.label), each.label, each.help) for name, each in SWITCHES.items()
        }
        column, head = QVBoxLayout(self), QHBoxLayout()
        column.setContentsMargins(8, 0, 6, 4)
        column.setSpacing(3)
        head.addWidget(self.standing, 1)
        head.addWidget(self.reset)
        column.addLayout(head)
        baseline, *others = self.sections.values()
        parts: list[SlotSection | HumForm] = [baseline, self.frequencies, *others]
        for part in parts:
            column.addWidget(part)
            column.addWidget(QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken))
            part.refused.connect(self.refused)
        for name, box in self.switches.items():
            column.addWidget(box)
            box.clicked.connect(partial(self._switch, name))
        column.addStretch()
        document.changed.connect(self._display)
        document.opened.connect(self._forget_choices)
        live.framed.connect(self._take_choices)
        self._display()

    def _switch(self, name: str) -> None:
        change: dict[str, Any] = {name: self.switches[name].isChecked()}
        self._document.set_recipe("Switch Setting", replace(self._document.recipe, **change))

    def _take_choices(self, frame: Frame) -> None:
        if frame.choices:
            self._chosen = frame.choices.recipe
            self._marks = None if is_wide(frame.session) or not frame.final else frame.marks
            self._display()

    def _forget_choices(self) -> None:
        self._chosen, self._marks = Recipe(tones=Tones()), None
        self._display()

    def _display(self) -> None:
        document, recipe = self._document, self._document.recipe
        situation = self._situation()
        for slot, section in self.sections.items():
            section.display(getattr(self._chosen, slot), situation)
        self.frequencies.display(self._chosen.tones)
        for name, box in self.switches.items():
            box.setChecked(getattr(recipe, name))
        self.switches["together"].setVisible(len(document.session.signals.group(document.view.channel)) > 1)
        self.standing.setText(_standing(document))
        self.standing.setVisible(not document.borrowed)
        self.reset.setVisible(not document.borrowed)

    def _situation(self) -> Situation | None:
        recipe, fs = self._document.recipe, self._document.session.channel.fs
        if self._marks is None:
            return None
        return Situation(
            recipe.tones.completed_by(self._chosen.tones).below(fs / 2),
            self._marks if recipe.use_beats else None,
        )


def _standing(document: Document) -> str:
    other = "" if document.signal_kind == "an ECG" else f"a signal that is {document.signal_kind}."
    if document.work.recipe_follows:
        return f"Suits {other}" if other else "Follows the layout until you change it."
    return f"Your own recipe, on {other}" if other else "Your own recipe: it stays."


class SlotSection(QWidget):
    refused = Signal(str)

    def __init__(self, document: Document, slot: str) -> None:
        super().__init__()
        self._document, self._slot, (self._title, purpose) = document, slot, SLOT_TITLES[slot]
        self._chosen: Stage | None = None
        self._last_used: dict[str, Stage] = {}
        """Going back to a method finds it as it was left."""
        self.forms: dict[str, SettingsForm] = {}
        self._formed: dict[str, type[Stage]] = {}
        self.switch = described(QCheckBox(self._title), f"{self._title}: on", purpose)
        self.switch.setFont(bold(self.font()))
        self.switch.setMinimumWidth(characters(self, LABEL_CHARACTERS))
        self.method = described(Chooser(), f"{self._title}: method", purpose)
        self._kinds: list[type[Stage]] = []
        self._list_methods()
        header = QHBoxLayout()
        header.setSpacing(4)
        header.addWidget(self.switch)
        header.addWidget(self.method, 1)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(2)
        self._column.addLayout(header)
        self.switch.clicked.connect(self._switch)
        self.method.activated.connect(self._choose_method)

    @property
    def stage(self) -> Stage | None:
        return getattr(self._document.recipe, self._slot)

    def display(self, chosen: Stage | None, situation: Situation | None) -> None:
        self._list_methods()
        stage = self.stage
        self._chosen = chosen if type(chosen) is type(stage) else None
        running = stage if stage and stage.enabled else None
        self.switch.setChecked(running is not None)
        if stage:
            self._last_used[stage.key] = stage
            if self._formed.get(stage.key) is not type(stage):
                self._add_form(type(stage))
            if self.method.accessibleDescription() != stage.summary:
                described(self.method, self.method.accessibleName(), stage.summary)
            self.method.choose(stage.key)
            self.forms[stage.key].display(stage, self._chosen, self._document.session.channel.fs / 2)
            self.forms[stage.key].dim(stage.idle(situation) if situation and self._chosen else {})
        for key, form in self.forms.items():
            form.setVisible(running is not None and key == running.key)

    def _list_methods(self) -> None:
        """A plug-in may add methods, or replace its own."""
        if (kinds := stages_for(self._slot)) != self._kinds:
            self._kinds = kinds
            self._last_used = {key: each for key, each in self._last_used.items() if type(each) in kinds}
            self.method.clear()
            for kind in kinds:
                self.method.offer(kind.label, kind.key, kind.summary)

    def _add_form(self, kind: type[Stage]) -> None:
        if outdated := self.forms.get(kind.key):
            outdated.hide()
            outdated.deleteLater()
        self._formed[kind.key] = kind
        form = self.forms[kind.key] = SettingsForm(kind, [n for n in kind.parameters() if n != "enabled"])
        form.edited.connect(self._edit)
        form.refused.connect(self.refused)
        self._column.addWidget(form)
        before: QWidget = self.method
        controls = [each for each in form.findChildren(QWidget) if each.window() is self.window()]
        for widget in [each for each in controls if each.focusPolicy().value]:
            QWidget.setTabOrder(before, widget)
            before = widget

    def _put(self, text: str, stage: Stage, gesture: object = None) -> None:
        self._document.set_recipe(text, self._document.recipe.with_stage(stage), gesture)

    def _listed_stage(self) -> Stage:
        key = self.method.currentData()
        return self._last_used.get(key) or stage_types()[key]()

    def _switch(self, on: bool) -> None:
        self._put(f"Switch {self._title} {'On' if on else 'Off'}", replace(self._listed_stage(), enabled=on))

    def _choose_method(self) -> None:
        self._put("Choose Method", replace(self._listed_stage(), enabled=True))

    def _edit(self, name: str, value: Value, gesture: object) -> None:
        if stage := self.stage:
            text = f"Change {stage.parameter(name).label}"
            self._put(text, stage.adjusted(name, value, self._chosen), gesture)
