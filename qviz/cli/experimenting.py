"""The commands that take many runs: sweep, compare and solve."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from qviz.cli import options
from qviz.cli.outputs import (
    DRAWN,
    EXPORTS,
    check_kinds,
    check_outputs,
    checked_metrics,
    write_sweep,
)
from qviz.cli.progress import INTERRUPTED, wait_with_progress
from qviz.cli.tables import console, plain, table
from qviz.experiments import dimensioning
from qviz.experiments.batches import Batch, Case, missing_lines
from qviz.experiments.comparison import Difference, differences
from qviz.experiments.exports import provenance
from qviz.experiments.sweeps import Sweep, split_metric, start_sweep
from qviz.model.errors import ModelError
from qviz.model.metrics import METRICS
from qviz.model.model import describe_settings
from qviz.simulation.wording import row_text, telling_rows, with_error


def _print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def _end_for(cases: Sequence[Case], finished: bool) -> None:
    """Says what is missing, and exits with the status of its cause."""
    missing = [case for case in cases if case.results is None]
    for line in missing_lines(cases):
        print(f"qviz: missing {plain(line)}", file=sys.stderr)
    if missing:
        bad_input = any(isinstance(case.problem, ModelError) for case in missing)
        raise typer.Exit(INTERRUPTED if not finished else 2 if bad_input else 3)


def sweep(
    model: options.ModelName,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUES", help="first:last:step, or a,b,c. Once or twice."),
    ] = None,
    settings: options.Settings = None,
    allow_python: options.AllowPython = False,
    until: options.Until = None,
    events: options.Events = None,
    precision: options.Precision = None,
    warmup: options.Warmup = None,
    seed: options.Seed = None,
    replications: options.Replications = "1",
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write every result.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.{png,svg,pdf}", help="Draw the metrics.")
    ] = None,
    export: options.Exports = None,
    metrics: options.Metrics = None,
) -> None:
    """Run a model over one or two parameters, in parallel."""
    loaded = options.load_model(
        model,
        settings,
        allow_python,
        until=until,
        events=events,
        precision=precision,
        warmup=warmup,
        seed=seed,
    )
    metrics = checked_metrics(loaded, metrics)
    paths = [path for path in (out, plot, *(export or ())) if path is not None]
    check_kinds(paths, EXPORTS)
    check_kinds([plot] if plot else [], DRAWN)
    check_outputs(loaded, paths)
    varied = options.pairs("--vary", vary)
    if len(varied) < len(vary or ()):
        raise ModelError("the same parameter is varied twice")
    result, batch = start_sweep(loaded, varied, replications, workers, scheduler)
    finished = wait_with_progress(batch)
    for path in paths:
        if path.exists() and not any(case.results for case in result.cases):
            print(
                f"qviz: no point finished, so {plain(str(path))} is left as it was", file=sys.stderr
            )
        else:
            write_sweep(path, result, metrics)
    _print_json(result.to_dict()) if as_json else _print_sweep(result, metrics)
    _end_for(result.cases, finished)


def _print_sweep(result: Sweep, metrics: Sequence[str]) -> None:
    out = console()
    out.print(plain(result.model.title, "bold"))
    if not any(case.results for case in result.cases):
        return
    out.print(plain(f"{result.method} Seed {result.model.run.seed}."))
    for name in metrics:
        place, metric = split_metric(result.model, name)
        rows = table(*result.vary, "Simulated ± 95 %", "Theory", "Verdict")
        for case in result.cases:
            if node := case.results and case.results.nodes.get(place):
                rows.add_row(*result.describe(case), *row_text(node.rows[metric])[1:])
        out.print("", plain(name, "bold"), rows, sep="\n")
    for note in result.notes:
        out.print(plain(f"Note: {note}"))


def compare(
    model: options.ModelName,
    a: Annotated[
        list[str] | None, typer.Option("--a", metavar="NAME=VALUE", help="Of the first case.")
    ] = None,
    b: Annotated[
        list[str] | None, typer.Option("--b", metavar="NAME=VALUE", help="Of the second.")
    ] = None,
    settings: options.Settings = None,
    allow_python: options.AllowPython = False,
    until: options.Until = None,
    events: options.Events = None,
    warmup: options.Warmup = None,
    seed: options.Seed = None,
    replications: options.Replications = "10",
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Compare two settings on common random numbers, with an interval for the difference."""
    loaded = options.load_model(
        model, settings, allow_python, until=until, events=events, warmup=warmup, seed=seed
    )
    sides = [options.pairs("--a", a), options.pairs("--b", b)]
    first, second = (loaded.with_settings(side).parameters for side in sides)
    if all(first[name].value == second[name].value for name in first):
        raise ModelError("give two settings that differ, such as --a K=10 --b K=12")
    batch = Batch(loaded, sides, replications, workers, scheduler)
    if batch.replications < 2:
        batch.close()
        raise ModelError("an interval for the difference takes 2 or more replications")
    _end_for(batch.cases, wait_with_progress(batch))
    found = differences(*batch.cases)
    if as_json:
        nodes: dict[str, dict[str, Any]] = {}
        for each in found:
            nodes.setdefault(each.place, {})[each.a.metric] = each.to_dict()
        _print_json(
            {
                "format": 1,
                **provenance(loaded),
                "a": sides[0],
                "b": sides[1],
                "replications": batch.replications,
                "nodes": nodes,
            }
        )
        return
    telling = {
        (name, row.metric)
        for c in batch.cases
        if c.results
        for name, node in c.results.nodes.items()
        for row in telling_rows(node)
    }
    rows = table("Metric", "A", "B", "B − A, ± 95 %", "")
    for each in found:
        if (each.place, each.a.metric) in telling and each.change.value is not None:
            rows.add_row(plain(f"{each.place}.{each.a.metric}"), *_difference_text(each))
    names = [describe_settings(side) or "as it stands" for side in sides]
    console().print(
        plain(f"A: {names[0]}. B: {names[1]}. {batch.replications} pairs of runs."), rows, sep="\n"
    )


def _difference_text(each: Difference) -> list[str]:
    values = [row.estimate.value or 0.0 for row in (each.a, each.b)]
    scale, change = METRICS[each.a.metric].scale(max(values)), each.change.value or 0.0
    size = with_error(abs(change), each.change.half_width, scale)
    verdict = "unstable" if each.unstable else "differs" * each.clear
    return [*(scale.show(value, 4) for value in values), "-" * (change < 0) + size, verdict]


def solve(
    model: options.ModelName,
    name: Annotated[str, typer.Option("--for", metavar="NAME", help="The parameter to find.")],
    target: Annotated[
        str, typer.Option(metavar="CONDITION", help='Such as "line.blocking < 0.1".')
    ],
    settings: options.Settings = None,
    allow_python: options.AllowPython = False,
    until: options.Until = None,
    events: options.Events = None,
    warmup: options.Warmup = None,
    seed: options.Seed = None,
    as_json: options.Json = False,
) -> None:
    """Find the fewest circuits, servers or places, or the highest load, that meets a target."""
    events = str(dimensioning.SEARCH_EVENTS) if until is None and events is None else events
    loaded = options.load_model(
        model, settings, allow_python, until=until, events=events, warmup=warmup, seed=seed
    )
    answer = dimensioning.solve(loaded, name, target)
    if as_json:
        _print_json(answer.to_dict() | provenance(loaded))
    else:
        console().print(plain("\n".join([answer.sentence, *answer.warnings])))
