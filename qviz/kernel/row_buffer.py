# cython: boundscheck=False, wraparound=False, initializedcheck=False, nonecheck=False
"""Rows of three numbers, appended one at a time and read all at once."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qviz.kernel.vector import Vector


class RowBuffer:
    """A growing table of floats with three columns."""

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
        """The rows so far, as a view that holds only until the next is appended."""
        return self.room.array[: self.used].reshape(-1, 3)

    def clear(self) -> None:
        self.used = 0
