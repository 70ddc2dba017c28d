"""Text whose lines have a fixed pattern: web servers' logs, tshark's lists, and workloads."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import ClassVar

from qviz.model.files.text_files import TextFile
from qviz.model.traces.formats.table import (
    DataTable,
    Row,
    RowBatch,
    in_batches,
    lines_of,
    sample_of,
)
from qviz.model.values.display import counted

_LONGEST_LINE = 20_000


class PatternTable(DataTable):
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

    def batches(self) -> Iterator[RowBatch]:
        return in_batches(map(self.row_of, lines_of(self._text.pieces())))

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

    def batches(self) -> Iterator[RowBatch]:
        """Leaves out the jobs that never ran."""
        unrun = 0
        for lines, rows in super().batches():
            ran = [row if len(row) < 4 or not row[3].startswith("-") else () for row in rows]
            unrun += sum(a is not b for a, b in zip(ran, rows, strict=True))
            yield lines, ran
        jobs = counted(unrun, "job")
        self.notes = [f"It has {jobs} with no run time, left out as cancelled."] * bool(unrun)
