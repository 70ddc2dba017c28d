"""Cuts whole columns out of regular text at once, which is much quicker than row by row.

Each function gives None for text that is not regular, and the format then reads it in rows.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from qviz.model.traces.formats.table import LONGEST_CELL, Texts

Letters = NDArray[np.uint8]
Places = NDArray[np.intp]
Columns = dict[int, Texts]
NEWLINE = ord("\n")


def letters_of(piece: str) -> Letters:
    """The text's bytes, with a final newline, and then room for `cut` to overrun."""
    text = piece.encode(errors="replace").replace(b"\0", b"\xff")
    return np.frombuffer(text.removesuffix(b"\n") + b"\n" + bytes(LONGEST_CELL), np.uint8)


def cut(letters: Letters, spans: dict[int, tuple[Places, Places]]) -> Columns | None:
    """Each column's cells, from their starts and ends, if they are short, plain and not empty."""
    columns = {}
    for column, (starts, ends) in spans.items():
        lengths = ends - starts
        if not len(starts) or not 0 < (width := int(lengths.max())) <= LONGEST_CELL:
            return None
        cells = sliding_window_view(letters, width)[starts]
        cells *= np.arange(width) < lengths[:, None]
        if cells.max() > 127:
            return None
        columns[column] = np.strings.strip(cells.view(f"S{width}").ravel())
    return columns if (next(iter(columns.values())) != b"").all() else None


def split_evenly(piece: str, delimiter: str, width: int, wanted: Sequence[int]) -> Columns | None:
    """Columns of lines that each have `width` cells. A delimiter of " " is any run of spaces."""
    letters = letters_of(piece)
    newlines = np.flatnonzero(letters == NEWLINE)
    if delimiter == " ":
        edges = np.flatnonzero(np.diff(letters > ord(" "), prepend=False))
        starts, ends = edges[::2], edges[1::2]
    else:
        ends = np.flatnonzero((letters == ord(delimiter)) | (letters == NEWLINE))
        starts = np.append(0, ends[:-1] + 1)
    if len(ends) != width * len(newlines) or max(wanted) >= width:
        return None
    if (ends[width - 1 :: width] > newlines).any() or (starts[width::width] <= newlines[:-1]).any():
        return None
    return cut(letters, {column: (starts[column::width], ends[column::width]) for column in wanted})


def following(letters: Letters, letter: str, starts: Places) -> Places:
    """Where a letter next stands, from each start on; past the text, if nowhere."""
    places = np.append(np.flatnonzero(letters == ord(letter)), len(letters))
    return places[np.minimum(places.searchsorted(starts), len(places) - 1)]
