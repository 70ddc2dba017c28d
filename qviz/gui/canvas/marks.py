"""What the debugger draws over the picture."""

from __future__ import annotations

from collections.abc import Iterable

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.scene import Scene
from qviz.gui.canvas.sprites import Sprites
from qviz.gui.focus import Focus
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode


class Marks:
    """Highlights breakpoints, a fault, and the jobs that are followed or pointed at."""

    def __init__(self) -> None:
        self.target: Focus | None = None
        self.hover: tuple[str, int | None] | None = None  # the node and the job of an event
        self.breakpoints: set[str] = set()

    def paint(self, pen: Pen, scene: Scene, sprites: Sprites, playback: Playback) -> None:
        theme, fault = pen.theme, playback.run.fault
        for box in _boxes(scene, self.breakpoints):
            pen.circle((box.right - 6, box.top + 8), 5.5, theme.bad, theme.surface)
        for box in _boxes(scene, fault.nodes if fault else ()):
            pen.box(box.grown(4), None, theme.bad, 10, width=3)
        node, hovered = self.hover or ("", None)
        for box in _boxes(scene, [node]):
            pen.box(box.grown(4), None, theme.theory, 10, width=3)
        latest = playback.last_event if playback.mode is Mode.PAUSED and not self.hover else None
        followed = self.target.number if self.target and self.target.kind == "job" else None
        for job in (hovered, latest.job if latest else None, followed):
            if (sprite := sprites.by_job.get(job or 0)) and sprite.radius > 0:
                pen.circle(sprite.at, sprite.radius + 3.4, None, theme.theory, 2.4)
                if job == followed:
                    x, y = sprite.at
                    pen.tag((x, y - 27), f"following {job}", theme.ink, 10, bold=True)


def _boxes(scene: Scene, places: Iterable[str]) -> list[Box]:
    figures = (scene.figure_of(place) for place in places)
    return [figure.placed for figure in figures if figure]
