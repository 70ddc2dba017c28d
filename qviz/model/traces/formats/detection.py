"""Tells a table's format from what the file holds, whatever its name."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from qviz.model.errors import ModelError
from qviz.model.files.text_files import TextFile, opened
from qviz.model.traces.formats.captures import PCAP, PCAPNG, Capture
from qviz.model.traces.formats.delimited import DelimitedTable
from qviz.model.traces.formats.json_lines import JsonLines
from qviz.model.traces.formats.logs import AccessLog, PacketList, Workload
from qviz.model.traces.formats.table import MAX_TRACE_BYTES, MAX_TRACE_LINES, DataTable, lines_of
from qviz.model.traces.formats.workbooks import OLD_EXCEL, ZIP, Workbook

_LINES_JUDGED, _MOST_COMMENTS = 40, 2000
_OF_A_MODEL = re.compile(rb"(?im)^\W{0,40}?(\[ *(nodes|parameters|run)\b|(nodes|title|type) *[.=])")
_PCAPNG_ORDERS = (b"\x4d\x3c\x2b\x1a", b"\x1a\x2b\x3c\x4d")


def open_table(path: Path, sheet: str | int | None = None) -> DataTable:
    """Opens the table in a file. Any `ModelError` names the file."""
    with opened(path) as stream:
        head = stream.read(12)
        if head.startswith((ZIP, OLD_EXCEL)):
            return Workbook(path, sheet)
        if sheet is not None:
            raise ModelError("this file is no workbook, so it has no sheets")
        if head[:4] in PCAP or (head.startswith(PCAPNG) and head[8:] in _PCAPNG_ORDERS):
            return Capture(path)
        return _text_table(TextFile(path, MAX_TRACE_BYTES, MAX_TRACE_LINES))


def is_data_file(path: Path) -> bool:
    """Whether a file is data rather than a model, even a broken one, going by how it begins."""
    if path.suffix.lower() == ".toml" or not os.path.isfile(path):
        return False
    with suppress(ModelError), opened(path) as stream:
        head = stream.read(2**16).replace(b"\0", b"")
        return bool(head.strip()) and not _OF_A_MODEL.search(head)
    return False


def _text_table(text: TextFile) -> DataTable:
    top = list(islice(filter(str.strip, lines_of(islice(text.pieces(), 1))), _MOST_COMMENTS))
    data = [line for line in top if not line.lstrip().startswith(("#", ";"))][:_LINES_JUDGED]
    lines = [*(line for line in top[:1] if line.lstrip().startswith(";")), *data]
    for kind in (AccessLog, PacketList, Workload, JsonLines):
        if kind.recognises(lines):
            return kind(text)
    first = data[0].lstrip() if data else ""
    if first.startswith(("{", "[{")) or first.rstrip() == "[":
        raise ModelError("this is JSON, but a trace needs each job's object on a line of its own")
    if first.startswith(("<?xml", "<!", "<html", "<fcd")):
        raise ModelError(
            "this is XML or a web page, not a table. If it has mobiles' positions, it goes in a "
            "cellular node's 'mobility'"
        )
    return DelimitedTable(text)
