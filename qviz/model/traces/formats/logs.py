"""Text whose lines have a fixed pattern: web servers' logs, tshark's lists, and workloads."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from qviz.model.errors import ModelError
from qviz.model.files.text_files import TextFile
from qviz.model.traces.formats.splitting import (
    NEWLINE,
    Columns,
    cut,
    following,
    letters_of,
    split_evenly,
)
from qviz.model.traces.formats.table import (
    Cells,
    LineTable,
    Row,
    RowBatch,
    lines_of,
    sample_of,
)
from qviz.model.values.display import counted

_LONGEST_LINE, _RUN_TIME = 20_000, 3


class PatternTable(LineTable):
    """A row for each line. A line that does not fit the pattern is a row at fault."""

    headings: ClassVar[Sequence[str]]
    pattern: ClassVar[re.Pattern[str]]
    comments: ClassVar[tuple[str, ...]] = ("#",)
    by_position = False

    def __init__(self, text: TextFile) -> None:
        self._text = text
        super().__init__(self.headings, [row for row in sample_of(self.batches()) if len(row) > 1])

    @classmethod
    def recognises(cls, lines: Sequence[str]) -> bool:
        """Whether most of a file's first lines fit the pattern."""
        data = [line for line in lines if not line.lstrip().startswith(cls.comments)]
        return 2 * sum(bool(cls.pattern.match(line[:_LONGEST_LINE])) for line in data) > len(data)

    def row_of(self, line: str) -> Row:
        if found := self.pattern.match(line[:_LONGEST_LINE]):
            return found.groups("")
        return () if line.lstrip().startswith(self.comments) else (line,)

    def rows_in(self, piece: str) -> list[Row]:
        return list(map(self.row_of, lines_of([piece])))

    def faults_in(self, batch: RowBatch, wanted: Sequence[int]) -> dict[int, str]:
        return {
            int(line): f"this line does not fit the format: {self.format}"
            for line, row in zip(*batch, strict=True)
            if len(row) == 1 and row[0].strip()
        }


class AccessLog(PatternTable):
    """The common or the combined log of Apache or nginx. A size of - is 0."""

    format = "web server's access log"
    headings = ("client", "time", "method", "path", "status", "bytes", "last field")
    own_columns: ClassVar = {"time": "time", "size": "bytes"}
    pattern = re.compile(
        r"\s*(?:\S+:\d+ )?(\S+) [^\[]*+\[(\d\d?/\w{3}/\d{4}:[^\]]*+|\d{4}-[^\]]*+)\] +"
        r'(?:\S+ )?"([^\s"\\]*+) ?([^\s"\\]*+)(?:[^"\\]++|\\.)*+" +(\d{3}|-) +(\d++|-)'
        r'(?:.*[ =]"?(\d[\d.]*+)"?\s*$)?'
    )

    def row_of(self, line: str) -> Row:
        row = super().row_of(line)
        return (*row[:5], "0", row[6]) if len(row) > 1 and row[5] == "-" else row

    def split_at_once(self, piece: str, wanted: Sequence[int]) -> Columns | None:
        """Finds the time between brackets, and the status and size after the quoted request."""
        if not {*wanted} <= {1, 4, 5}:
            return None
        letters = letters_of(
            piece.replace("\\\\", "__").replace('\\"', "__") if "\\" in piece else piece
        )
        ends = np.flatnonzero(letters == NEWLINE)
        opened = following(letters, "[", np.append(0, ends[:-1] + 1))
        closed = following(letters, "]", opened)
        status = following(letters, '"', closed + 3) + 2
        if (status + 4 >= ends).any():
            return None
        size_end = np.minimum(following(letters, " ", status + 4), ends)
        spans = {1: (opened + 1, closed), 4: (status, status + 3), 5: (status + 4, size_end)}
        columns = cut(letters, spans) if (letters[closed + 2] == ord('"')).all() else None
        if columns is None or (letters[status + 3] != ord(" ")).any():
            return None
        columns[5][columns[5] == b"-"] = b"0"
        regular = np.strings.isdigit(columns[4]).all() and np.strings.isdigit(columns[5]).all()
        return {column: columns[column] for column in wanted} if regular else None


class PacketList(PatternTable):
    """What tshark prints when it is given no options."""

    format = "tshark's list of packets"
    headings = ("No.", "Time", "Source", "Destination", "Protocol", "Length")
    own_columns: ClassVar = {"time": "Time", "size": "Length"}
    comments = ("#", "Running as user", "Capturing on")
    pattern = re.compile(
        r"\s*+(\d++) ++((?:\d{4}-\d\d-\d\d )?[-\d:]++[.,]\d++Z?) ++(\S*?) *+(?:→|->) *+"
        r"(\S*?) +(\S*[A-Za-z]\S*(?: [A-Za-z]\S*)*|802\.\d+|\d+\.\d+\S*) +(\d++)(?: |$)"
    )


class Workload(PatternTable):
    """The Standard Workload Format, in which -1 stands for what is not known."""

    format = "Standard Workload Format"
    headings = (
        *("job", "submit time", "wait time", "run time", "processors", "CPU time", "memory"),
        *("requested processors", "requested time", "requested memory", "status", "user"),
        *("group", "program", "queue", "partition", "preceding job", "think time"),
    )
    own_columns: ClassVar = {"time": "submit time", "service": "run time", "wait": "wait time"}
    comments = (";", "#")
    pattern = re.compile(r"\s*+(\d++)" + r"\s++([-\d.e+]++)" * 17 + r"\s*+$")

    @classmethod
    def recognises(cls, lines: Sequence[str]) -> bool:
        """Eighteen numbers to a line are not enough: it must also have its comments, or a -1."""
        marked = any(line.lstrip().startswith(";") or "-1" in line.split() for line in lines)
        return marked and super().recognises(lines)

    def split_at_once(self, piece: str, wanted: Sequence[int]) -> Columns | None:
        return (
            None
            if ";" in piece or "#" in piece
            else split_evenly(piece, " ", len(self.headings), wanted)
        )

    def read(self, wanted: Sequence[int]) -> Cells:
        """Leaves out the jobs that never ran."""
        cells = super().read(list(dict.fromkeys([*wanted, _RUN_TIME])))
        ran = ~np.strings.startswith(cells.columns[_RUN_TIME], b"-")
        if not ran.any():
            raise ModelError("no job in this file has a run time")
        if unrun := int((~ran).sum()):
            self.notes = [f"Left out {counted(unrun, 'job')} with no run time, as cancelled."]
        columns = {column: cells.columns[column][ran] for column in wanted}
        return Cells(cells.lines[ran], columns, cells.faults)
