"""The movement files of ns-2 and of BonnMotion."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from qviz.model.errors import ModelError
from qviz.model.movement.paths import MAX_SAMPLES, SampleBuffer, finite

JUMP_MARK = "# qviz: instant"
"""Ends a `setdest` that stands for an instant move, such as a wrap."""

_COMMAND = re.compile(
    r'(?:\$ns_?\s+at\s+(?P<at>\S+)\s+"?\s*)?\\?\$node_\((?P<node>[^)]+)\)\s+'
    r'(?:set\s+(?P<axis>[XYZ])_\s+(?P<value>[^\s"]+)|setdest\s+(?P<to>[^"]+?))\s*"?\s*(?:;?\s*#.*)?',
    re.IGNORECASE,
)
_LONGEST_LEG = 1e30  # seconds
Waypoint = tuple[float, float, float]


def _each_line(lines: Iterable[str], read: Callable[[str], None]) -> None:
    for number, line in enumerate(lines, 1):
        try:
            read(line.strip())
        except ModelError as error:
            error.line = number
            raise


def read_ns2(lines: Iterable[str], samples: SampleBuffer) -> None:
    """Reads an ns-2 file. Every node is present from time 0 until the last of them stops."""
    homes: defaultdict[str, dict[str, float]] = defaultdict(dict)
    orders: defaultdict[str, list[tuple[float, str, list[float]]]] = defaultdict(list)
    count = 0

    def read(line: str) -> None:
        nonlocal count
        if not line or line.startswith("#") or "$god_" in line.lower():
            return
        found, count = _COMMAND.fullmatch(" ".join(line.split())), count + 1
        if found is None or (found["to"] and (not found["at"] or len(found["to"].split()) != 3)):
            raise ModelError(
                'expected $node_(0) set X_ 1.5, or $ns_ at 2 "$node_(0) setdest x y speed"'
            )
        values = [finite(text, "a value") for text in (found["to"] or found["value"]).split()]
        at = finite(found["at"], "the time") if found["at"] else None
        if count > MAX_SAMPLES:
            raise ModelError(f"a file may have {MAX_SAMPLES:,} samples")
        if min(at or 0, values[-1] if found["to"] else 0) < 0:
            raise ModelError("a time or a speed is negative")
        if at is None:
            homes[found["node"]][found["axis"].upper()] = values[0]
        elif found["to"] and line.endswith(JUMP_MARK):
            orders[found["node"]] += [(at, "X", values[:1]), (at, "Y", values[1:2])]
        else:
            orders[found["node"]].append((at, (found["axis"] or "").upper(), values))

    _each_line(lines, read)
    paths = {}
    for node in {**homes, **orders}:
        if not {"X", "Y"} <= homes[node].keys():
            raise ModelError(f"node {node} has no starting place: set its X_ and Y_")
        paths[node] = _follow((0.0, homes[node]["X"], homes[node]["Y"]), orders[node])
    end = max((path[-1][0] for path in paths.values()), default=0.0)
    samples.in_degrees = False
    for node, path in paths.items():
        for waypoint in (*path, (end, *path[-1][1:])):
            samples.add(node, *waypoint)


def _follow(home: Waypoint, orders: list[tuple[float, str, list[float]]]) -> list[Waypoint]:
    """The path that orders give. Each takes over from wherever the last has got to."""
    path = [home]
    for at, axis, values in sorted(orders, key=lambda order: order[0]):
        (end, x, y), (start, x0, y0) = path[-1], path[max(len(path) - 2, 0)]
        if at < end:
            path.pop()
            share = (at - start) / (end - start)
            x, y = x0 + (x - x0) * share, y0 + (y - y0) * share
        jumped = len(path) > 1 and path[-2][0] == path[-1][0] == at
        if path[-1][0] < at:
            path.append((at, x, y))
        if axis in ("X", "Y"):
            path[len(path) - jumped :] = [(at, values[0], y) if axis == "X" else (at, x, values[0])]
        elif not axis and values[2] and (distance := math.dist((x, y), values[:2])):
            if distance / values[2] > _LONGEST_LEG:
                raise ModelError(f"at a speed of {values[2]:g}, a node would never arrive")
            path.append((at + distance / values[2], values[0], values[1]))
    return path


def read_bonnmotion(lines: Iterable[str], samples: SampleBuffer) -> None:
    """Reads a line for each node: time, x, y, over and over. All stay until the last stops."""
    width = 3
    last: list[list[float]] = []

    def read(line: str) -> None:
        nonlocal width
        if not line or line.startswith("#"):
            width = 4 if line.upper().startswith("#3D") else width
            return
        numbers = [finite(text, "a value") for text in line.split()]
        if len(numbers) % width:
            raise ModelError(
                f"there are {len(numbers)} numbers, but a waypoint has {width}: time, x, y"
            )
        times = numbers[::width]
        if times != sorted(times):
            raise ModelError("the times of these waypoints run backwards")
        for at in range(0, len(numbers), width):
            samples.add(str(len(last)), *numbers[at : at + 3])
        last.append(numbers[-width:][:3])

    _each_line(lines, read)
    samples.in_degrees = False
    end = max((waypoint[0] for waypoint in last), default=0.0)
    for node, (_, x, y) in enumerate(last):
        samples.add(str(node), end, x, y)
