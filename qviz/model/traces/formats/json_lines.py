"""JSON lines: one object to a line. Each key is a column, and a nested key is `outer.inner`."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from operator import itemgetter
from typing import Any

from qviz.model.files.text_files import TextFile
from qviz.model.traces.formats.table import (
    ROWS_SAMPLED,
    LineTable,
    Row,
    RowBatch,
    Texts,
    lines_of,
    sample_of,
    texts_of,
)

_DEEPEST, _MOST_KEYS = 4, 200
_BROKEN = ("?",)  # the row of a line that is no object
_decode = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str).raw_decode


def _flat(entry: dict[str, Any], prefix: str = "", depth: int = 1) -> dict[str, str]:
    """An object's values as text. Numbers keep every digit, and lists are left out."""
    flat: dict[str, str] = {}
    for key, value in entry.items():
        if isinstance(value, str):
            flat[prefix + key] = value
        elif isinstance(value, dict) and depth < _DEEPEST:
            flat |= _flat(value, f"{prefix}{key}.", depth + 1)
        elif isinstance(value, bool):
            flat[prefix + key] = str(value).lower()
    return flat


def _object_in(line: str) -> dict[str, str] | None:
    """A line's object. It may have the comma or a bracket of a list that is written a line each."""
    line = line.strip().removeprefix("[").removesuffix("]").strip(", ")
    if not line or line.startswith(("#", "//", "```")):
        return {}
    try:
        entry, end = _decode(line)
    except (ValueError, RecursionError):
        return None
    return _flat(entry) if isinstance(entry, dict) and end == len(line) else None


class JsonLines(LineTable):
    """Its columns are the keys of its first objects."""

    format = "JSON lines"
    by_position = False

    def __init__(self, text: TextFile) -> None:
        self._text = text
        objects = islice(filter(None, map(_object_in, lines_of(text.pieces()))), 20 * ROWS_SAMPLED)
        self._keys = list(dict.fromkeys(key for each in objects for key in each))[:_MOST_KEYS]
        headings = [key.encode(errors="replace").decode() for key in self._keys]
        super().__init__(headings, [row for row in sample_of(self.batches()) if row is not _BROKEN])

    @classmethod
    def recognises(cls, lines: Sequence[str]) -> bool:
        return 2 * sum(bool(_object_in(line)) for line in lines) >= max(len(lines) - 2, 1)

    def _row_of(self, line: str) -> Row:
        if (entry := _object_in(line)) is None:
            return _BROKEN
        return [entry.get(key, "") for key in self._keys]

    def rows_in(self, piece: str) -> list[Row]:
        return list(map(self._row_of, lines_of([piece])))

    def split_at_once(self, piece: str, wanted: Sequence[int]) -> dict[int, Texts] | None:
        """Reads the lines as one list, if each is an object with every key that is wanted."""
        listed = "[" + piece.removesuffix("\n").replace("\n", ",\n") + "]"
        with suppress(ValueError, RecursionError, LookupError, TypeError):
            objects, end = _decode(listed)
            if (
                end == len(listed)
                and len(objects) == listed.count("},\n{") + 1 == listed.count("\n") + 1
            ):
                return {
                    at: texts_of(list(map(itemgetter(self._keys[at]), objects))) for at in wanted
                }
        return None

    def faults_in(self, batch: RowBatch, wanted: Sequence[int]) -> dict[int, str]:
        broken = (int(line) for line, row in zip(*batch, strict=True) if row is _BROKEN)
        return dict.fromkeys(broken, "this line is not a whole JSON object")
