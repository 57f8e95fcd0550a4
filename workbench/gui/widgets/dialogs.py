"""The three kinds of dialog: a form, a few lines to type, and a question to confirm."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QMessageBox,
    QVBoxLayout,
    QWidget,
)

from workbench.gui.widgets.controls import Chooser, characters, described, plain_label
from workbench.model import InputError

T = TypeVar("T")
_Role = QMessageBox.ButtonRole
W = TypeVar("W", bound=QWidget)


def closing_buttons(dialog: QDialog) -> QDialogButtonBox:
    """Return a row with Close alone, less Qt's black icon, which is a smudge on a dark window."""
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.button(QDialogButtonBox.StandardButton.Close).setIcon(QIcon())
    buttons.rejected.connect(dialog.reject)
    return buttons


class _GrowingDialog(QDialog):
    """Grows when a label wraps onto more lines, where Qt would squeeze the rows into one another."""

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest and self.isVisible() and (layout := self.layout()):
            self.resize(self.width(), max(self.height(), layout.minimumHeightForWidth(self.width())))
        return super().event(event)


class FormDialog(_GrowingDialog):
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


class Question(NamedTuple):
    label: str
    answer: str
    tip: str


class QuestionsDialog(_GrowingDialog, Generic[T]):
    """Stays open, and says why, until the answers make sense."""

    def __init__(
        self, parent: QWidget, title: str, hint: str, questions: Sequence[Question], read: Callable[..., T]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.value: T | None = None
        self.hint = plain_label(hint, wrap=True)
        self.entries = [described(QLineEdit(each.answer), each.label, each.tip) for each in questions]
        self._read = read
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        form = QFormLayout(self)
        for question, entry in zip(questions, self.entries, strict=True):
            form.addRow(question.label, entry)
        form.addRow(self.hint)
        form.addRow(buttons)
        self.hint.setMinimumSize(characters(self, 54), 2 * self.fontMetrics().lineSpacing())
        self.entries[0].selectAll()
        buttons.accepted.connect(self._try)
        buttons.rejected.connect(self.reject)

    def _try(self) -> None:
        try:
            self.value = self._read(*(entry.text() for entry in self.entries))
        except InputError as error:
            self.hint.setText(str(error))
            self.hint.setStyleSheet("font-weight: bold")
        else:
            self.accept()


def ask(
    parent: QWidget, title: str, hint: str, questions: Sequence[Question], read: Callable[..., T]
) -> T | None:
    """Return what `read` makes of the answers, or None if the user declines. It may raise `InputError`."""
    dialog = QuestionsDialog(parent, title, hint, questions, read)
    dialog.exec()
    dialog.deleteLater()
    return dialog.value


def confirm(
    parent: QWidget, title: str, text: str, *, yes: str, no: str = "", cancel: str = "Cancel"
) -> bool | None:
    """Return True for `yes`, False for `no`, which loses something, and None if the user backs out."""
    box = QMessageBox(QMessageBox.Icon.Question, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(accept := box.addButton(yes, _Role.AcceptRole))
    decline = box.addButton(no, _Role.DestructiveRole) if no else None
    box.setEscapeButton(box.addButton(cancel, _Role.RejectRole))
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return True if clicked is accept else False if no and clicked is decline else None
