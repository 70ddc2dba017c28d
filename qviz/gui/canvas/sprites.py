"""The jobs as they are seen: gliding along their ways, and settling where snapshots have them."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from qviz.gui.canvas.figures.figure import JOB_RADIUS, JobPosition
from qviz.gui.canvas.geometry import Box, Point, between, length
from qviz.gui.canvas.pen import Pen, text_box
from qviz.gui.canvas.scene import Scene
from qviz.gui.canvas.units import paint_unit
from qviz.simulation.run import ASIDES, Move

_EASE = 0.10  # seconds in which the distance left falls by a factor of e
_ACCELERATION = 5200.0
_CREEP = 60.0
_FADE = 0.22
_BOUNCE_SPEED = 150.0
_MOST_IN_FLIGHT = 250
_LONGEST_LAG = 2.5
_REFUSALS = ("blocked", "balked", "abandoned", "lost")


@dataclass
class Sprite:
    """One job on the screen, with the way that it still has to travel."""

    kind: int
    at: Point
    radius: float = 0.0
    look: JobPosition | None = None  # its length and shade, once it is in a node
    length: float = 0.0
    way: deque[tuple[Point, bool]] = field(default_factory=deque)  # True if past a refusal
    speed: float = 0.0
    refused: bool = False  # as of the end of its way
    red: bool = False  # as of where it is now
    lag: float = 0.0

    def glide(self, target: JobPosition | None, seconds: float) -> bool:
        """Moves on by `seconds`, speeding up and then easing in. Says whether it is at rest."""
        stops = [*(point for point, _ in self.way), *([target[:2]] if target else [])]
        left = length([self.at, *stops])
        self.speed = min(self.speed + _ACCELERATION * seconds, left / _EASE + _CREEP)
        if self.red and self.refused:
            self.speed = min(self.speed, _BOUNCE_SPEED)
        reach = self.speed * seconds
        for stop in stops:
            gap = math.dist(self.at, stop)
            if gap > reach:
                self.at = between(self.at, stop, reach / gap)
                break
            self.at, reach = stop, reach - gap
            if self.way:
                was_red, self.red = self.red, self.way.popleft()[1]
                if self.red and not was_red:
                    break
        self.lag = self.lag + seconds if self.way else 0.0
        near = left < 30
        if target is None:
            wanted, self.look = JOB_RADIUS if self.way else 0.0, None
        else:
            self.look = target if near or self.look else None
            wanted = target.radius if self.look else JOB_RADIUS
        stretched = self._stretch(seconds)
        growth = JOB_RADIUS * seconds / _FADE * (2 if wanted else 1)
        self.radius += min(max(wanted - self.radius, -growth), growth)
        if target and not self.way:
            self.red = False
        settled = stretched and self.radius == wanted
        return settled and not self.way and (not target or self.at == target[:2])

    def _stretch(self, seconds: float) -> bool:
        """Moves its length toward that of its work, and says whether it is there."""
        if not (self.look and self.look.length):
            self.length = 0.0
            return True
        now = self.length or 2 * self.radius
        gap = self.look.length - now
        step = seconds * (abs(gap) / _EASE + 4 * _CREEP)
        self.length = self.look.length if abs(gap) <= step else now + math.copysign(step, gap)
        return self.length == self.look.length

    @property
    def box(self) -> Box:
        half = self.length / 2 or self.radius
        return Box(-half, -self.radius, half, self.radius).moved(self.at)

    def paint(self, pen: Pen) -> str:
        """Draws it, and returns the colour in which to write on it."""
        theme, box, look = pen.theme, self.box, self.look
        if self.kind < 0:
            paint_unit(pen, self.at, self.radius, self.kind)
            return theme.on_accent
        if self.red or not self.length:
            pen.glyph(self.at, self.radius, self.kind, theme.bad if self.red else None)
            if self.red:
                pen.cross(box.grown(-0.6 * self.radius), theme.on_accent, 2)
            return theme.on_accent
        waited = 0.5 if not look or look.waited is None else look.waited
        shade = theme.shade(self.kind)
        pen.job(box, self.kind, theme.waited(self.kind, waited), shade)
        if look and look.cut:  # a break, as in an axis
            x = box.left + min(16, box.width / 3)
            pen.line([(x - 3, box.bottom + 1), (x + 3, box.top - 1)], theme.surface, 3)
        return theme.ink if waited < 0.33 else theme.on_accent


class Sprites:
    """The sprites of all the jobs in sight. Those of the units of pools have numbers below 0."""

    def __init__(self) -> None:
        self.by_job: dict[int, Sprite] = {}
        self.at_rest = True

    def settle(self, targets: Mapping[int, JobPosition]) -> None:
        """Drops every glide, and shows the true state."""
        self.by_job = {
            job: Sprite(s.kind, s[:2], s.radius, s, s.length) for job, s in targets.items()
        }
        self.at_rest = True

    def follow(self, moves: Sequence[Move], scene: Scene) -> None:
        """Extends the way of each job that made one of `moves`."""
        for move in (move for move in moves if move.job and move.what not in ASIDES):
            sprite = self.by_job.get(move.job)
            way = scene.way(move, refused=bool(sprite and sprite.refused))
            if sprite is None:
                if not way:
                    continue
                sprite = self.by_job[move.job] = Sprite(scene.kind(move.job_class), way[0])
            sprite.kind, sprite.refused = scene.kind(move.job_class), move.what in _REFUSALS
            if move.what in ("sent", "exited", *_REFUSALS):
                sprite.look = None
            sprite.way.extend((point, sprite.refused) for point in way)
            self.at_rest = False

    def glide(self, targets: Mapping[int, JobPosition], seconds: float) -> None:
        for job in targets.keys() - self.by_job.keys():  # it comes into sight, from a long queue
            self.by_job[job] = Sprite(targets[job].kind, targets[job][:2])
        if sum(bool(sprite.way) for sprite in self.by_job.values()) > _MOST_IN_FLIGHT:
            self.settle(targets)
        self.at_rest = True
        for job, sprite in list(self.by_job.items()):
            target = targets.get(job)
            if target and not sprite.way:  # going back undoes a change of class
                sprite.kind = target.kind
            if sprite.lag > _LONGEST_LAG:  # it is going round a loop faster than can be shown
                sprite.at = sprite.way[-1][0]
                sprite.way.clear()
            if not sprite.glide(target, seconds):
                self.at_rest = False
            elif target is None:
                del self.by_job[job]

    def turn_back(self) -> None:
        """Drops the ways ahead, so that each job glides straight to where it was."""
        for sprite in self.by_job.values():
            sprite.way.clear()
            sprite.red = sprite.refused = False

    def job_at(self, point: Point) -> int | None:
        return next(
            (n for n, s in self.by_job.items() if n > 0 and s.box.grown(1).holds(point)), None
        )

    def paint(self, pen: Pen, *, numbered: bool = False) -> None:
        """Draws the jobs. If `numbered`, each that has room shows the end of its number."""
        size = max(10.0, pen.least / pen.zoom)
        seen = [(job, sprite) for job, sprite in self.by_job.items() if sprite.radius > 0]
        inks = {job: sprite.paint(pen) for job, sprite in seen if job > 0}
        for unit in (sprite for job, sprite in seen if job < 0):
            unit.paint(pen)
        for job, ink in inks.items() if numbered else ():
            sprite, digits = self.by_job[job], str(job)[-3:]
            room, box = sprite.box, text_box(sprite.at, digits, size, bold=True)
            fits = box.width < room.width - 3 and size <= 0.8 * room.height
            if fits and not sprite.red and pen.is_clear(box):
                pen.text(sprite.at, digits, size, ink, bold=True)
