"""The validate command."""

from __future__ import annotations

from collections import Counter
from typing import Annotated

import typer
from rich.console import Console

from qviz.cli import DISAGREEMENT, options
from qviz.cli.tables import console, plain, table
from qviz.experiments.validation import compare, run_for_validation
from qviz.kernel.faults import RunStopped
from qviz.model.catalog import built_ins
from qviz.model.errors import ModelError
from qviz.simulation.results.verdict import AGREES, DISAGREES, TOO_EARLY
from qviz.simulation.results.wording import row_text


def validate(
    model: Annotated[str | None, typer.Argument(metavar="[MODEL]", help=options.MODEL_HELP)] = None,
    settings: options.Settings = None,
    allow_python: options.AllowPython = False,
    events: options.Events = None,
    seed: options.Seed = None,
) -> None:
    """Check simulation against exact theory, for one model or for every built-in."""
    if settings and model is None:
        raise ModelError("--set needs a MODEL, since each built-in has its own parameters")
    runs, status = {}, Console(stderr=True)
    for name in built_ins() if model is None else [model]:
        source = name if model else str(built_ins()[name].path)
        loaded = options.load_model(source, settings, allow_python, events=events, seed=seed)
        options.print_override_notes(loaded)
        with status.status(plain(f"Running {name}")):
            try:
                runs[name] = run_for_validation(loaded)
            except RunStopped as fault:
                raise RunStopped(f"{name}: {fault}", fault.nodes) from None
    out, rows = console(), table("Model", "Agree", "Too early", "Disagree")
    totals: Counter[str] = Counter()
    complaints = []
    for name, comparisons in zip(runs, compare(list(runs.values())), strict=True):
        counts = Counter(comparison.verdict for comparison in comparisons)
        totals += counts
        cells = [str(counts[each] or "") for each in (AGREES, TOO_EARLY, DISAGREES)]
        rows.add_row(plain(name), *(cells if comparisons else ["no exact theory", "", ""]))
        for comparison in comparisons:
            if comparison.verdict == DISAGREES:
                text = row_text(comparison.row)
                complaints.append(
                    f"{name}: {comparison.where} is {text.simulated}, but theory says {text.theory}"
                )
    out.print(rows)
    for complaint in complaints:
        out.print(plain(complaint, "bold red"))
    out.print(
        f"{totals.total():,} comparisons: {totals[AGREES]:,} agree, {totals[TOO_EARLY]:,} are too "
        f"early to tell, {totals[DISAGREES]:,} disagree."
    )
    if complaints:
        raise typer.Exit(DISAGREEMENT)
