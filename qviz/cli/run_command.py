"""The run command."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from qviz.cli import INTERRUPTED, options
from qviz.cli.breakpoint_report import describe_stop, print_stop
from qviz.cli.outputs import EXPORTS, check_kinds, check_outputs, checked_metrics, write_run
from qviz.cli.progress import (
    deferred_interrupt,
    run_with_progress,
    wait_for_scenarios,
    wait_with_progress,
)
from qviz.cli.tables import print_results
from qviz.experiments.batches import Batch
from qviz.experiments.omnet import writing_vectors
from qviz.experiments.scenarios import ScenarioRunner
from qviz.kernel.faults import RunStopped
from qviz.model.errors import ModelError
from qviz.model.files.text_files import writing
from qviz.simulation.debugging.breakpoints import Breakpoints
from qviz.simulation.moments import arrive_at_moment, moment_goal, save_moment
from qviz.simulation.results.results import Results
from qviz.simulation.results.run_length import doubling_check, doubling_sentence
from qviz.simulation.run import Goal
from qviz.simulation.simulated_run import SimulatedRun
from qviz.simulation.simulation import Simulation, goals_of, watching, without_history, world_of
from qviz.simulation.writers.paths import writing_paths
from qviz.simulation.writers.records import RecordWriter


@dataclass
class _Ending:
    """How the run ended, and what to report beside its results."""

    finished: bool = True
    fault: BaseException | None = None
    warnings: list[str] = field(default_factory=list)
    extra: dict[str, Any] = field(default_factory=dict)


def run(
    model: options.ModelName,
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
    export: options.Exports = None,
    metrics: options.Metrics = None,
    records: Annotated[
        Path | None, options.flag("FILE.csv", "Write one row for each visit.")
    ] = None,
    paths: Annotated[Path | None, options.flag("FILE.{csv,tcl}", "Write mobiles' paths.")] = None,
    moment: Annotated[
        Path | None, options.flag("FILE.toml", "Save where the run ends, to reopen.")
    ] = None,
    breaks: Annotated[
        list[str] | None,
        options.flag("EXPR", "Stop where this comes to hold. Repeatable.", "--break"),
    ] = None,
    doubling: Annotated[
        bool,
        typer.Option("--check-length", help="See how far results move in a run twice as long."),
    ] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="Print every metric, and not just the main ones.")
    ] = False,
) -> None:
    """Simulate a model, and print its results beside theory."""
    loaded = options.load_model(
        model,
        settings,
        allow_python,
        until=until,
        events=events,
        warmup=warmup,
        seed=seed,
        precision=precision,
    )
    exports, ending = export or [], _Ending()
    only_main = None if everything else metrics or []
    metrics = checked_metrics(loaded, metrics)
    check_kinds(exports, (*EXPORTS, ".vec"))
    check_outputs(loaded, [records, paths, moment, *exports])
    vectors = [path for path in exports if path.suffix.lower() == ".vec"]
    simulation = None
    if replications.strip() != "1" or scheduler:
        single = {
            "--records": records,
            "--paths": paths,
            "--moment": moment,
            "--break": breaks,
            "--check-length": doubling,
            "a .vec file": vectors,
        }
        if asked := next((name for name, given in single.items() if given), None):
            other = "--scheduler" if scheduler else "--replications"
            raise ModelError(f"{asked} follows a single local run, so it cannot go with {other}")
        batch = Batch(loaded, [{}], replications, workers, scheduler)
        results = _replicate(batch, ending)
    else:
        simulation = Simulation(loaded) if breaks else without_history(loaded)
        own_end = any(flag is not None for flag in (until, events, precision, breaks))
        with ExitStack() as stack:
            _attach_writers(stack, simulation, records, paths, vectors)
            saved = None if own_end else moment_goal(simulation)
            _run_once(simulation, breaks or [], ending, saved)
        if hit := ending.extra.get("break"):
            ending.extra["break"] = describe_stop(simulation, hit)
        if moment is not None:
            save_moment(simulation, breaks or [], moment)
        results = simulation.results()
    scenarios, reports = None, any(path.suffix.lower() == ".html" for path in exports)
    if reports and len(loaded.scenarios) > 1 and ending.finished:
        settle = all(flag is None for flag in (until, events, precision))
        runner = ScenarioRunner(loaded, loaded.scenarios, None, workers, scheduler, settle=settle)
        ending.finished, scenarios = wait_for_scenarios(runner), runner.results
    with deferred_interrupt(firmly=True):
        for path in exports:
            ran = SimulatedRun(simulation) if simulation else batch.cases[0].runs
            write_run(path, loaded, results, ran, metrics, scenarios)
    if doubling and simulation and ending.finished and not ending.fault:
        _check_length(simulation, results, ending)
    _report(model, results, ending, only_main, as_json=as_json)


def _attach_writers(
    stack: ExitStack,
    simulation: Simulation,
    records: Path | None,
    paths: Path | None,
    vectors: list[Path],
) -> None:
    if paths is not None:
        stack.enter_context(writing_paths(simulation, paths))
    if records is not None:
        stream = stack.enter_context(writing(records))
        stack.enter_context(watching(simulation, RecordWriter(stream)))
    for path in vectors:
        stack.enter_context(writing_vectors(simulation, path))


def _run_once(
    simulation: Simulation, breaks: list[str], ending: _Ending, saved: Goal | None
) -> None:
    breakpoints = Breakpoints(breaks, world_of(simulation))
    try:
        with breakpoints.armed():
            for goal in [saved] if saved else goals_of(simulation):
                ending.finished = run_with_progress(simulation, goal)
                if not ending.finished or breakpoints.hit:
                    break
    except RunStopped as fault:
        ending.fault = fault
    if saved and ending.finished:
        ending.warnings += filter(None, [arrive_at_moment(simulation)])
    if breaks:
        ending.extra["break"] = breakpoints.hit
        ending.warnings += ["The run ended without meeting a breakpoint."] * (not breakpoints.hit)


def _replicate(batch: Batch, ending: _Ending) -> Results:
    ending.finished = wait_with_progress(batch)
    [case] = batch.cases
    if not case.runs:
        raise case.problem or typer.Exit(INTERRUPTED)
    if missing := [str(r + 1) for r in range(batch.replications) if r not in case.runs]:
        ending.warnings.append(
            f"These replications are missing: {', '.join(missing)} ({case.why_missing})."
        )
        ending.fault = case.problem
    return case.combined()


def _check_length(simulation: Simulation, results: Results, ending: _Ending) -> None:
    ending.finished = run_with_progress(simulation, Goal(2 * simulation.now - (results.since or 0)))
    if ending.finished:
        ending.extra["doubling"] = check = doubling_check(results, simulation.results())
        ending.warnings.append(doubling_sentence(check, results))


def _report(
    name: str, results: Results, ending: _Ending, only_main: list[str] | None, *, as_json: bool
) -> None:
    warnings = ["The run was interrupted."] * (not ending.finished) + ending.warnings
    if ending.extra.get("break") and not as_json:
        print_stop(ending.extra["break"], results.model.clock)
    if ending.fault is None or as_json or results.replications > 1:
        results = replace(results, warnings=(*warnings, *results.warnings))
        print_results(results, as_json=as_json, extra=ending.extra, only_main=only_main)
    if ending.fault is not None:
        raise RunStopped(f"{name}: {ending.fault}")
    if not ending.finished:
        raise typer.Exit(INTERRUPTED)
