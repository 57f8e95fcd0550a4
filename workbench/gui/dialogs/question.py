"""A question that must be answered before going on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

_Role = QMessageBox.ButtonRole


def ask(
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
