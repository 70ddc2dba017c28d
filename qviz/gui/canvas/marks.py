"""What the debugger draws over the picture."""

from __future__ import annotations

from collections.abc import Iterable

from qviz.gui.canvas.geometry import Box, shifted
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.scene import Scene
from qviz.gui.canvas.sprites import Sprites
from qviz.gui.focus import Focus
from qviz.gui.playback.playback import Playback


class Marks:
    """Highlights breakpoints, a fault, and the jobs that are followed or pointed at."""

    def __init__(self) -> None:
        self.target: Focus | None = None
        self.hover: tuple[str, int | None] | None = None  # the node and the job of an event
        self.breakpoints: set[str] = set()

    def paint(
        self,
        pen: Pen,
        scene: Scene,
        sprites: Sprites,
        playback: Playback,
        named: Iterable[int],
        visible: Box,
    ) -> None:
        """`named` are the jobs that the sentence speaks of."""
        theme, fault = pen.theme, playback.run.fault
        for figure in filter(None, map(scene.figure_of, self.breakpoints)):
            corner = figure.unfolded.right, figure.unfolded.top - 4
            pen.circle(shifted(corner, figure.origin), 5.5, theme.bad, theme.surface)
        for box in _boxes(scene, fault.nodes if fault else ()):
            pen.box(box.grown(4), None, theme.bad, 10, width=3)
        node, hovered = self.hover or ("", None)
        for box in _boxes(scene, [node]):
            pen.box(box.grown(4), None, theme.theory, 10, width=3)
        labels = {job: str(job) for job in ([hovered or 0] if self.hover else named)}
        if self.target and self.target.kind == "job":
            labels[self.target.number] = f"following {self.target.number}"
        for job, text in labels.items():
            if (
                (sprite := sprites.by_job.get(job))
                and sprite.radius > 0
                and sprite.box.meets(visible)
            ):
                pen.box(sprite.box.grown(2.6), None, theme.ink, sprite.radius + 2.6, width=1.6)
                pen.callout(sprite.box, text, scene.style.text, visible)


def _boxes(scene: Scene, places: Iterable[str]) -> list[Box]:
    figures = (scene.figure_of(place) for place in places)
    return [figure.placed for figure in figures if figure]
