"""Paints a picture as PNG, SVG or PDF."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QColor, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.plots.figure import Plot, paint_plots
from qviz.gui.theme import LIGHT
from qviz.model.files.text_files import replacing
from qviz.model.model import Model, describe_settings
from qviz.model.version import VERSION

Size = tuple[int, int]
Paint = Callable[[QPainter], object]


def credit(model: Model) -> str:
    settings = f" ({describe_settings(model.settings)})" if model.settings else ""
    return f"{model.name}{settings}, seed {model.run.seed}, qviz {VERSION}"


def picture_bytes(
    suffix: str, size: Size, paint: Paint, description: str, density: int = 1
) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    device: QPaintDevice
    if suffix == ".svg":
        device = svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # which can clip
        svg.setOutputDevice(buffer)
        svg.setSize(QSize(*size))
        svg.setViewBox(QRect(0, 0, *size))
        svg.setTitle(description)
    elif suffix == ".pdf":
        device = pdf = QPdfWriter(buffer)
        pdf.setResolution(72)
        pdf.setPageSize(
            QPageSize(QSizeF(*size), QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch)
        )
        pdf.setPageMargins(QMarginsF())
        pdf.setTitle(description)
    else:
        device = image = QImage(QSize(*size) * density, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(density)
        image.setText("Description", description)
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint(painter)
    if isinstance(device, QImage):
        device.save(buffer, "PNG")  # type: ignore[call-overload]
    content = bytes(buffer.data().data())
    if suffix == ".svg":  # Qt's name for the system's font means nothing to a browser
        return content.replace(b'"Sans Serif"', b'"DejaVu Sans, Verdana, sans-serif"')
    return content


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def plots_bytes(suffix: str, plots: Sequence[Plot], model: Model, caption: str = "") -> bytes:
    foot = 34 if caption else 20
    size = (640 if len(plots) < 2 else 1160, 4 + foot + 440 * max(math.ceil(len(plots) / 2), 1))

    def paint(painter: QPainter) -> None:
        painter.fillRect(0, 0, *size, QColor(LIGHT.surface))
        pen = Pen(painter, LIGHT)
        paint_plots(pen, plots, Box(0, 4, size[0], size[1] - foot))
        pen.text((size[0] - 10, size[1] - 24), caption, 10, LIGHT.muted, align=1)
        pen.text((size[0] - 10, size[1] - 10), credit(model), 10, LIGHT.muted, align=1)

    return picture_bytes(suffix, size, paint, credit(model), density=2)


def save_plots(path: Path, plots: Sequence[Plot], model: Model, caption: str = "") -> None:
    write_bytes(path, plots_bytes(path.suffix.lower(), plots, model, caption))
