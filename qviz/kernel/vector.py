"""Floats that are quick to reach one at a time, and that NumPy can also take all at once."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray


class Vector:
    """A fixed number of floats, of which `cells` and `array` are two views."""

    __slots__ = ("array", "cells", "size")

    def __init__(self, size: int, first: bytes = b"") -> None:
        """It holds the floats in `first`, and then zeros."""
        memory = bytearray(8 * size)
        memory[: len(first)] = first
        self.size = size
        self.cells = memoryview(memory).cast("d")
        self.array: NDArray[np.float64] = np.frombuffer(memory)

    def __reduce__(self) -> tuple[Any, ...]:
        return Vector, (self.size, self.array.tobytes())

    def widened(self, size: int) -> Vector:
        return Vector(size, self.array.tobytes())
