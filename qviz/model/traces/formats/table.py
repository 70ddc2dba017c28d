"""A table in a file, whatever its format: headings, a sample, and whole columns on demand."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from operator import itemgetter
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from qviz.model.errors import ModelError, suggest

MAX_TRACE_BYTES = 200_000_000
MAX_TRACE_LINES = 5_000_000
LONGEST_CELL = 200
ROWS_SAMPLED, ROWS_A_BATCH = 500, 10_000

Row = Sequence[str]
Texts = NDArray[np.bytes_]
"""A column's cells, in UTF-8 and without the spaces around them."""
RowBatch = tuple[NDArray[np.int64], Sequence[Row]]
"""Some rows, after the number in the file of each."""


@dataclass
class Cells:
    """Some whole columns, by their index. `faults` says what is wrong with a row, by its line."""

    lines: NDArray[np.int64]
    columns: dict[int, Texts]
    faults: dict[int, str] = field(default_factory=dict)


class DataTable:
    """A table whose cells are still text. A format sets the attributes, and gives the rows."""

    format: str
    own_columns: ClassVar[Mapping[str, str]] = {}
    """The heading for each role, if the format fixes them. Its sizes are then in bytes."""
    by_position = True  # whether time and service may be taken for its first two columns
    row_word = "line"
    delimiter = ","
    sheets: Sequence[str] = ()

    def __init__(self, header: Sequence[str], sample: Sequence[Row]) -> None:
        self.header = [heading.strip() for heading in header]  # empty if there is none
        self.sample = [[cell.strip() for cell in row] for row in sample]
        self.width = max([len(header), *map(filled, self.sample)])
        self.notes: list[str] = []  # on what reading it left out

    def batches(self) -> Iterator[RowBatch]:
        raise NotImplementedError

    def faults_in(self, batch: RowBatch, wanted: Sequence[int]) -> dict[int, str]:
        """By line, why the wanted cells of a row cannot be trusted."""
        return {}

    def column(self, name: str | int) -> int:
        """The index of a column given by its heading, or by its number from 1."""
        if isinstance(name, int):
            return name - 1
        folded = [heading.casefold() for heading in self.header]
        if not self.header:
            raise ModelError(f"the file has no header, so give {name!r} as a column number from 1")
        if self.header.count(name) == 1:
            return self.header.index(name)
        if (matches := folded.count(name.strip().casefold())) != 1:
            hint = "Give its number instead." if matches else suggest(name, self.header)
            raise ModelError(
                f"there {'are two columns' if matches else 'is no column'} {name!r}. {hint}"
            )
        return folded.index(name.strip().casefold())

    def heading(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def name_of(self, column: int) -> str | int:
        """How a model names a column: by its heading, if that is its own, or else its number."""
        heading = self.heading(column)
        return heading if heading and self.header.count(heading) == 1 else column + 1

    def describe(self, column: int) -> str:
        heading = self.heading(column)[:60]
        return f"column {column + 1}" + (f" ({heading})" if heading else "")

    def sampled(self, column: int) -> list[str]:
        """The cells of a column in the first rows, but for empty ones."""
        return [row[column] for row in self.sample if column < len(row) and row[column]]

    def example(self, column: int, most: int) -> str:
        """A column's first cells, on one line of at most so many characters."""
        text = " ".join(" · ".join(self.sampled(column)[:8]).split())
        return text if len(text) <= most else f"{text[: most - 1]}…"

    def read(self, wanted: Sequence[int]) -> Cells:
        """Reads some columns whole. Blank rows are left out."""
        lines, faults = list[NDArray[np.int64]](), dict[int, str]()
        parts: dict[int, list[Texts]] = {column: [] for column in wanted}
        for numbers, rows in self.batches():
            texts = {column: _texts(rows, column) for column in parts}
            kept = texts[wanted[0]] != b""
            for at in np.flatnonzero(~kept).tolist():
                kept[at] = bool("".join(rows[at]).strip())
            faults |= self.faults_in((numbers, rows), wanted)
            lines.append(numbers[kept])
            for column, own in parts.items():
                own.append(texts[column][kept])
        if not sum(map(len, lines)):
            raise ModelError("this file has no rows of numbers or dates")
        columns = {column: np.concatenate(parts.pop(column)) for column in list(parts)}
        return Cells(np.concatenate(lines), columns, faults)


def _texts(rows: Sequence[Row], column: int) -> Texts:
    try:
        cells = list(map(itemgetter(column), rows))
    except IndexError:
        cells = [row[column] if column < len(row) else "" for row in rows]
    width = max(map(len, cells), default=0)
    if width <= LONGEST_CELL and (joined := "".join(cells)).isascii() and "\0" not in joined:
        return np.strings.strip(np.array(cells, f"S{width or 1}"))
    cut = (cell.strip().replace("\0", "�") for cell in cells)
    cut = (cell if len(cell) <= LONGEST_CELL else f"{cell[:LONGEST_CELL]}…" for cell in cut)
    return np.array([cell.encode(errors="replace") for cell in cut], "S")


def filled(cells: Row) -> int:
    """The number of cells, less the empty ones at the end."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return count


def in_batches(rows: Iterable[Row], first: int = 1) -> Iterator[RowBatch]:
    """Numbers rows that each take one line, and hands them out a few thousand at a time."""
    rows = iter(rows)
    while batch := list(islice(rows, ROWS_A_BATCH)):
        yield np.arange(first, first + len(batch)), batch
        first += len(batch)


def sample_of(batches: Iterator[RowBatch]) -> list[Row]:
    rows = (row for _, batch in batches for row in batch)
    return list(islice(filter(filled, rows), ROWS_SAMPLED))


def lines_of(pieces: Iterable[str]) -> Iterator[str]:
    """The lines in pieces of text, without their newlines."""
    return chain.from_iterable(piece.removesuffix("\n").split("\n") for piece in pieces)
