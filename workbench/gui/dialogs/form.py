"""A dialog of labelled rows over a button that acts and one that cancels."""

from collections.abc import Mapping
from typing import TypeVar

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QVBoxLayout, QWidget

from workbench.gui.style.controls import Chooser, characters, described

W = TypeVar("W", bound=QWidget)


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, action: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.form = QFormLayout()
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.go = buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
        self.go.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.column = QVBoxLayout(self)
        self.column.setSpacing(10)
        self.column.addLayout(self.form)
        self.column.addWidget(buttons)
        self.setMinimumWidth(characters(self, 56))

    def row(self, label: str, widget: W, tip: str) -> W:
        self.form.addRow(label, described(widget, label.replace("&", ""), tip))
        return widget

    def choice(self, label: str, options: Mapping[str, object], chosen: object, tip: str) -> Chooser:
        """Add a list of options by their text. A list of one cannot be changed."""
        chooser = Chooser(min(max(map(len, options)), 36))
        for text, value in options.items():
            chooser.offer(text, value)
        chooser.setCurrentIndex(max(chooser.findData(chosen), 0))
        chooser.setEnabled(len(options) > 1)
        return self.row(label, chooser, tip)

    def switch(self, text: str, on: bool, tip: str) -> QCheckBox:
        box = described(QCheckBox(text), text.replace("&", ""), tip)
        box.setChecked(on)
        self.form.addRow("", box)
        return box

    def below(self, widget: W, stretch: int = 0) -> W:
        """Add a widget as wide as the dialog, above the buttons."""
        self.column.insertWidget(self.column.count() - 1, widget, stretch)
        return widget

    def answered(self) -> bool:
        """Show the dialog and tell whether it was accepted. Read its controls at once: it is then deleted."""
        accepted = bool(self.exec())
        self.deleteLater()
        return accepted
