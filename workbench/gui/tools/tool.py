"""What the left mouse button can do on the traces."""

from __future__ import annotations

from PySide6.QtCore import QPointF, Qt

from workbench.gui.state.document import Document
from workbench.gui.views.sheet import Sheet


class Drag:
    """One press of the button. Doing nothing is the default for each step."""

    def move(self, point: QPointF, sheet: Sheet) -> None:
        """The pointer has moved, by more than a click's worth since the press."""

    def finish(self, sheet: Sheet) -> None:
        """The button came up after `move`."""

    def click(self, sheet: Sheet) -> None:
        """The button came up where it went down."""


class Tool:
    def press(self, point: QPointF, sheet: Sheet) -> Drag | None:
        raise NotImplementedError

    def cursor(self, point: QPointF, sheet: Sheet) -> Qt.CursorShape:
        return Qt.CursorShape.CrossCursor


class Scroll(Drag):
    """Pulls the record along under the pointer."""

    def __init__(self, document: Document, point: QPointF) -> None:
        self.document, self.point, self._start = document, point, document.view.start

    def move(self, point: QPointF, sheet: Sheet) -> None:
        self.document.set_view(start=self._start - (point.x() - self.point.x()) / sheet.pixels_per_second)
