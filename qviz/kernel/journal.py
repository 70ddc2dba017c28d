"""Rows of numbers, noted one at a time and read all at once."""

from __future__ import annotations

from array import array
from typing import Any

import numpy as np
from numpy.typing import NDArray

_FIRST_ROOM = 32


class Journal:
    """Each row is a time and three more numbers. Its room doubles as it is needed."""

    __slots__ = ("cells", "room", "store", "used")

    def __init__(self, rows: bytes = b"") -> None:
        self.used = len(rows) // 8
        self._move(rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return Journal, (self.rows().tobytes(),)

    def copy(self) -> Journal:
        return Journal(self.rows().tobytes())

    def _move(self, rows: bytes) -> None:
        self.room = max(1 << int(self.used).bit_length(), _FIRST_ROOM)
        cells = array("d", rows.ljust(8 * self.room, b"\0"))
        self.cells, self.store = cells, np.frombuffer(cells)  # two views of the same memory

    def note(self, time: float, first: float, second: float, third: float) -> int:
        """Returns how many rows there now are."""
        at = self.used
        if at == self.room:
            self._move(self.store.tobytes())
        self.cells[at] = time
        self.cells[at + 1] = first
        self.cells[at + 2] = second
        self.cells[at + 3] = third
        self.used = at = at + 4
        return at // 4

    def rows(self) -> NDArray[np.float64]:
        """A view, which holds only until the next row is noted."""
        return self.store[: self.used].reshape(-1, 4)

    def clear(self) -> None:
        self.used = 0
