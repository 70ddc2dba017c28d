"""Arrivals that are listed rather than drawn."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Amount, Context, under
from qviz.model.traces.reading import TraceReading
from qviz.model.values.units import TIME


class PackedFloats(Sequence[float]):
    """Stands for a tuple of floats, in a quarter of the memory."""

    def __init__(self, packed: bytes) -> None:
        self._packed, self.values = packed, memoryview(packed).cast("d")

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]

    def __iter__(self) -> Iterator[float]:
        return iter(self.values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[np.float64]:
        return np.array(self.values, dtype, copy=copy)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, PackedFloats):
            return self._packed == other._packed
        return tuple(self) == other

    def __repr__(self) -> str:
        return repr(tuple(self))

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return PackedFloats, (self._packed,)


@dataclass(frozen=True)
class Arrivals:
    """Listed jobs, as columns in order of time. A column that was not given is None."""

    times: Sequence[float]
    services: Sequence[float] | None = None
    sizes: Sequence[float] | None = None
    classes: tuple[str, ...] | None = None
    path: Path | None = None
    priorities: tuple[int, ...] | None = None
    reading: TraceReading | None = field(default=None, compare=False)  # if it is from a file

    @cached_property
    def class_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.classes or ()))

    @cached_property
    def without_sizes(self) -> Arrivals:
        """The same jobs, for a source that gives them sizes of its own."""
        assert self.reading is not None
        uses = tuple(use for use in self.reading.uses if use.role != "size")
        doubts = tuple(doubt for doubt in self.reading.doubts if doubt.role != "size")
        return replace(self, sizes=None, reading=replace(self.reading, uses=uses, doubts=doubts))

    def __deepcopy__(self, memo: object) -> Arrivals:
        return self


def read_inline_jobs(value: object, context: Context) -> Arrivals:
    """Reads `[[arrival, service], ...]`, or arrival times alone."""
    if not isinstance(value, list | tuple):
        raise ModelError(f"expected [[arrival, service], …], not {quoted(value)}")
    rows = [under(index, _read_row, row, context) for index, row in enumerate(value)]
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise ModelError("give a service time for every job or for none", (index,))
    rows.sort(key=lambda row: row[0])
    times, *services = zip(*rows, strict=True) if rows else ((), ())
    return Arrivals(times, services[0] if services else None)


def _read_row(row: object, context: Context) -> list[float]:
    cells = row if isinstance(row, list | tuple) else [row]
    if len(cells) not in (1, 2):
        raise ModelError(f"expected [arrival, service], not {quoted(row)}")
    return [Amount(TIME).read(cell, context) for cell in cells]
