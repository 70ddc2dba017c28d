"""Rows of three numbers, noted one at a time and read all at once."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qviz.kernel.vector import Vector


class RowBuffer:
    __slots__ = ("room", "used")

    def __init__(self, rows: bytes = b"") -> None:
        self.used = len(rows) // 8
        self.room = Vector(self.used + 3, rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return RowBuffer, (self.rows().tobytes(),)

    def __len__(self) -> int:
        return self.used // 3

    def copy(self) -> RowBuffer:
        return RowBuffer(self.rows().tobytes())

    def append(self, first: float, second: float, third: float) -> None:
        room, at = self.room, self.used
        if at == room.size:
            self.room = room = room.widened(4 * at)
        room.cells[at] = first
        room.cells[at + 1] = second
        room.cells[at + 2] = third
        self.used = at + 3

    def rows(self) -> NDArray[np.float64]:
        """A view, which holds only until the next row is noted."""
        return self.room.array[: self.used].reshape(-1, 3)

    def clear(self) -> None:
        self.used = 0
