"""The jobs as they are seen: gliding along their ways, and settling where snapshots have them."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from qviz.gui.canvas.figures.figure import JOB_RADIUS, JobPosition
from qviz.gui.canvas.geometry import Box, Point, between, length
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.scene import Scene
from qviz.simulation.run import Move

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
    done: float = 0.0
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
            wanted, self.done = JOB_RADIUS if self.way else 0.0, 0.0
        else:
            wanted, self.done = target.radius if near else JOB_RADIUS, target.done
        growth = JOB_RADIUS * seconds / _FADE * (2 if wanted else 1)
        self.radius += min(max(wanted - self.radius, -growth), growth)
        if target and not self.way:
            self.red = False
        return not self.way and self.radius == wanted and (not target or self.at == target[:2])


class Sprites:
    """The sprites of all the jobs in sight."""

    def __init__(self) -> None:
        self.by_job: dict[int, Sprite] = {}
        self.at_rest = True

    def settle(self, targets: Mapping[int, JobPosition]) -> None:
        """Drops every glide, and shows the true state."""
        self.by_job = {job: Sprite(s.kind, s[:2], s.radius, s.done) for job, s in targets.items()}
        self.at_rest = True

    def follow(self, moves: Sequence[Move], scene: Scene) -> None:
        """Extends the way of each job that made one of `moves`."""
        for move in (move for move in moves if move.job):
            sprite = self.by_job.get(move.job)
            way = scene.way(move, refused=bool(sprite and sprite.refused))
            if sprite is None:
                if not way:
                    continue
                sprite = self.by_job[move.job] = Sprite(scene.kind(move.job_class), way[0])
            sprite.refused = move.what in _REFUSALS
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
            (n for n, s in self.by_job.items() if math.dist(s.at, point) <= s.radius + 1), None
        )

    def paint(self, pen: Pen) -> None:
        theme = pen.theme
        for job, sprite in self.by_job.items():
            radius, at = sprite.radius, sprite.at
            if radius <= 0:
                continue
            pen.glyph(at, radius, sprite.kind, theme.bad if sprite.red else None)
            if sprite.done:
                pen.ring(at, radius + 2.4, sprite.done, theme.good, 2.2)
            if sprite.red:
                pen.cross(Box(*at, *at).grown(radius * 0.4), theme.on_accent, 2)
            elif radius >= JOB_RADIUS - 2 and pen.zoom > 0.7:
                digits = str(job)[-3:]
                pen.text(at, digits, 11 if len(digits) < 3 else 8, theme.on_accent, bold=True)
