"""Writes paths as an ns-2 movement file, in the one form that ns-2 and ns-3 both follow.

Only `setdest` moves a node, since ns-3 obeys a timed `set X_` as it reads the file. ns-3 adds up
velocities on a clock of whole nanoseconds, and never corrects a position, so every order starts
and ends on a tick of that clock. ns-2 stops at a destination that is not strictly inside its field.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TextIO

from qviz.model.movement.ns2 import JUMP_MARK

Position = tuple[float, float]

_MARGIN = 1e-6  # metres between a position and the border
_LEAST_JUMP = 1e-3  # metres; a smaller step is made up during the next leg
_LATE = 1e6  # seconds


def _ticks_a_second(time: float) -> int:
    """The clock's rate. A late time is exact to a nanosecond only at multiples of 1/512 s."""
    return 100_000 if time < _LATE else 512


def _on_tick(time: float, later: int = 0) -> float:
    """The tick nearest to a time, or the one that many ticks later."""
    for step in (0, *[1] * later):
        rate = _ticks_a_second(time)
        time = (round(time * rate) + step) / rate
    return time


@dataclass
class _Node:
    name: str
    time: float  # when its last order is done
    position: Position  # where that leaves it
    pending: Position | None = None  # where it has been since, too soon for an order of its own


class Ns2Writer:
    """Writes mobiles as nodes, numbered from 0 as they appear. ns-2 shows each from time 0."""

    def __init__(self, stream: TextIO, size: tuple[float, float]) -> None:
        self._write = stream.write
        self._size = [math.ceil(side) for side in size]
        self._nodes: dict[str, _Node] = {}
        self._write("# In ns-2, use load_flatgrid {} {}, or larger.\n".format(*self._size))

    def add(self, mobile: str, time: float, x: float, y: float) -> None:
        """Takes a mobile in a straight line from its last point, or at once if no time passed."""
        width, height = self._size
        position = (min(max(x, _MARGIN), width - _MARGIN), min(max(y, _MARGIN), height - _MARGIN))
        time = _on_tick(time)
        if (node := self._nodes.get(mobile)) is None:
            node = self._nodes[mobile] = _Node(f"$node_({len(self._nodes)})", time, position)
            for axis, value in zip("XYZ", (*position, 0.0), strict=True):
                self._write(f"{node.name} set {axis}_ {value}\n")
        elif time <= (_on_tick(node.time, 2) if node.pending else node.time):
            node.pending = position
        else:
            self._jump(node)
            self._order(node, position, time)

    def finish(self) -> None:
        for node in self._nodes.values():
            self._jump(node)
        self._write(f"# Nodes: {len(self._nodes)}\n")

    def _jump(self, node: _Node) -> None:
        """Flies to the pending position in one tick, and rests for another, so as to be there."""
        if node.pending and math.dist(node.position, node.pending) > _LEAST_JUMP:
            self._order(node, node.pending, _on_tick(node.time, 1), f" ;{JUMP_MARK}")
            node.time = _on_tick(node.time, 1)
        node.pending = None

    def _order(self, node: _Node, position: Position, arrival: float, comment: str = "") -> None:
        if distance := math.dist(node.position, position):
            speed = distance / round(arrival - node.time, 9)  # as ns-3 will time it
            order = f"{node.name} setdest {position[0]} {position[1]} {speed}"
            self._write(f'$ns_ at {node.time} "{order}"{comment}\n')
        node.time, node.position = arrival, position
