"""A sheet of an Excel or OpenDocument workbook."""

from __future__ import annotations

import datetime
import io
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from qviz.model.errors import ModelError, quoted, suggest
from qviz.model.files.text_files import opened
from qviz.model.traces.formats.headers import MOST_ABOVE, find_header, numbered_rows
from qviz.model.traces.formats.table import (
    MAX_TRACE_BYTES,
    ROWS_SAMPLED,
    DataTable,
    RowBatch,
    in_batches,
)
from qviz.model.traces.formats.workbook_limits import check_workbook

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def _text(value: object) -> str:
    """A cell's value, written as a text file would have it."""
    if isinstance(value, float):
        return f"{value:.15g}" if abs(value) < 1e15 else f"{value:.0f}"  # a workbook's precision
    if isinstance(value, datetime.timedelta) and value.days >= 0:
        minutes, seconds = divmod(value.days * 86_400 + value.seconds, 60)
        return (
            f"{minutes // 60}:{minutes % 60:02}:{seconds:02}.{value.microseconds:06}".removesuffix(
                ".000000"
            )
        )
    return unicodedata.normalize("NFC", value) if isinstance(value, str) else str(value)


class NoDataInSheet(ModelError):
    """A sheet that holds no table. `sheets` are the workbook's, for another to be chosen."""

    sheets: Sequence[str] = ()


class Workbook(DataTable):
    """One sheet: that with a given name or number, or else the first."""

    row_word = "row"

    def __init__(self, path: Path, sheet: str | int | None) -> None:
        with opened(path) as stream:
            data = stream.read(MAX_TRACE_BYTES + 1)
        if len(data) > MAX_TRACE_BYTES:
            raise ModelError(f"the file is larger than {MAX_TRACE_BYTES // 10**6} MB")
        kind = check_workbook(data) if data.startswith(ZIP) else "Excel workbook"
        with _as_our_error():
            self._sheet, name = self._open(data, sheet)
        self.format, self._first_row = f"{kind}, sheet {quoted(name)}", 1
        first = list(islice(numbered_rows(self.batches()), ROWS_SAMPLED + MOST_ABOVE))
        try:
            headings, self._first_row, _ = find_header(
                first, [row for _, row in first[-MOST_ABOVE:]]
            )
        except ModelError as error:
            others = ", ".join(quoted(each) for each in self.sheets[:10] if each != name)
            error.cause += f" in the sheet {quoted(name)}. Set sheet to another: {others}" * bool(
                others
            )
            refusal = NoDataInSheet(error.cause, line=error.line)
            refusal.sheets = self.sheets
            raise refusal from None
        super().__init__(headings, [row for line, row in first if line >= self._first_row])

    def _open(self, data: bytes, sheet: str | int | None) -> tuple[Any, str]:
        from python_calamine import CalamineWorkbook

        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets = names = book.sheet_names
        if isinstance(sheet, str):
            alike = (
                name for name in [*names] if name.strip().casefold() == sheet.strip().casefold()
            )
            if (name := sheet if sheet in names else next(alike, None)) is None:
                raise ModelError(f"there is no sheet {sheet!r}. {suggest(sheet, names)}")
        elif (sheet or 1) > len(names):
            raise ModelError(f"there is no sheet {sheet or 1}: it has {len(names)}")
        else:
            name = names[(sheet or 1) - 1]
        return book.get_sheet_by_name(name), name

    def batches(self) -> Iterator[RowBatch]:
        if self._sheet.start is not None:
            with _as_our_error():
                rows = islice(self._sheet.iter_rows(), self._first_row - 1, None)
                yield from in_batches((list(map(_text, row)) for row in rows), self._first_row)


@contextmanager
def _as_our_error() -> Iterator[None]:
    """Reports whatever the library raises, of which a panic in its Rust is not an `Exception`."""
    try:
        yield
    except (ModelError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:
        locked = "password" in str(error).lower()
        cause = (
            "has a password; save a copy without one" if locked else "is damaged, or is no workbook"
        )
        raise ModelError(f"this file {cause}") from None
