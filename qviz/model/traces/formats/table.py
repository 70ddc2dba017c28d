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
from qviz.model.files.text_files import TextFile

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
    first_line = 1  # of the data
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
        parts = list(self.parts(wanted))
        if not sum(len(part.lines) for part in parts):
            raise ModelError("this file has no rows of numbers or dates")
        columns = {at: np.concatenate([part.columns.pop(at) for part in parts]) for at in wanted}
        faults = {line: why for part in parts for line, why in part.faults.items()}
        return Cells(np.concatenate([part.lines for part in parts]), columns, faults)

    def release(self) -> None:
        """Frees the file's contents, once its columns have been read."""

    def parts(self, wanted: Sequence[int]) -> Iterator[Cells]:
        """The columns, some rows at a time. A format may have a quicker way than through rows."""
        return (self.cells_in(batch, wanted) for batch in self.batches())

    def cells_in(self, batch: RowBatch, wanted: Sequence[int]) -> Cells:
        lines, rows = batch
        texts = {column: _texts(rows, column) for column in wanted}
        kept = texts[wanted[0]] != b""
        for at in np.flatnonzero(~kept).tolist():
            kept[at] = bool("".join(rows[at]).strip())
        columns = {column: cells[kept] for column, cells in texts.items()}
        return Cells(lines[kept], columns, self.faults_in(batch, wanted))


class LineTable(DataTable):
    """Text with a row on each line, so that each piece of it can be read by itself."""

    _text: TextFile

    def pieces(self) -> Iterator[str]:
        return self._text.pieces()

    def release(self) -> None:
        del self._text

    def rows_in(self, piece: str) -> list[Row]:
        """A row for each line, even a blank one."""
        raise NotImplementedError

    def split_at_once(self, piece: str, wanted: Sequence[int]) -> dict[int, Texts] | None:
        """A cell from every line for each column; or None, to have the piece read in rows."""
        return None

    def _numbered_pieces(self) -> Iterator[tuple[NDArray[np.int64], str]]:
        line = self.first_line
        for piece in filter(None, self.pieces()):
            count = piece.count("\n") + (not piece.endswith("\n"))
            yield np.arange(line, line + count), piece
            line += count

    def batches(self) -> Iterator[RowBatch]:
        return ((lines, self.rows_in(piece)) for lines, piece in self._numbered_pieces())

    def parts(self, wanted: Sequence[int]) -> Iterator[Cells]:
        for lines, piece in self._numbered_pieces():
            columns = self.split_at_once(piece, wanted)
            yield (
                Cells(lines, columns)
                if columns
                else self.cells_in((lines, self.rows_in(piece)), wanted)
            )


def _texts(rows: Sequence[Row], column: int) -> Texts:
    try:
        cells = list(map(itemgetter(column), rows))
    except IndexError:
        cells = [row[column] if column < len(row) else "" for row in rows]
    return texts_of(cells)


def texts_of(cells: list[str]) -> Texts:
    joined, width = "".join(cells), max(map(len, cells), default=0)
    if width <= LONGEST_CELL and joined.isascii() and "\0" not in joined:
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
