"""The commands that need no drawing: list, schema, theory and trace."""

from __future__ import annotations

from qviz.cli import options
from qviz.cli.tables import console, plain, print_json, print_results, table
from qviz.model.catalog import built_ins
from qviz.model.schema.json_schema import json_schema
from qviz.simulation.results.results import theory_results
from qviz.simulation.run import Goal
from qviz.simulation.simulation import goal_of, without_history, world_of

_TRACED_EVENTS = 50


def list_models(as_json: options.Json = False) -> None:
    """List the built-in models."""
    models = built_ins().values()
    if as_json:
        print_json([{"name": m.name, "title": m.title, "group": m.group} for m in models])
        return
    rows, group = table("Group", "Name", "Title"), ""
    for model in models:
        rows.add_row("" if model.group == group else model.group, model.name, model.title)
        group = model.group
    console().print(rows)


def schema() -> None:
    """Print the JSON Schema of a model file, for completion in a text editor."""
    print_json(json_schema())


def theory(
    model: options.ModelName,
    settings: options.Settings = None,
    allow_python: options.AllowPython = False,
    as_json: options.Json = False,
) -> None:
    """Print what theory predicts, without simulating."""
    loaded = options.load_model(model, settings, allow_python, runs=False)
    print_results(theory_results(loaded), as_json=as_json)


def trace(
    model: options.ModelName,
    settings: options.Settings = None,
    allow_python: options.AllowPython = False,
    until: options.Until = None,
    events: options.Events = None,
    seed: options.Seed = None,
) -> None:
    """Print one line for each event: the first 50, or all where the jobs run out."""
    loaded = options.load_model(
        model, settings, allow_python, until=until, events=events, seed=seed
    )
    options.print_override_notes(loaded)
    simulation = without_history(loaded)
    goal = goal_of(simulation)
    if until is None and events is None and not loaded.runs_dry:
        goal = Goal(goal.until, min(goal.last, _TRACED_EVENTS))
    kernel = world_of(simulation).kernel
    while kernel.count < goal.last and kernel.next_time() <= goal.until:
        event = simulation.step()
        if event is None:
            return
        time = loaded.clock.reading(event.time, seconds=True) if loaded.clock else ""
        time = time or f"{event.time:.9g} s"
        print(f"{kernel.count:>6}  {time:>16}  {event.kind:<9}  {plain(str(event))}")
