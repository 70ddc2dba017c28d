"""Refuses a zipped workbook that would fill the memory, before the library opens it.

The library holds a sheet as one rectangle, so two cells that are far apart take much room.
"""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator

from qviz.model.errors import ModelError

MAX_UNPACKED, MAX_CELLS = 500_000_000, 10_000_000
_MOST_EXPANSION, _PIECE = 300, 2**22
_TOO_MANY_CELLS = f"a sheet of this workbook spans more than {MAX_CELLS:,} cells"
_TOO_LARGE = f"this workbook unpacks to more than {MAX_UNPACKED // 10**6} MB"
_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]++)(\d++)["'][^<>]*+(?<!/)>""")
_SHARED = re.compile(rb"""\st\s*=\s*["']s["'][^<>]*+>\s*<[\w:]*v>(\d{1,9})<""")
_ODS_TAG = re.compile(rb"<(?:\w+:)?(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*+)>")
_REPEATS = re.compile(rb"""-repeated\s*=\s*["'](\d{1,30})""")
_NO_SHEET = re.compile(r"^xl/(media|embeddings)/|\.bin$|sharedstrings", re.IGNORECASE)
_SPACES = re.compile(rb"""text:c\s*=\s*["'](\d{1,30})""")


def check_workbook(data: bytes) -> str:
    """Raises `ModelError` unless these bytes are a workbook of a fair size. Returns its kind."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as book:
            names, size = book.namelist(), sum(each.file_size for each in book.infolist())
            if size > MAX_UNPACKED:
                raise ModelError(_TOO_LARGE)
            if size > max(_MOST_EXPANSION * len(data), 10 * _PIECE):
                raise ModelError(f"this workbook expands more than {_MOST_EXPANSION} times")
            if "content.xml" in names:
                _check_ods(book)
                return "OpenDocument workbook"
            if any(name.lower().endswith("workbook.xml") for name in names):
                _check_xlsx(book)
                return "Excel workbook"
    except ModelError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError):
        raise ModelError("this workbook or zip file is damaged; was it cut short?") from None
    if "xl/workbook.bin" in names:
        raise ModelError("this is a binary Excel workbook; save it as .xlsx")
    raise ModelError("this is a zip file, but no workbook; unpack the table that it holds")


def _pieces(book: zipfile.ZipFile, name: str, closing: bytes) -> Iterator[bytes]:
    """A member's XML, cut just after a closing tag. One that lies about its size is refused."""
    rest = b""
    with book.open(name) as member:
        while piece := member.read(_PIECE):
            whole, tag, rest = (rest + piece).rpartition(closing)
            yield whole + tag
            if len(rest) > 4 * _PIECE:
                raise ModelError(_TOO_LARGE)
    yield rest


def _check_xlsx(book: zipfile.ZipFile) -> None:
    lengths, uses = list[int](), Counter[bytes]()  # of the strings that cells share
    for name in book.namelist():
        if name.lower().endswith("sharedstrings.xml"):
            for piece in _pieces(book, name, b"si>"):
                lengths += map(len, re.split(rb"</[\w:]*si>|<[\w:]*si/>", piece)[:-1])
    for name in (each for each in book.namelist() if not _NO_SHEET.search(each)):
        columns = rows = 0
        for piece in _pieces(book, name, b"c>"):
            if cells := _CELL.findall(piece):
                letters, numbers = zip(*cells, strict=True)
                columns = max(columns, *map(_column_number, set(letters)))
                rows = max(rows, *(int(number[:12]) for number in set(numbers)))
            if columns * rows > MAX_CELLS:
                raise ModelError(_TOO_MANY_CELLS)
            uses.update(_SHARED.findall(piece))
    if sum(n * lengths[int(at)] for at, n in uses.items() if int(at) < len(lengths)) > MAX_UNPACKED:
        raise ModelError(_TOO_LARGE)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters.upper()[:9][::-1]))


def _check_ods(book: zipfile.ZipFile) -> None:
    """Counts repeated rows and cells, but for the empty ones with which a sheet is padded."""
    row = column = columns = cells = sheet_cells = size = 0
    height = 1
    for piece in _pieces(book, "content.xml", b"table-row>"):
        tags = list(_ODS_TAG.finditer(piece))
        for tag, end in zip(tags, [*(each.start() for each in tags[1:]), len(piece)], strict=False):
            name, attributes = tag.groups()
            repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
            if name == b"table":
                row, columns, cells, sheet_cells = 0, 0, cells + sheet_cells, 0
            elif name == b"table-row":
                row, height, column = row + repeats, repeats, 0
            else:
                column += repeats
                if (
                    b"value" in attributes
                    or b"formula" in attributes
                    or not attributes.endswith(b"/")
                ):
                    spaces = sum(map(int, _SPACES.findall(piece, tag.end(), end)))
                    size += (end - tag.end() + spaces) * repeats * height
                    columns = max(columns, column)
                    sheet_cells = columns * row
            if cells + sheet_cells > MAX_CELLS or size > MAX_UNPACKED:
                raise ModelError(_TOO_LARGE if size > MAX_UNPACKED else _TOO_MANY_CELLS)
