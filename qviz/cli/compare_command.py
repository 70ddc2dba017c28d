"""The compare command."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from qviz.cli import options
from qviz.cli.outputs import check_kinds, check_outputs, checked_metrics, write_scenarios
from qviz.cli.progress import (
    deferred_interrupt,
    exit_if_incomplete,
    wait_for_scenarios,
    wait_with_progress,
)
from qviz.cli.tables import console, filled_table, plain, print_json, table, warn
from qviz.experiments.batches import Batch
from qviz.experiments.comparison import Comparison, Difference
from qviz.experiments.exports import DRAWN
from qviz.experiments.metric_choice import metric_title
from qviz.experiments.scenarios import ScenarioRunner
from qviz.model.errors import ModelError
from qviz.model.metrics import METRICS
from qviz.model.model import Model, describe_settings
from qviz.model.values.display import Scale, readable_scale
from qviz.simulation.results.wording import telling_rows, with_error


def compare(
    model: options.ModelName,
    a: Annotated[list[str] | None, options.flag("NAME=VALUE", "Of the first case.", "--a")] = None,
    b: Annotated[list[str] | None, options.flag("NAME=VALUE", "Of the second.", "--b")] = None,
    settings: options.Settings = None,
    allow_python: options.AllowPython = False,
    until: options.Until = None,
    events: options.Events = None,
    warmup: options.Warmup = None,
    seed: options.Seed = None,
    replications: Annotated[str | None, options.flag("R", "Pairs of runs; 10 if absent.")] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    export: Annotated[
        list[Path] | None, options.flag("FILE", "Write the differences. Repeatable.")
    ] = None,
    metrics: Annotated[
        list[str] | None, options.flag("NODE.METRIC", "What to show of scenarios.", "--metric")
    ] = None,
) -> None:
    """Compare two settings, or the model's scenarios, on common random numbers."""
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
    if loaded.scenarios and not (a or b):
        chosen = _check_scenario_outputs(loaded, metrics, export or [])
        settle = until is None and events is None
        runner = ScenarioRunner(
            loaded, loaded.scenarios, replications, workers, scheduler, settle=settle
        )
        _report_scenarios(runner, chosen, export or [], as_json=as_json)
        return
    if metrics:
        raise ModelError("--metric goes with a model's scenarios; --a and --b give every metric")
    sides = [options.pairs("--a", a), options.pairs("--b", b)]
    loaded = loaded.varying(name for side in sides for name in side)
    first, second = (loaded.with_settings(side).parameters for side in sides)
    if all(first[name].value == second[name].value for name in first):
        raise ModelError(
            "give two settings that differ, such as --a K=10 --b K=12, "
            "or name [scenarios] in the model"
        )
    check_kinds(export or (), (".csv", ".json"))
    check_outputs(loaded, export or ())
    batch = Batch(
        loaded,
        sides,
        "10" if replications is None else replications,
        workers,
        scheduler,
        interleaved=True,
    )
    if batch.replications < 2:
        batch.close()
        raise ModelError("an interval for the difference takes 2 or more replications")
    finished = wait_with_progress(batch)
    comparison = Comparison(loaded, *batch.cases)
    with deferred_interrupt(firmly=True):
        if comparison.pairs >= 2:
            for path in export or ():
                comparison.export(path)
            print_json(comparison.to_dict()) if as_json else _print(comparison)
        if short := batch.replications - comparison.pairs:
            warn(f"missing {short} of {batch.replications} pairs of runs")
    exit_if_incomplete(batch.cases, finished)


def _check_scenario_outputs(
    model: Model, metrics: list[str] | None, paths: list[Path]
) -> list[str]:
    """Checks the files that are asked for, and returns the metrics to show."""
    check_kinds(paths, (".csv", ".json", *DRAWN))
    check_outputs(model, paths)
    return checked_metrics(model, metrics, [n for own in model.scenarios.values() for n in own])


def _report_scenarios(
    runner: ScenarioRunner, metrics: list[str], paths: list[Path], *, as_json: bool
) -> None:
    finished, results, out = wait_for_scenarios(runner), runner.results, console()
    assert results is not None
    with deferred_interrupt(firmly=True):
        for path in paths if results.comparisons else ():
            write_scenarios(path, results, metrics)
        if as_json:
            print_json(results.to_dict())
        elif results.finished:
            out.print(plain(results.model.title, "bold"), plain(results.method), sep="\n")
            for name in metrics:
                title = plain(metric_title(results.model, name), "bold")
                out.print("", title, filled_table(*results.table(name)), sep="\n")
            for note in results.notes:
                out.print(plain(f"Note: {note}"))
    exit_if_incomplete(list(results.cases.values()), finished)


def _print(comparison: Comparison) -> None:
    cases = (comparison.a, comparison.b)
    telling = {
        (name, row.metric)
        for case in cases
        for name, node in (case.results or next(iter(case.runs.values()))).nodes.items()
        for row in telling_rows(node)
    }
    rows = table("Metric", "A", "B", "B − A, ± 95 %", "")
    for each in comparison.differences:
        if (each.place, each.a.metric) in telling and each.change.value is not None:
            rows.add_row(plain(f"{each.place}.{each.a.metric}"), *_difference_text(each))
    a, b = (describe_settings(case.settings) or "as it stands" for case in cases)
    console().print(plain(f"A: {a}. B: {b}. {comparison.pairs} pairs of runs."), rows, sep="\n")
    for note in comparison.notes:
        console().print(plain(f"Note: {note}"))


def _difference_text(each: Difference) -> list[str]:
    """A row's cells. The three values share a unit, unless one would be hard to read in it."""
    values = [row.estimate.value or 0.0 for row in (each.a, each.b)]
    metric, change = METRICS[each.a.metric], each.change.value or 0.0
    shared = metric.scale(max(values))
    half = each.change.half_width if each.change.settled else None

    def scale(value: float) -> Scale:
        return readable_scale(shared, value, metric.dimension)

    size = with_error(abs(change), half, scale(max(abs(change), half or 0.0)))
    early = "too early" if each.change.too_early else ""
    verdict = "unstable" if each.unstable else "differs" if each.significant else early
    return [*(scale(value).show(value, 4) for value in values), "-" * (change < 0) + size, verdict]
