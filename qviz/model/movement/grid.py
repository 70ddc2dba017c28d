"""The geometry of a field of hexagonal or square cells, in metres, with y pointing north."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
WALL = -1
_ROOT_3 = math.sqrt(3)


@dataclass(frozen=True)
class Grid:
    """A field of cells in rows and columns. It has no margin, so every cell has the same area.

    Cells count along each row from the north-west. Hexagons stand on a corner, `radius` from
    their centre, and every second row is shifted east. A square's side is twice its `radius`.
    """

    hexagonal: bool
    rows: int
    columns: int
    radius: float
    wraps: bool = False

    def __deepcopy__(self, memo: object) -> Grid:
        return self

    @property
    def count(self) -> int:
        return self.rows * self.columns

    @property
    def sides(self) -> int:
        return 6 if self.hexagonal else 4

    @cached_property
    def apothem(self) -> float:
        return self.radius * _ROOT_3 / 2 if self.hexagonal else self.radius

    @property
    def row_pitch(self) -> float:
        return self.radius * (1.5 if self.hexagonal else 2)

    @property
    def _shift(self) -> float:
        return self.apothem if self.hexagonal and self.rows > 1 else 0.0

    @property
    def size(self) -> tuple[float, float]:
        """The size of the rectangle round the field, whose south-west corner is the origin."""
        width = 2 * self.apothem * self.columns + self._shift
        return width, 2 * self.radius + self.row_pitch * (self.rows - 1)

    @property
    def inner(self) -> tuple[float, float]:
        """The size of a rectangle about the same centre that lies wholly inside the field."""
        width, height = self.size
        return width - 2 * self._shift, height - self.radius * self.hexagonal

    @cached_property
    def centres(self) -> Floats:
        row, column = np.divmod(np.arange(self.count), self.columns)
        x = self.apothem * (1 + 2 * column) + self._shift * (row % 2)
        return np.column_stack([x, self.size[1] - self.radius - self.row_pitch * row])

    @cached_property
    def normals(self) -> Floats:
        """The unit vector outward from each side, anticlockwise from the east."""
        angles = np.arange(self.sides) * math.tau / self.sides
        return np.column_stack([np.cos(angles), np.sin(angles)]).round(15)

    @cached_property
    def corners(self) -> Floats:
        """The corners of a cell, relative to its centre."""
        angles = (np.arange(self.sides) + 0.5) * math.tau / self.sides
        reach = self.apothem / math.cos(math.pi / self.sides)
        return np.asarray(reach * np.column_stack([np.cos(angles), np.sin(angles)]))

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """For each cell, what lies beyond each side: a cell, or `WALL`."""
        table = []
        for row, column in (divmod(cell, self.columns) for cell in range(self.count)):
            east = row % 2
            steps = [(0, 1), (-1, 0), (0, -1), (1, 0)]
            if self.hexagonal:
                steps = [(0, 1), (-1, east), (-1, east - 1), (0, -1), (1, east - 1), (1, east)]
            table.append([self._cell(row + down, column + across) for down, across in steps])
        return table

    def _cell(self, row: int, column: int) -> int:
        if self.wraps or (0 <= row < self.rows and 0 <= column < self.columns):
            return row % self.rows * self.columns + column % self.columns
        return WALL

    def cell_at(self, x: float, y: float) -> int:
        return int(((self.centres - (x, y)) ** 2).sum(axis=1).argmin())

    def point_in_a_cell(self, u: float, v: float, w: float) -> tuple[float, float]:
        """A uniform point about a cell's centre, from three uniform numbers."""
        if u + v > 1:
            u, v = 1 - u, 1 - v
        side = int(w * self.sides)
        x, y = u * self.corners[side] + v * self.corners[side - 1]
        return float(x), float(y)


def covering(
    hexagonal: bool,
    extent: tuple[float, float],
    rows: int | None,
    columns: int | None,
    radius: float | None,
) -> Grid:
    """Cells fitted round a rectangle: whatever is not given is chosen to cover it."""
    width, height = (max(side, 1.0) * 1.02 for side in extent)

    def radius_for(rows: int, columns: int) -> float:
        across, down = Grid(hexagonal, rows, columns, 1.0).inner
        return max(width / across, height / down)

    if radius is None and rows and columns:
        return Grid(hexagonal, rows, columns, radius_for(rows, columns))
    if radius is None:
        shapes = [
            (rows or r, columns or c) for r in range(1, 21) for c in range(1, 21) if r * c <= 20
        ]
        best = min(shapes, key=lambda shape: (round(radius_for(*shape), 6), shape[0] * shape[1]))
        return Grid(hexagonal, *best, radius_for(*best))
    one = Grid(hexagonal, 1, 1, radius)
    rows = rows or 1 + max(math.ceil((height - one.inner[1]) / one.row_pitch), 0)
    shift = one.apothem * (hexagonal and rows > 1)
    return Grid(hexagonal, rows, columns or math.ceil((width + shift) / (2 * one.apothem)), radius)
