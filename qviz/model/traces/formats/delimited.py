"""Reads a table from text, as people and spreadsheets save it."""

from __future__ import annotations

import csv
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from qviz.model.errors import ModelError
from qviz.model.files.text_files import TextFile
from qviz.model.traces.formats.headers import MOST_ABOVE, find_header, numbered_rows
from qviz.model.traces.formats.splitting import Columns, split_evenly
from qviz.model.traces.formats.table import (
    ROWS_A_BATCH,
    ROWS_SAMPLED,
    Cells,
    DataTable,
    LineTable,
    Row,
    RowBatch,
    filled,
    in_batches,
    lines_of,
)

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "vertical bars", " ": "spaces"}
_COMMENT = re.compile(  # #DIV/0! is not one
    r"^(?:[^\S\n]*#(?![A-Z/0]+[!?]|N/A|#*[,;\t|]).*|```\w*)$", re.MULTILINE
)
_DECLARED = re.compile(r' *"?sep=(.)"? *(?=\n|$)', re.IGNORECASE)
_FIELDS = re.compile(r"(?im)^#fields[:\t]\s*(date time )?")  # the header of IIS's and Zeek's logs
_WIRESHARK = '"No.","'
_DATE_THEN_TIME = re.compile(r"(\d[-/.]\d+[-/.]\d+) +(?=\d+:\d)")
_AS_SPACES = str.maketrans(dict.fromkeys("\t\v\f\xa0\u202f\u2009\u3000", " "))
_UNCLOSED = "a quotation mark here is never closed"


