"""`qviz inspect`: how a trace or a movement file would be read."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from qviz.cli import options
from qviz.cli.tables import console, filled_table, plain, print_json
from qviz.model.errors import ModelError
from qviz.model.fields import Context
from qviz.model.movement.reading import is_movement, read_movement
from qviz.model.traces.formats.detection import open_table
from qviz.model.traces.formats.table import DataTable
from qviz.model.traces.reading import ROLES, TraceReading, key_text
from qviz.model.traces.summary import summary_of
from qviz.model.traces.trace_file import find_file, read_open_table
from qviz.model.values.display import counted, duration, instant

_MOST_COLUMNS = 60


def inspect(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A trace, or a movement file.")],
    sheet: Annotated[str | None, options.flag("NAME", "Which sheet of a workbook.")] = None,
    as_json: options.Json = False,
) -> None:
    """Say how a file of data would be read, and give the line that puts it in a model."""
    path = find_file(file, Context({}))
    name = Path(file).as_posix().encode(errors="replace").decode()
    if is_movement(path):
        _inspect_movement(path, name, as_json)
    else:
        _inspect_trace(path, name, sheet, as_json)


def _inspect_trace(path: Path, name: str, sheet: str | None, as_json: bool) -> None:
    table, out = open_table(path, sheet), console()
    try:
        arrivals = read_open_table(path, table, {} if sheet is None else {"sheet": sheet})
    except ModelError:
        if not as_json:  # the columns help in choosing the key that the error names
            _print_columns(name, table, None)
        raise
    assert arrivals.reading is not None
    reading, summary = arrivals.reading, summary_of(arrivals)
    line, warnings = (
        key_text("trace", {"file": name, **reading.keys}),
        [d.text for d in reading.doubts],
    )
    if as_json:
        about = {"kind": "trace", "file": name, "format": table.format}
        about_all = {**about, "sheets": list(table.sheets), "columns": _columns(table, reading)}
        print_json({**about_all, **summary._asdict(), "warnings": warnings, "trace": line})
        return
    _print_columns(name, table, reading)
    out.print(plain(f"\n{summary}."))
    if len(table.sheets) > 1:
        out.print(plain(f"Its sheets are: {', '.join(table.sheets)}. Choose one with --sheet."))
    _print_line("a source", line, warnings)


def _columns(table: DataTable, reading: TraceReading | None) -> list[dict[str, Any]]:
    """Every column, once for each of its roles; or once with none."""
    columns: list[dict[str, Any]] = []
    for at in range(min(table.width, 2000)):
        uses: list[tuple[str | None, str | None]] = (
            [(use.role, use.unit or None) for use in reading.uses if use.place == at]
            if reading
            else []
        )
        about = {"column": at + 1, "heading": table.heading(at) or None}
        columns += [{**about, "role": role, "unit": unit} for role, unit in uses or [(None, None)]]
    return columns


def _print_columns(name: str, table: DataTable, reading: TraceReading | None) -> None:
    assumed = {use.place + 1 for use in reading.uses if use.assumed} if reading else set()
    rows = [
        [
            str(c["column"]),
            (c["heading"] or "")[:30],
            ROLES.get(c["role"], ""),
            (c["unit"] or "") + ", assumed" * (c["column"] in assumed),
            table.example(c["column"] - 1, 36),
        ]
        for c in _columns(table, reading)
        if c["role"] or c["column"] <= _MOST_COLUMNS
    ]
    console().print(plain(f"{name}: {table.format}\n", "bold"))
    console().print(filled_table(["Column", "Heading", "Role", "Unit", "First values"], rows))


def _inspect_movement(path: Path, name: str, as_json: bool) -> None:
    paths = read_movement(path, None)
    first, last, (width, height) = float(paths.times.min()), float(paths.times.max()), paths.extent
    line, units = (
        key_text("mobility", {"model": "trace", "file": name}),
        "degrees" if paths.in_degrees else "m",
    )
    if as_json:
        about = {"kind": "movement", "file": name, "format": paths.format, "unit": units}
        counts = {"mobiles": len(paths.names), "samples": len(paths.times)}
        figures = {"start": first, "span": last - first, "width": width, "height": height}
        rest = {"mean_speed": paths.typical_speed, "warnings": paths.cautions(), "mobility": line}
        print_json({**about, **counts, **figures, **rest})
        return
    console().print(plain(f"{name}: {paths.format}, with positions in {units}\n", "bold"))
    console().print(
        f"{counted(len(paths.names), 'mobile')} and {counted(len(paths.times), 'sample')}, over "
        f"{duration(last - first)} from {instant(first)}. They cover {width:,.0f} by {height:,.0f} "
        f"m, at a mean speed of {paths.typical_speed:.3g} m/s."
    )
    _print_line("a cellular node", line, paths.cautions())


def _print_line(node: str, line: str, warnings: list[str]) -> None:
    for warning in warnings:
        console().print(plain(f"\nNote: {warning}", "yellow"))
    print(f"\nTo use it, paste this into {node}:\n\n{plain(line)}")
