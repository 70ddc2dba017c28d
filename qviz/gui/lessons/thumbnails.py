"""A small picture of a model, a little way into its run."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QPixmap

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import drawing
from qviz.gui.canvas.scene import Scene
from qviz.gui.canvas.sprites import Sprites
from qviz.gui.canvas.style import Detail, SceneStyle
from qviz.gui.theme import Theme
from qviz.model.loading import load
from qviz.simulation.pace import natural_pace
from qviz.simulation.run import Goal, RunStopped
from qviz.simulation.simulated_run import start_run

_SIZE = QSize(136, 68)
_EVENTS = 150


def thumbnail(path: Path, theme: Theme) -> QPixmap:
    """Draws the model in a file. Raises `ModelError` if it does not open."""
    run = start_run(model := load(path).with_run(warmup=None))
    with suppress(RunStopped):
        run.advance(Goal(25 * natural_pace(model), _EVENTS))
    scene, picture = Scene(run.model, style=SceneStyle(detail=Detail.NAMES)), QPixmap(_SIZE)
    inner = [n for n, spec in model.nodes.items() if spec.type not in ("source", "sink")]
    lone = scene.figures[inner[0]] if len(inner) == 1 else None
    bounds = scene.bounds
    if lone:  # without the empty back of a long row
        _, top, right, bottom = lone.unfolded
        left = max(lone.body.left, right - max(3.5 * (bottom - top), 170))
        bounds = Box(left, top, right, bottom).moved(lone.origin).grown(8)
    scale = min(_SIZE.width() / bounds.width, _SIZE.height() / bounds.height)
    picture.fill(QColor(theme.surface))
    darker = replace(theme, line=theme.ink, border=theme.line)  # so that lines show when small
    with drawing(picture, darker, scale) as pen:
        pen.least = math.inf  # no text
        x, y = bounds.centre
        pen.painter.translate(_SIZE.width() / 2 / scale - x, _SIZE.height() / 2 / scale - y)
        scene.paint_fixed(pen, None)
        scene.paint_state(pen, run, bounds, None)
        sprites = Sprites()
        sprites.settle({n: at._replace(waited=None) for n, at in scene.job_positions(run).items()})
        sprites.paint(pen)
    return picture
