"""Results and lists, laid out for a terminal."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console, OverflowMethod, RenderableType
from rich.markup import escape
from rich.table import Table
from rich.text import Text

from qviz.cli.encoding import encodable
from qviz.experiments.metric_choice import main_metrics
from qviz.model.metrics import METRICS
from qviz.model.values.display import counted, instant
from qviz.simulation.results.period_table import PeriodRows, period_table
from qviz.simulation.results.results import NodeResults, Results, Row
from qviz.simulation.results.station_table import compared_nodes, station_table
from qviz.simulation.results.wording import (
    class_rows,
    row_text,
    telling_rows,
    theory_summary,
)

_VERDICT_STYLES = {"agrees": "green", "disagrees": "bold red"}
_MOST_PERIODS, _MOST_STATIONS, _MOST_SINKS = 48, 40, 4


def plain(text: str, style: str = "") -> Text:
    """A user's text, with nothing in it that a terminal would obey."""
    return Text("".join(c if c.isprintable() or c == "\n" else "�" for c in text), style)


def warn(text: str) -> None:
    print(f"qviz: {plain(text)}", file=sys.stderr)


def console() -> Console:
    return Console(highlight=False, width=None if sys.stdout.isatty() else 110)


def _printable(cell: RenderableType | None) -> RenderableType | None:
    if isinstance(cell, Text) and (text := encodable(cell.plain, sys.stdout)) != cell.plain:
        return Text(text, cell.style)
    return encodable(cell, sys.stdout) if isinstance(cell, str) else cell


class _Table(Table):
    """Spells out what standard output cannot encode before it is measured, so columns line up."""

    def add_row(self, *renderables: RenderableType | None, **options: Any) -> None:
        super().add_row(*map(_printable, renderables), **options)


def table(*columns: str) -> Table:
    rows = _Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    overflow: OverflowMethod = "ellipsis" if encodable("…", sys.stdout) == "…" else "fold"
    for heading in columns:
        rows.add_column(encodable(heading, sys.stdout), overflow=overflow)
    return rows


def filled_table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> Table:
    """A table of plain text."""
    filled = table(*map(escape, headings))
    for row in rows:
        filled.add_row(*map(plain, row))
    return filled


def print_json(content: object) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def print_results(
    results: Results,
    *,
    as_json: bool,
    extra: Mapping[str, object] | None = None,
    only_main: Sequence[str] | None = None,
) -> None:
    """With `only_main`, it gives each node's main metrics, and those in that list."""
    if as_json:
        print_json({**results.to_dict(), **(extra or {})})
        return
    out, model = console(), results.model
    out.print(plain(model.title, "bold"))
    values = [
        f"{name} {'= ' * (not each.follows)}{each.value_text}"
        for name, each in model.parameters.items()
    ]
    if values:
        out.print(plain(", ".join(values)))
    if results.time is not None:
        over = f", over {results.replications} replications" if results.replications > 1 else ""
        out.print(
            f"{instant(results.time)}, {counted(results.events or 0, 'event')}, "
            f"seed {results.seed}, fingerprint {results.fingerprint}{over}"
        )
    for sentence in results.about_traces:
        out.print(plain(sentence))
    if results.time is not None and compared_nodes(model):
        _print_stations(out, results)
    for name, node in results.nodes.items():
        if name not in model.nodes and model.spec(name).type == "cellular":
            continue
        out.print(Text("\n") + plain(name, "bold") + plain(f": {theory_summary(node)}"))
        chosen = telling_rows(node) if only_main is None else _main_rows(results, name, only_main)
        rows = _simulated(chosen) if results.time is not None else _predicted(node)
        if rows.row_count:
            out.print(rows)
        if model.spec(name).type == "cellular" and results.time is not None:
            out.print(_by_cell(results, model.spec(name).parts(name)))
        predicted = any(row.theory_kind != "none" for _, row in class_rows(node))
        if len(node.classes) > 1 and (predicted or results.time is not None):
            out.print(_by_class(node, simulated=results.time is not None))
        if by_period := period_table(results, name, _MOST_PERIODS):
            _print_periods(out, by_period)
    if only_main is not None:
        out.print(Text("\nAdd --all for the counts, the extremes and more percentiles.", "dim"))
    for warning in results.notes:
        out.print(plain(f"\nNote: {warning}", "yellow"))


def _main_rows(results: Results, place: str, asked: Sequence[str]) -> list[Row]:
    """The few rows that matter most, with those asked for, and any that disagrees with theory."""
    node, main = results.nodes[place], main_metrics(results.model, place)
    usual = {row.metric for row in telling_rows(node) if row.estimate.value is not None} & {*main}
    return [
        row
        for metric, row in node.rows.items()
        if metric in usual or f"{place}.{metric}" in asked or row.verdict == "disagrees"
    ]


def _print_stations(out: Console, results: Results) -> None:
    """Leads with the bottleneck, the time that jobs take, and a row for each station."""
    model, stations = results.model, station_table(results.model, results.nodes, _MOST_STATIONS)
    out.print(Text("\n") + plain(stations.sentence, "bold"))
    unstable = any(node.theory.unstable for node in results.nodes.values())
    sinks = [
        (name, node.rows["delay"]) for name, node in results.nodes.items() if "delay" in node.rows
    ]
    for name, row in [each for each in sinks if each[1].estimate.value][:_MOST_SINKS]:
        taken = row_text(row).simulated
        reached = f"On average, each {model.noun} reaches {model.label(name)} in {taken}"
        out.print(plain(reached + ", but a longer run may give far more" * unstable + "."))
    rows = table(*stations.headings)
    for name, (label, *cells) in stations.rows.items():
        marked = name in stations.bottlenecks
        rows.add_row(plain(label + " *" * marked), *cells, style="bold" * marked)
    out.print("", rows)


def _simulated(chosen: Iterable[Row]) -> Table:
    rows = table("Metric", "Key", "Simulated ± 95 %", "Theory", "Verdict")
    for row in chosen:
        text = row_text(row)
        verdict = Text(text.verdict, _VERDICT_STYLES.get(row.verdict or "", "dim"))
        rows.add_row(text.title, Text(row.metric, "dim"), text.simulated, text.theory, verdict)
    return rows


def _by_class(node: NodeResults, *, simulated: bool) -> Table:
    rows = table(
        "Class", "Metric", *(["Simulated ± 95 %"] * simulated), "Theory", *(["Verdict"] * simulated)
    )
    for name, row in class_rows(node):
        text = row_text(row)
        cells = text[1:] if simulated else [text.theory]
        rows.add_row(plain(name), text.title, *cells)
    return rows


def _print_periods(out: Console, by_period: PeriodRows) -> None:
    rows = filled_table(by_period.headings, by_period.rows)
    for part in ("", rows, *(Text(note, "dim") for note in by_period.notes)):
        out.print(part)


def _by_cell(results: Results, cells: Iterable[str]) -> Table:
    metrics = ("blocking", "dropping", "utilization", "mobiles")
    rows = table("Cell", *(METRICS[metric].title for metric in metrics))
    for name in cells:
        cell = results.nodes[name]
        rows.add_row(plain(name), *(row_text(cell.rows[metric]).simulated for metric in metrics))
    return rows


def _predicted(node: NodeResults) -> Table:
    rows = table("Metric", "Key", "Theory", "Formula")
    for row in telling_rows(node):
        if row.prediction and row.prediction.value is not None:
            text = row_text(row)
            rows.add_row(text.title, Text(row.metric, "dim"), text.theory, row.prediction.formula)
    return rows
