"""Which cells of a field are in sight, and where they are drawn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qviz.gui.canvas.geometry import Box
from qviz.model.model import Model
from qviz.model.movement.grid import Grid
from qviz.model.schema import CellularSpec
from qviz.stats.bins import Floats

_ROWS, _COLUMNS = 2, 4
_MOST_SHOWN_WHOLE = 12


def close_ups(model: Model) -> list[CellularSpec]:
    """The fields that start in close-up: those with calls in many cells, and no map of streets."""
    fields = ((n, spec) for n, spec in model.nodes.items() if isinstance(spec, CellularSpec))
    return [
        s
        for n, s in fields
        if s.grid.count > _MOST_SHOWN_WHOLE and has_calls(model, n) and not s.paths
    ]


def has_calls(model: Model, name: str) -> bool:
    idle = getattr(model.nodes[name], "idle", None)
    return bool(idle) or any(traffic.origin != name for traffic in model.traffic(name))


class CellView:
    """A block of a field's cells, or all of them, fitted into some `room`."""

    def __init__(self, grid: Grid, room: tuple[float, float], *, close: bool) -> None:
        self.grid, self.close = grid, close
        rows, columns = min(grid.rows, _ROWS), min(grid.columns, _COLUMNS)
        self.block = replace(grid, rows=rows, columns=columns) if close else grid
        self.scale = min(side / metres for side, metres in zip(room, self.block.size, strict=True))
        width, height = (metres * self.scale for metres in self.block.size)
        self.box = Box(0, -height / 2, width, height / 2)
        self.reach = grid.apothem * self.scale  # from a cell's centre to its side
        self.centre_on(grid.rows // 2 * grid.columns + grid.columns // 2)

    def take_in(self, cells: Sequence[int]) -> None:
        """Moves, if need be, to show these cells; or only the first, if they are too far apart."""
        if not set(cells) <= set(self.cells):
            for centre in (*cells, cells[0]):
                self.centre_on(centre)
                if set(cells) <= set(self.cells):
                    break

    def centre_on(self, cell: int) -> None:
        grid, block, (row, column) = self.grid, self.block, divmod(cell, self.grid.columns)
        top = min(max(row - block.rows // 2, 0), grid.rows - block.rows)
        left = min(max(column - block.columns // 2, 0), grid.columns - block.columns)
        self.cells = [
            (top + r) * grid.columns + left + c
            for r in range(block.rows)
            for c in range(block.columns)
        ]
        centres = grid.centres[self.cells]
        self._middle = (centres.min(axis=0) + centres.max(axis=0)) / 2
        self.centres = self.drawn(centres)
        rim = grid.corners * (self.scale, -self.scale) * (1 - min(1.2 / self.reach, 0.1))
        self.outlines = [[(x, y) for x, y in (centre + rim).tolist()] for centre in self.centres]

    def drawn(self, metres: Floats) -> Floats:
        """Converts positions in the field to the figure's coordinates."""
        return np.asarray((metres - self._middle) * (self.scale, -self.scale) + self.box.centre)
