"""What the debugger draws over the picture."""

from __future__ import annotations

from collections.abc import Iterable

from qviz.gui.canvas.figures.figure import JOB_RADIUS
from qviz.gui.canvas.geometry import Box, shifted
from qviz.gui.canvas.labels import Sentence
from qviz.gui.canvas.pen import Pen, plate
from qviz.gui.canvas.scene import Scene
from qviz.gui.canvas.sprites import Sprites
from qviz.gui.focus import Focus
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.simulation.run import ASIDES


class Marks:
    """Highlights breakpoints, a fault, and the jobs that are followed or pointed at."""

    def __init__(self) -> None:
        self.target: Focus | None = None
        self.followed_at: tuple[str, str] | None = None  # that job's place, and its class
        self.hover: tuple[str, int | None] | None = None  # the node and the job of an event
        self.breakpoints: set[str] = set()

    def paint(
        self,
        pen: Pen,
        scene: Scene,
        sprites: Sprites,
        playback: Playback,
        said: Sentence,
        visible: Box,
    ) -> None:
        theme, fault = pen.theme, playback.run.fault
        for figure in filter(None, map(scene.figure_of, self.breakpoints)):
            corner = figure.unfolded.right, figure.unfolded.top - 4
            pen.circle(shifted(corner, figure.origin), 5.5, theme.bad, theme.surface)
        for box in _boxes(scene, fault.nodes if fault else ()):
            pen.box(box.grown(4), None, theme.bad, 10, width=3)
        node, hovered = self.hover or ("", None)
        for box in _boxes(scene, [node]):
            pen.box(box.grown(4), None, theme.theory, 10, width=3)
        labels = {job: str(job) for job in ([hovered or 0] if self.hover else said.jobs)}
        paused = playback.mode is Mode.PAUSED
        waiting = {move.job: move for move in said.moves if paused and move.what not in ASIDES}
        places = {j: (m.node, m.job_class) for j, m in waiting.items() if m.what == "queued"}
        if self.target and self.target.kind == "job":
            labels[self.target.number] = f"following {self.target.number}"
            places |= {self.target.number: self.followed_at} if paused and self.followed_at else {}
        for job, text in labels.items():
            sprite = sprites.by_job.get(job)
            if sprite and sprite.radius > 0 and sprite.box.meets(visible):
                pen.box(sprite.box.grown(2.6), None, theme.ink, sprite.radius + 2.6, width=1.6)
                pen.callout(sprite.box, text, scene.style.text, visible)
            elif (
                not sprite
                and job in places
                and (count := scene.count_box(playback.run, *places[job]))
            ):
                _paint_lifted_out(pen, count, scene.kind(places[job][1]), text, scene.style.text)


def _paint_lifted_out(pen: Pen, count: Box, kind: int, name: str, size: float) -> None:
    """Draws a job, with its name, just above the count of hidden jobs that it is one of."""
    ring, theme, size = JOB_RADIUS + 2.6, pen.theme, max(size, pen.least / pen.zoom)
    x, y = count.centre[0], count.top - ring - 6
    pen.box(count.grown(2), None, theme.ink, count.height / 2 + 2, width=1.6)
    pen.line([(x, y), (x, count.top - 2)], theme.ink, 1.6)
    pen.circle((x, y), ring, theme.surface, theme.ink, 1.6)
    pen.glyph((x, y), JOB_RADIUS, kind)
    beside = (x - ring - 3 - plate((0, 0), name, size, bold=True).right, y)
    if pen.is_clear(plate(beside, name, size, bold=True)):
        pen.inked_tag(beside, name, size)


def _boxes(scene: Scene, places: Iterable[str]) -> list[Box]:
    figures = (scene.figure_of(place) for place in places)
    return [figure.placed for figure in figures if figure]