class DelimitedTable(LineTable):
    """Text whose cells are set apart by one character. Blank lines and # comments are skipped."""

    def __init__(self, text: TextFile) -> None:
        self._text, self._quoted = text, text.has('"')
        declared = _DECLARED.match(next(text.pieces(), ""))
        tail = "".join(deque(filter(str.strip, self._pieces()), 2))[-(2**20) :].split("\n")
        last = list(islice(filter(str.strip, reversed(tail)), MOST_ABOVE))[::-1]
        self.delimiter = declared[1] if declared else _delimiter(last)
        if self.delimiter in '"\n':
            raise ModelError(f"cells cannot be set apart by {self.delimiter!r}", line=1)
        self._quotes_loosely = _is_packet_list(next(self._pieces(), ""))
        first = list(islice(numbered_rows(self.batches()), ROWS_SAMPLED + MOST_ABOVE))
        whole = len(first) < ROWS_SAMPLED + MOST_ABOVE
        ending = [row for _, row in first[-MOST_ABOVE:]] if whole else self._rows_alone(last)
        headings, self.first_line, self._usual_width = find_header(first, ending)
        super().__init__(headings, [row for line, row in first if line >= self.first_line])
        apart = _DELIMITERS.get(self.delimiter, repr(self.delimiter))
        self.format = f"text, set apart by {apart}" if self.width > 1 else "text"

    def _pieces(self) -> Iterator[str]:
        """The text, with comments made blank."""
        for at, piece in enumerate(self._text.pieces()):
            if not at:
                piece = piece[declared.end() :] if (declared := _DECLARED.match(piece)) else piece
                piece = _FIELDS.sub(lambda found: "datetime " * bool(found[1]), piece, 1)
            yield _COMMENT.sub("", piece) if "#" in piece or "```" in piece else piece

    def _lines(self, pieces: Iterable[str]) -> Iterator[str]:
        """Lines for the CSV reader, each with its newline."""
        if self.delimiter == " ":
            pieces = (_with_dates_joined(piece.translate(_AS_SPACES)) for piece in pieces)
        ended = (piece if piece.endswith("\n") else f"{piece}\n" for piece in pieces)
        return chain.from_iterable(map(io.StringIO, ended))

    def _rows_alone(self, lines: list[str]) -> list[Row]:
        """Splits each of some lines by itself, since they may begin within a quoted cell."""
        try:
            return [next(self._reader([line]), []) for line in self._lines(lines)]
        except csv.Error:
            raise ModelError(_UNCLOSED) from None

    def _reader(self, lines: Iterable[str]) -> Any:
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)

    def pieces(self) -> Iterator[str]:
        """The text from the first line of data on."""
        above = self.first_line - 1
        for piece in self._pieces():
            *passed, rest = piece.split("\n", above)
            above -= len(passed)
            yield "" if above else rest

    def rows_in(self, piece: str) -> list[Row]:
        try:
            return list(self._reader(self._lines([piece])))
        except csv.Error:
            raise ModelError("a cell in this file is far too long for a table's") from None

    def split_at_once(self, piece: str, wanted: Sequence[int]) -> Columns | None:
        if not self.delimiter.isascii() or (self.delimiter == " " and not piece.isascii()):
            return None
        piece = _with_dates_joined(piece) if self.delimiter == " " else piece
        return split_evenly(piece, self.delimiter, self._usual_width, wanted)

    def parts(self, wanted: Sequence[int]) -> Iterator[Cells]:
        return DataTable.parts(self, wanted) if self._quoted else super().parts(wanted)

    def batches(self) -> Iterator[RowBatch]:
        """Reads all the text with one reader, since a quoted cell may have several lines."""
        first = self.first_line
        if self._quotes_loosely:
            lines = lines_of(self._pieces())
            commas = (top := next(lines)).count('","')
            rows = (line[1:-1].split('","', commas) for line in chain([top], lines))
            yield from in_batches(islice(rows, first - 1, None), first)
            return
        reader = self._reader(islice(self._lines(self._pieces()), first - 1, None))
        while True:
            line, rows_read = first + reader.line_num, list[Row]()
            try:
                rows_read.extend(islice(reader, ROWS_A_BATCH))
            except csv.Error:
                line += sum(1 + "".join(row).count("\n") for row in rows_read)
                raise ModelError(_UNCLOSED, line=line) from None
            if not rows_read:
                return
            plain = first + reader.line_num - line == len(rows_read) and "\n" not in "".join(
                rows_read[-1]
            )
            numbers = (
                range(line, line + len(rows_read)) if plain else self._numbered(rows_read, line)
            )
            yield np.fromiter(numbers, np.int64, len(rows_read)), rows_read

    def _numbered(self, rows: Sequence[Row], line: int) -> Iterator[int]:
        """The line at which each row begins, where some have a quoted cell of several lines."""
        for row in rows:
            broken = [cell.strip() for cell in row if "\n" in cell.strip()]
            if any(cell.count("\n") > 3 or self.delimiter in cell for cell in broken):
                raise ModelError(_UNCLOSED, line=line)
            yield line
            line += 1 + "".join(row).count("\n")

    def faults_in(self, batch: RowBatch, wanted: Sequence[int]) -> dict[int, str]:
        """A row with too many cells is at fault only if a wanted one may be split or moved."""
        (lines, rows), width = batch, self._usual_width
        if max(map(len, rows)) <= width:
            return {}
        commas, last = self.delimiter == ",", max(wanted)
        after_words = any(
            re.search(r"[^\W\dT]", cell)
            for at in range(last)
            if at not in wanted
            for cell in self.sampled(at)[:5]
        )

        def is_doubtful(row: Row) -> bool:
            split = commas and last >= width - 1 and row[width].strip()[:1].isdigit()
            return (
                after_words
                or split
                or (commas and last > 0 and all(c.strip().isdigit() for c in row))
            )

        return {
            int(line): f"this row has {filled(row)} columns, where the others have {width}"
            + "; write numbers with a decimal point" * (commas and not after_words)
            for line, row in zip(lines, rows, strict=True)
            if len(row) > width and filled(row) > width and is_doubtful(row)
        }


def _with_dates_joined(text: str) -> str:
    """Joins each date to the time after it, so that the space between them splits no cell."""
    return _DATE_THEN_TIME.sub(r"\1T", text) if ":" in text else text


def _delimiter(last: list[str]) -> str:
    """The first delimiter that most of the last lines have outside quotes; else a space."""
    sample = [re.sub('"[^"]*"', "", line).strip(" ") for line in last]
    for delimiter in _DELIMITERS:
        if 2 * sum(delimiter in line for line in sample) > len(sample):
            spaced = delimiter == "," and all(
                re.fullmatch(r"\d+,\d+( +\d+,\d+)+", s) for s in sample[1:]
            )
            return " " if spaced and len(sample) > 1 else delimiter
    return " "


def _is_packet_list(text: str) -> bool:
    """Whether it is Wireshark's export, whose versions differ over quotation marks in a cell."""
    return text.startswith(_WIRESHARK) and all(
        line[0] == line[-1] == '"' for line in text.split("\n") if line
    )
