"""Clean a biosignal and see what the cleaning did. Not a certified medical device.

Without a command, opens the window on FILE, or on a synthetic ECG."""

import argparse
import ctypes
import os
import shlex
import sys
from pathlib import Path

from workbench.cli.support import qt_libraries
from workbench.cli.support.import_options import add_import_options, import_settings
from workbench.cli.support.messages import PROGRAM
from workbench.model import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a recording or a workspace")
    add_import_options(parser)


def run(options: argparse.Namespace) -> int:
    settings = import_settings(options)
    if obstacle := _obstacle():
        commands = ", ".join(options.headless_commands)
        raise InputError(f"{obstacle}\nThese commands need no window: {commands}. See {PROGRAM} --help.")
    from workbench.gui.app import run as open_window

    return open_window(options.file, settings)


def _obstacle() -> str | None:
    """Say why no window can open. Qt would find out by aborting the process."""
    if sys.platform == "linux":
        platforms = os.environ.get("QT_QPA_PLATFORM") or "xcb;wayland"
        needs_display = all(name.startswith(("xcb", "wayland")) for name in platforms.split(";"))
        on_wayland = "wayland" in platforms and _wayland_is_there()
        on_x11 = needs_display and not on_wayland
        if on_x11 and not ("xcb" in platforms and os.environ.get("DISPLAY")):
            return "There is no display to open the window on."
        if missing := qt_libraries.missing(x11=on_x11):
            command = qt_libraries.install_command(missing)
            remedy = f"Install them with:\nsudo {shlex.join(command)}" if command else "Install them first."
            return f"The window needs system libraries that are missing: {', '.join(missing)}. {remedy}"
        if on_x11 and not _x_server_answers():
            return f"There is no display to open the window on: {os.environ['DISPLAY']} does not answer."
    try:
        import PySide6.QtWidgets  # noqa: F401
    except ImportError as error:
        return f"Qt, which draws the window, cannot be loaded: {error}."
    return None


def _wayland_is_there() -> bool:
    name = os.environ.get("WAYLAND_DISPLAY")
    return name is not None and Path(os.environ.get("XDG_RUNTIME_DIR", ""), name).is_socket()


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # Left open: an X server that loses its only client resets, and may then turn Qt away.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))
