"""Recorded paths, and gathering them from a file's samples."""

from __future__ import annotations

import math
from array import array
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from qviz.model.errors import ModelError, quoted
from qviz.model.movement.grid import Floats
from qviz.model.traces.cells.value_parsing import UNIX_TIMES_FROM
from qviz.model.values.display import instant

MAX_SAMPLES = 20_000_000
MAX_MOBILES = 100_000
_LATE = 60.0
_JUMP = 1e-3  # seconds for a move that a file gives as instant
_EQUATOR, _FLATTENING = 6_378_137.0, 1 / 298.257223563  # WGS 84


@dataclass(frozen=True, eq=False)
class Paths:
    """Recorded paths, by order of appearance. Each is straight from sample to sample."""

    names: tuple[str, ...]
    starts: NDArray[np.intp]  # where each one's samples begin, and then where the last one's end
    times: Floats
    positions: Floats  # in metres, about the centre of them all
    path: Path
    jumps: int
    format: str
    in_degrees: bool  # as the file had them

    def __deepcopy__(self, memo: object) -> Paths:
        return self

    @property
    def extent(self) -> tuple[float, float]:
        width, height = np.ptp(self.positions, axis=0)
        return float(width), float(height)

    @property
    def typical_speed(self) -> float:
        distance = float(self._legs(np.hypot(*np.diff(self.positions, axis=0).T)).sum())
        return distance / (float(self._legs(np.diff(self.times)).sum()) or 1.0)

    @cached_property
    def late_start(self) -> float:
        """When the first mobile appears, if that is well after time 0; and otherwise 0."""
        return first if (first := float(self.times.min())) >= _LATE else 0.0

    def cautions(self) -> list[str]:
        name, found = self.path.name, []
        if self.jumps:
            found.append(
                f"{name} has {self.jumps:,} instant moves, such as wraps. Each is played as a "
                "flight of 1 ms or less, which counts toward speed and crossings."
            )
        if self.times.max() == self.times.min():
            found.append(f"Nothing in {name} ever moves, so its mobiles leave at once.")
        return found

    def cautions_on_start(self, node: str, warmup: float | None, until: float | None) -> list[str]:
        """What a late start means for a run with this warm-up and end."""
        if not self.late_start or (warmup or 0.0) > self.late_start:
            return []
        late = f"Nobody appears in {node!r} until {instant(self.late_start)}"
        if until is not None and until <= self.late_start:
            return [f"{late}, and the run has ended by then. Times count from the file's own 0."]
        if warmup == self.late_start:
            return [f"{late}, so statistics begin then."]
        return [f"{late}. Averages over time include that empty stretch, unless warmup ends then."]

    def _legs(self, steps: Floats) -> Floats:
        return np.delete(steps, self.starts[1:-1] - 1)


class SampleBuffer:
    """Gathers positions as a file is read, and then sorts them into `Paths`."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self.columns = array("d")  # mobile, time, x, y, speed
        self.in_degrees: bool | None = None
        self.format = ""

    def add(self, name: str, time: float, x: float, y: float, speed: float = math.nan) -> None:
        if time < 0:
            raise ModelError(f"the time, {time:g}, is negative")
        number = self.numbers.setdefault(name, len(self.numbers))
        if number >= MAX_MOBILES or len(self.columns) >= 5 * MAX_SAMPLES:
            raise ModelError(f"a file may have {MAX_MOBILES:,} mobiles and {MAX_SAMPLES:,} samples")
        self.columns.extend((number, time, x, y, speed))

    def paths(self, path: Path, in_degrees: bool | None) -> Paths:
        if not self.numbers:
            raise ModelError("this file has no vehicles, persons or nodes")
        table = np.frombuffer(self.columns).reshape(-1, 5)
        appears = np.full(len(self.numbers), np.inf)
        mobiles = table[:, 0].astype(np.intp)
        np.minimum.at(appears, mobiles, table[:, 1])
        names = list(self.numbers)
        order = sorted(range(len(names)), key=lambda mobile: (appears[mobile], names[mobile]))
        ranks = np.argsort(order)[mobiles]
        rows = np.lexsort((table[:, 1], ranks))
        table, ranks = table[rows], ranks[rows]
        same = np.append(False, np.diff(ranks) == 0)
        kept = ~(same & np.append(False, ~np.diff(table[:, 1:4], axis=0).any(axis=1)))
        table, ranks, same = table[kept], ranks[kept], same[kept]
        times, positions = table[:, 1].copy(), table[:, 2:4]
        times -= times.min() if times.min() >= UNIX_TIMES_FROM else 0
        jumps = np.flatnonzero(same[1:] & (np.diff(times) <= 0)) + 1
        for row in jumps:
            following = times[row + 1] if row + 1 < len(times) and same[row + 1] else np.inf
            room = following - times[row - 1]
            times[row] = times[row - 1] + (min(_JUMP, room / 2) if room > 0 else 1e-9)
        in_degrees = self.in_degrees if in_degrees is None else in_degrees
        if in_degrees := _looks_like_degrees(table, same) if in_degrees is None else in_degrees:
            positions = _projected(positions)
        positions = positions - (positions.min(axis=0) + positions.max(axis=0)) / 2
        starts = np.append(np.flatnonzero(~same), len(times))
        ordered = tuple(names[mobile] for mobile in order)
        return Paths(
            ordered, starts, times, positions, path, len(jumps), self.format, bool(in_degrees)
        )


def _looks_like_degrees(table: Floats, same: NDArray[np.bool_]) -> bool:
    """Whether x and y are degrees, which move some 100,000 times less than the speeds say."""
    if (np.abs(table[:, 2:4]) > (180, 90)).any():
        return False
    steps = np.diff(table, axis=0)[same[1:]]
    expected = float(np.nansum(table[1:, 4][same[1:]] * steps[:, 1]))
    moved = float(np.hypot(steps[:, 2], steps[:, 3]).sum())
    if expected:
        return moved < 0.001 * expected
    return bool(0 < np.ptp(table[:, 2:4], axis=0).max() < 0.5)


def _projected(degrees: Floats) -> Floats:
    """Degrees as metres, flat about the middle latitude: true to well under 1 % across a city."""
    if (np.abs(degrees) > (360, 90)).any():
        raise ModelError("x and y are not longitude and latitude; remove geo = true")
    angles = np.radians(degrees)
    angles[:, 0] = (angles[:, 0] - angles[0, 0] + math.pi) % math.tau - math.pi
    middle = (angles[:, 1].min() + angles[:, 1].max()) / 2
    squared = _FLATTENING * (2 - _FLATTENING)
    w = 1 - squared * math.sin(middle) ** 2
    radii = np.array([math.cos(middle) / math.sqrt(w), (1 - squared) / w**1.5])
    return np.asarray(angles * _EQUATOR * radii)


def finite(text: str | None, what: str) -> float:
    try:
        value = float(text or "")
    except ValueError:
        value = math.nan
    if not abs(value) < 1e15:
        raise ModelError(
            f"{what}: {quoted(text)} is not a number" if text else f"{what} is missing"
        )
    return value
