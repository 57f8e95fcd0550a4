"""A few lines to type. The dialog stays open, and says why, until they make sense."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from workbench.gui.style.controls import characters, described, plain_label
from workbench.model import InputError

T = TypeVar("T")


class Question(NamedTuple):
    label: str
    answer: str
    tip: str


class QuestionsDialog(QDialog, Generic[T]):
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
