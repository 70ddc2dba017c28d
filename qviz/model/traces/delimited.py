"""Reads a table from text, as people and spreadsheets save it."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from qviz.model.errors import ModelError, suggest
from qviz.model.traces.value_parsing import is_date_time

_DELIMITERS = ("\t", ";", ",", "|")
_ROWS_SAMPLED = 60
_NUMBER_LIKE = re.compile(r"[-+−.,']*\d[-+\d\s.,:'’/eT]*|nan|inf", re.IGNORECASE)
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A|#*[,;\t|])|```\w*$")  # #DIV/0! is not one
_WIRESHARK = '"No.","'
_DATE_THEN_TIME = re.compile(r"(\d[-/.]\d+[-/.]\d+) +(?=\d+:\d)")


class TextRow(NamedTuple):
    """The cells of one row, and its line in the file."""

    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class TextTable:
    """A table whose cells are still text."""

    header: list[str]  # empty if there is none
    rows: list[TextRow]
    delimiter: str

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

    def describe(self, column: int) -> str:
        heading = self.header[column] if column < len(self.header) else ""
        return f"column {column + 1}" + (f" ({heading})" if heading else "")


def read_text_table(text: str) -> TextTable:
    """Splits text into a table, passing over blank lines, # comments and titles above a header.

    Every other line is a row: one that does not fit is an error, and is never dropped.
    """
    lines = ["" if _COMMENT.match(line) else line for line in text.split("\n")]
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE)
    if declared:
        lines[0] = ""
    delimiter = declared[1] if declared else _delimiter(lines)
    rows = list(_packets(lines) if _is_packet_list(lines) else _rows(lines, delimiter))
    widths = Counter(_filled(row.cells) for row in rows[-_ROWS_SAMPLED:])
    usual = max(widths, key=lambda width: (widths[width], width), default=0)
    first = _first_of_data(rows, usual)
    header = list(rows[first - 1].cells) if first else []
    for above in rows[: max(first - 1, 0)]:
        if _filled(above.cells) >= max(_filled(header), 2) or usual == 1:
            raise ModelError("this row holds no number or date", line=rows[first - 1].line)
    if _filled(header) == 1 < usual:
        header = []  # only a title
    rows = rows[first:]
    width = max(len(header), usual) if header else usual
    for row in rows:
        if len(row.cells) > width and _filled(row.cells) > width:
            raise ModelError(
                f"this row has {_filled(row.cells)} columns, where the others have {width}"
                + ("; write numbers with a decimal point" if delimiter == "," else ""),
                line=row.line,
            )
    return TextTable(header, rows, delimiter)


def _filled(cells: Sequence[str]) -> int:
    """The number of cells, less the empty ones at the end."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count


def _first_of_data(rows: list[TextRow], usual: int) -> int:
    """The index of the first row of data.

    A heading such as 95th is not a number. A lone cell that starts like one is a short row, unless
    a header follows it: then it is a title, such as "2024 calls".
    """
    short = None
    for index, (_, cells) in enumerate(rows):
        if _filled(cells) == 1 < usual:
            if short is None and cells[0][:1].isdigit():
                short = index
        elif any(_NUMBER_LIKE.fullmatch(cell) or is_date_time(cell) for cell in cells):
            return index if short is None else short
        elif index > _ROWS_SAMPLED:
            raise ModelError("this row holds no number or date", line=rows[index].line)
        else:
            short = None
    return len(rows) if short is None else short


def _delimiter(lines: list[str]) -> str:
    """The first delimiter that most of the last lines have outside quotes; else a space."""
    last = list(islice(filter(str.strip, reversed(lines)), _ROWS_SAMPLED))
    sample = [re.sub('"[^"]*"', "", line).strip(" ") for line in reversed(last)]
    for delimiter in _DELIMITERS:
        if 2 * sum(delimiter in line for line in sample) > len(sample):
            spaced = delimiter == "," and all(
                re.fullmatch(r"\d+,\d+( +\d+,\d+)+", s) for s in sample[1:]
            )
            return " " if spaced and len(sample) > 1 else delimiter
    return " "


def _is_packet_list(lines: list[str]) -> bool:
    return lines[0].startswith(_WIRESHARK) and all(
        line[0] == line[-1] == '"' for line in lines if line
    )


def _packets(lines: list[str]) -> Iterator[TextRow]:
    """The rows of a Wireshark export, whose versions differ over quotation marks in a cell."""
    commas = lines[0].count('","')
    for number, line in enumerate(lines, 1):
        if any(cells := tuple(map(str.strip, line[1:-1].split('","', commas)))):
            yield TextRow(number, cells)


def _rows(lines: list[str], delimiter: str) -> Iterator[TextRow]:
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
        lines = [_DATE_THEN_TIME.sub(r"\1T", line) if ":" in line else line for line in lines]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for read in reader:
            if any(cells := tuple(map(str.strip, read))):
                if (reader.line_num > line or line == len(lines)) and any(
                    cell.count("\n") > 3 or ("\n" in cell and delimiter in cell) for cell in cells
                ):
                    raise ModelError("a quotation mark here is never closed", line=line)
                yield TextRow(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise ModelError("a quotation mark here is never closed", line=line) from None
