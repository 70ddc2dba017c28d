"""The commands that need no drawing: list, run, theory and trace."""

from __future__ import annotations

import json
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from qviz.cli import options
from qviz.cli.progress import run_with_progress
from qviz.cli.stops import describe_stop, print_stop
from qviz.cli.tables import plain, print_built_ins, print_results
from qviz.kernel.faults import RunStopped
from qviz.model.catalog import built_ins
from qviz.model.errors import ModelError
from qviz.model.files import replacing
from qviz.model.model import Model
from qviz.model.traffic import runs_dry
from qviz.simulation.breakpoints import Breakpoints
from qviz.simulation.moments import arrive_at_moment, moment_goal, save_moment
from qviz.simulation.paths import writing_paths
from qviz.simulation.records import RecordWriter
from qviz.simulation.results import theory_results
from qviz.simulation.simulation import Simulation, goal_of, watching, without_history, world_of
from qviz.simulation.timeline import Goal

INTERRUPTED = 130
_TRACED_EVENTS = 50


def list_models(as_json: options.Json = False) -> None:
    """List the built-in models."""
    if not as_json:
        print_built_ins()
        return
    listed = [{"name": m.name, "title": m.title, "group": m.group} for m in built_ins().values()]
    print(json.dumps(listed, indent=2))


def run(
    model: options.ModelName,
    settings: options.Settings = None,
    until: options.Until = None,
    events: options.Events = None,
    warmup: options.Warmup = None,
    seed: options.Seed = None,
    as_json: options.Json = False,
    records: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write one row for each visit.")
    ] = None,
    paths: Annotated[
        Path | None,
        typer.Option(metavar="FILE.{csv,tcl}", help="Write mobiles' paths, as CSV or for ns-2."),
    ] = None,
    breaks: Annotated[
        list[str] | None,
        typer.Option("--break", metavar="EXPR", help="Stop where this comes to hold. Repeatable."),
    ] = None,
    moment: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Save where the run ends, to reopen.")
    ] = None,
) -> None:
    """Simulate a model, and print its results beside theory."""
    loaded = options.load_model(
        model, settings, until=until, events=events, warmup=warmup, seed=seed
    )
    simulation = Simulation(loaded) if breaks else without_history(loaded)
    breakpoints = Breakpoints(breaks or [], world_of(simulation))
    saved = moment_goal(simulation) if until is None and events is None and not breaks else None
    _check_outputs(loaded, records, paths, moment)
    fault, finished, warnings = None, True, []
    with ExitStack() as stack:
        if paths is not None:
            stack.enter_context(writing_paths(simulation, paths))
        if records is not None:
            scratch = stack.enter_context(replacing(records))
            stream = stack.enter_context(scratch.open("w", encoding="utf-8", newline=""))
            stack.enter_context(watching(simulation, RecordWriter(stream)))
        stack.enter_context(breakpoints.armed())
        try:
            finished = run_with_progress(simulation, saved or goal_of(simulation))
        except RunStopped as stopped:
            fault = stopped
    if not finished:
        warnings.append("The run was interrupted.")
    elif saved and (warning := arrive_at_moment(simulation)):
        warnings.append(warning)
    elif breaks and breakpoints.hit is None:
        warnings.append("The run ended without meeting a breakpoint.")
    stop = describe_stop(simulation, breakpoints.hit) if breakpoints.hit and not fault else None
    if moment is not None:
        save_moment(simulation, breaks or [], moment)
    results = simulation.results()
    if stop and not as_json:
        print_stop(stop)
    if fault is None or as_json:
        results = replace(results, warnings=(*warnings, *results.warnings))
        print_results(results, as_json=as_json, extra={"break": stop} if breaks else {})
    if fault is not None:
        raise RunStopped(f"{model}: {fault}", fault.nodes)
    if not finished:
        raise typer.Exit(INTERRUPTED)


def _check_outputs(model: Model, *paths: Path | None) -> None:
    outputs = [path for path in paths if path is not None]
    for place, path in enumerate(outputs):
        refuse_to_overwrite(model, path)
        if path.resolve() in (other.resolve() for other in outputs[:place]):
            raise ModelError("two outputs cannot share one file", file=str(path))


def refuse_to_overwrite(model: Model, output: Path) -> None:
    if output.exists() and any(map(output.samefile, model.files)):
        raise ModelError("the model reads this file; name another", file=str(output))


def theory(
    model: options.ModelName, settings: options.Settings = None, as_json: options.Json = False
) -> None:
    """Print what theory predicts, without simulating."""
    print_results(theory_results(options.load_model(model, settings)), as_json=as_json)


def trace(
    model: options.ModelName,
    settings: options.Settings = None,
    until: options.Until = None,
    events: options.Events = None,
    seed: options.Seed = None,
) -> None:
    """Print one line for each event: the first 50, or all where the jobs run out."""
    loaded = options.load_model(model, settings, until=until, events=events, seed=seed)
    simulation = without_history(loaded)
    goal = goal_of(simulation)
    if until is None and events is None and not runs_dry(loaded.nodes):
        goal = Goal(goal.until, min(goal.last, _TRACED_EVENTS))
    kernel = world_of(simulation).kernel
    while kernel.count < goal.last and kernel.next_time() <= goal.until:
        event = simulation.step()
        if event is None:
            return
        print(f"{kernel.count:>6}  {event.time:>14.9g} s  {event.kind:<9}  {plain(str(event))}")
