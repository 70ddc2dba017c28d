"""The files that a command is asked to write. They are checked before any work is done."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from qviz.experiments.exports import DRAWN, TABLE_SUFFIXES, export_results
from qviz.experiments.metric_choice import default_metrics, split_metric
from qviz.experiments.scenarios import ScenarioResults
from qviz.experiments.sweeps import Sweep
from qviz.gui.preflight import prepare_qt
from qviz.model.errors import ModelError
from qviz.model.files.text_files import refuse_to_overwrite
from qviz.model.model import Model
from qviz.simulation.results.results import Results
from qviz.simulation.run import Run

EXPORTS = (*TABLE_SUFFIXES, *DRAWN)


def checked_metrics(model: Model, names: list[str] | None, varied: Iterable[str] = ()) -> list[str]:
    """The metrics asked for, or else the model's own. Raises `ModelError` for an unknown one."""
    return [name for name in names or default_metrics(model, varied) if split_metric(model, name)]


def check_outputs(model: Model, paths: Iterable[Path | None]) -> None:
    outputs = [path for path in paths if path is not None]
    for index, path in enumerate(outputs):
        refuse_to_overwrite(model.files, path)
        if path.resolve() in (other.resolve() for other in outputs[:index]):
            raise ModelError("two outputs cannot share one file", file=str(path))
        if path.is_dir() or not (path.exists() or os.access(path.resolve().parent, os.W_OK)):
            cause = "it is a folder" if path.is_dir() else "its folder is missing or read-only"
            raise ModelError(f"cannot write this file: {cause}", file=str(path))


def check_kinds(paths: Iterable[Path], suffixes: Sequence[str]) -> None:
    for path in paths:
        if path.suffix.lower() not in suffixes:
            raise ModelError(f"the name must end in one of {', '.join(suffixes)}", file=str(path))
        if path.suffix.lower() in DRAWN:
            prepare_qt(needs_display=False)


def write_run(
    path: Path,
    model: Model,
    results: Results,
    ran: Run | Mapping[int, Results],
    metrics: Sequence[str],
    scenarios: ScenarioResults | None,
) -> None:
    """Writes one export. `ran` is the single run, or the replications by their number."""
    if path.suffix.lower() in TABLE_SUFFIXES:
        export_results(path, model, results)
    elif path.suffix.lower() in DRAWN:
        from qviz.gui.export.report import draw_run
        from qviz.gui.plots.runs import replication_plots, run_plots
        from qviz.gui.shell.application import application

        application()
        plots = (
            replication_plots(ran, metrics)
            if isinstance(ran, Mapping)
            else run_plots(ran, results, metrics)
        )
        compared = (scenarios, default_metrics(model, scenarios.varied)) if scenarios else None
        draw_run(path, model, results, plots, compared)


def write_sweep(path: Path, sweep: Sweep, metrics: Sequence[str]) -> None:
    if path.suffix.lower() in TABLE_SUFFIXES:
        sweep.export(path)
        return
    from qviz.gui.export.report import draw_sweep
    from qviz.gui.shell.application import application
    from qviz.gui.sweeps.plots import finished_sweep_plots

    application()
    draw_sweep(path, sweep, metrics, finished_sweep_plots(sweep, metrics))


def write_scenarios(path: Path, scenarios: ScenarioResults, metrics: Sequence[str]) -> None:
    if path.suffix.lower() not in DRAWN:
        scenarios.export(path)
        return
    from qviz.gui.export.report import draw_scenarios
    from qviz.gui.shell.application import application

    application()
    draw_scenarios(path, scenarios, metrics)
