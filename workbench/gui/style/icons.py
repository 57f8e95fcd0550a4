"""Line icons in the theme's colour."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from workbench.model.resources import resource

SIZES = (16, 20, 32, 40, 60)
DISABLED_OPACITY = 0.35


def icon(name: str, colour: str) -> QIcon:
    renderer = QSvgRenderer(_drawing(name).replace("currentColor", colour).encode())
    result = QIcon()
    for size in SIZES:
        picture, faded = _blank(size), _blank(size)
        with QPainter(picture) as painter:
            renderer.render(painter)
        with QPainter(faded) as painter:  # Qt's own greying leaves a light icon as bright as it was
            painter.setOpacity(DISABLED_OPACITY)
            painter.drawPixmap(0, 0, picture)
        result.addPixmap(picture)
        result.addPixmap(faded, QIcon.Mode.Disabled)
    return result


def _blank(size: int) -> QPixmap:
    picture = QPixmap(size, size)
    picture.fill(Qt.GlobalColor.transparent)
    return picture


@cache
def _drawing(name: str) -> str:
    return resource("icons", f"{name}.svg").read_text(encoding="utf-8")
