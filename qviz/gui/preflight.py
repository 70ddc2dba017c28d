"""Checks that Qt can start, since where it cannot it aborts with no useful message.

This file uses only the standard library, because the launcher loads it before anything is
installed.
"""

from __future__ import annotations

import ctypes
import os
import sys

# Each library that Qt needs and does not bring, and the Debian package that has it.
DRAWING_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
X11_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}
_OTHER_COMMANDS = (
    "`qviz run MODEL` prints results and `qviz render` draws a picture without one"
    + (" (for `qviz`, type `{}`)." if "QVIZ_LAUNCHER" in os.environ else ".")
).format(os.environ.get("QVIZ_LAUNCHER"))


class CannotDraw(RuntimeError):
    """This machine lacks a display or a library. The text says what to do about it."""


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_packages(*, x11: bool) -> list[str]:
    if not sys.platform.startswith("linux"):
        return []
    libraries = DRAWING_LIBRARIES | (X11_LIBRARIES if x11 else {})
    return [package for library, package in libraries.items() if not _loads(library)]


def install_advice(packages: list[str]) -> str:
    return (
        "Qt needs system libraries that are missing. On Debian or Ubuntu, install them with:\n"
        f"  sudo apt-get install {' '.join(packages)}\n"
        "On another system, install the packages that hold the same libraries."
    )


def _uses_x11() -> bool:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if not sys.platform.startswith("linux") or platform:
        return platform.startswith("xcb")
    return not os.environ.get("WAYLAND_DISPLAY")


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    # The connection stays open: a server whose last client leaves resets, and Qt would meet that.
    return not failed


def prepare_qt(*, needs_display: bool) -> None:
    """Checks that Qt can start, before it is imported. Unless `needs_display`, it is off screen."""
    if not needs_display:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        if sys.platform == "win32":  # off screen, Qt does not look for the system's fonts
            fonts = os.path.join(os.environ.get("WINDIR", "C:\\Windows"), "Fonts")
            os.environ.setdefault("QT_QPA_FONTDIR", fonts)
    x11, display = _uses_x11(), os.environ.get("DISPLAY")
    if x11 and not display:
        raise CannotDraw(f"there is no display for the window. {_OTHER_COMMANDS}")
    if packages := missing_packages(x11=x11):
        raise CannotDraw(install_advice(packages))
    if x11 and not _x_server_answers():
        raise CannotDraw(f"the display {display} does not answer. {_OTHER_COMMANDS}")
