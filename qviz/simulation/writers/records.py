"""One CSV row for each visit of a job to a node."""

from __future__ import annotations

import csv
from typing import TextIO

from qviz.kernel.observer import Move

COLUMNS = ("job", "class", "node", "arrived", "started", "left", "outcome")
_OUTCOMES = {what: what for what in ("served", "blocked", "abandoned", "lost")} | {
    "balked": "abandoned",
    "dropped": "lost",
}


class RecordWriter:
    """An observer that writes each visit as it ends, so that memory stays flat."""

    def __init__(self, stream: TextIO) -> None:
        self._write = csv.writer(stream, lineterminator="\n").writerow
        self._write(COLUMNS)

    def __call__(self, move: Move) -> None:
        if move.what in _OUTCOMES:
            started = move.started if move.started >= 0 else ""
            names = as_text(move.job_class), as_text(move.node)
            self._write((move.job, *names, move.arrived, started, move.time, _OUTCOMES[move.what]))


def as_text(cell: str) -> str:
    """Keeps a spreadsheet from running a name as a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell
