"""A small picture of a model, a little way into its run."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QPainter, QPixmap

from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.view import Canvas
from qviz.gui.playback.playback import Playback
from qviz.gui.theme import Theme
from qviz.model.loading import load
from qviz.simulation.run import Goal, RunStopped

_SIZE = QSize(136, 68)
_EVENTS = 150


def thumbnail(path: Path, theme: Theme) -> QPixmap:
    """Draws the model in a file. Raises `ModelError` if it does not open."""
    playback = Playback(load(path).with_run(warmup=None))
    with suppress(RunStopped):
        playback.run.advance(Goal(12 * playback.pace, _EVENTS))
    canvas = Canvas(playback, theme)
    playback.setParent(canvas)
    scene, picture = canvas.scene, QPixmap(_SIZE)
    inner = [n for n, spec in playback.model.nodes.items() if spec.type not in ("source", "sink")]
    lone = scene.figures[inner[0]] if len(inner) == 1 else None
    bounds = lone.body.moved(lone.origin).grown(8) if lone else scene.bounds
    scale = min(_SIZE.width() / bounds.width, _SIZE.height() / bounds.height)
    picture.fill(QColor(theme.surface))
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(_SIZE.width() / 2, _SIZE.height() / 2)
        painter.scale(scale, scale)
        painter.translate(-bounds.centre[0], -bounds.centre[1])
        darker = replace(theme, line=theme.ink, border=theme.line)  # so that lines show when small
        pen = Pen(painter, darker)
        scene.paint_fixed(pen, None)
        scene.paint_state(pen, playback.run, bounds, None)
        canvas.sprites.paint(pen)
    canvas.deleteLater()
    return picture
