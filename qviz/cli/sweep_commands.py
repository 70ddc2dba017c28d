"""The sweep and solve commands."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Option

from qviz.cli import options
from qviz.cli.outputs import EXPORTS, check_kinds, check_outputs, checked_metrics, write_sweep
from qviz.cli.progress import deferred_interrupt, exit_if_incomplete, wait_with_progress
from qviz.cli.tables import console, filled_table, plain, print_json, warn
from qviz.experiments import dimensioning
from qviz.experiments.exports import DRAWN, provenance
from qviz.experiments.sweeps import Sweep, start_sweep
from qviz.model.errors import ModelError
from qviz.model.values.ranges import read_vary


def sweep(
    model: options.ModelName,
    vary: Annotated[
        list[str] | None, options.flag("NAME=VALUES", "first:last:step, or a,b,c. Once or twice.")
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
    out: Annotated[Path | None, options.flag("FILE.csv", "Write every result.")] = None,
    plot: Annotated[Path | None, options.flag("FILE.{png,svg,pdf}", "Draw the metrics.")] = None,
    export: options.Exports = None,
    metrics: options.Metrics = None,
    settle: Annotated[
        bool, Option("--settle", help="Go on past the end until the intervals have settled.")
    ] = False,
) -> None:
    """Run a model over one or two parameters, in parallel."""
    loaded = options.load_model(
        model,
        settings,
        allow_python,
        until=until,
        events=events,
        warmup=warmup,
        seed=seed,
        precision=precision,
        pin=True,
    )
    varied = options.pairs("--vary", vary)
    declared = read_vary(varied, loaded.parameters) if varied else {}
    metrics = checked_metrics(
        loaded, metrics, declared or (loaded.sweep.vary if loaded.sweep else ())
    )
    paths = [path for path in (out, plot, *(export or ())) if path is not None]
    check_kinds(paths, EXPORTS)
    check_kinds([plot] if plot else [], DRAWN)
    check_outputs(loaded, paths)
    if len(varied) < len(vary or ()):
        raise ModelError("the same parameter is varied twice")
    result, batch = start_sweep(loaded, varied, replications, workers, scheduler, settle=settle)
    finished = wait_with_progress(batch)
    with deferred_interrupt(firmly=True):
        for path in paths:
            if path.exists() and not result.finished:
                warn(f"no point finished, so {path} is left as it was")
            else:
                write_sweep(path, result, metrics)
        print_json(result.to_dict()) if as_json else _print_sweep(result, metrics)
    exit_if_incomplete(result.cases, finished)


def _print_sweep(result: Sweep, metrics: Sequence[str]) -> None:
    out = console()
    out.print(plain(result.model.title, "bold"))
    if not result.finished:
        return
    out.print(plain(f"{result.method} Seed {result.model.run.seed}."))
    for name in metrics:
        out.print("", plain(name, "bold"), filled_table(*result.table(name)), sep="\n")
    for note in result.notes:
        out.print(plain(f"Note: {note}"))


def solve(
    model: options.ModelName,
    name: Annotated[str, options.flag("NAME", "The parameter to find.", "--for")],
    target: Annotated[str, options.flag("CONDITION", 'Such as "line.blocking < 0.1".')],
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
        model,
        settings,
        allow_python,
        until=until,
        events=events,
        warmup=warmup,
        seed=seed,
        pin=True,
    )
    answer = dimensioning.solve(loaded, name, target)
    if as_json:
        print_json(answer.to_dict() | provenance(loaded))
    else:
        console().print(plain("\n".join([answer.sentence, *answer.warnings])))
