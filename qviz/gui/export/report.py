"""A lab report in one HTML file: the model, its diagram, tables and plots. It loads nothing."""

from __future__ import annotations

import base64
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from html import escape
from itertools import count
from pathlib import Path

from PySide6.QtGui import QColor, QPainter

from qviz.experiments.batches import missing_lines
from qviz.experiments.metric_choice import metric_title
from qviz.experiments.scenarios import ScenarioResults
from qviz.experiments.sweeps import Sweep
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.scene import Scene
from qviz.gui.export.pictures import credit, picture_bytes, plots_bytes, save_plots, write_bytes
from qviz.gui.plots.figure import Plot
from qviz.gui.scenarios.plot import paint_differences
from qviz.gui.theme import LIGHT
from qviz.model.metrics import METRICS
from qviz.model.model import Model, Settings, describe_settings
from qviz.model.values.display import counted, instant
from qviz.simulation.results.period_table import period_table
from qviz.simulation.results.results import Results, Row
from qviz.simulation.results.station_table import compared_nodes, station_table
from qviz.simulation.results.wording import (
    class_rows,
    row_text,
    shared_scale,
    telling_rows,
    theory_summary,
)
from qviz.simulation.simulated_run import start_run

_MOST_PERIODS = _MOST_STATIONS = 200
_STYLE = f"""
body {{ font: 15px/1.45 system-ui, sans-serif; color: {LIGHT.ink};
  max-width: 62em; margin: 2em auto; padding: 0 1em }}
h1, h3, p {{ overflow-wrap: anywhere }}
table {{ border-collapse: collapse; margin: .6em 0 1.4em; font-variant-numeric: tabular-nums }}
th, td {{ padding: .2em .9em; text-align: right; border-bottom: 1px solid {LIGHT.border} }}
td {{ white-space: nowrap }}
.words {{ text-align: left; white-space: normal }}
.table {{ overflow-x: auto }}
h2, h3 {{ break-after: avoid }}
img {{ max-width: 100% }}
pre {{ background: {LIGHT.fill}; padding: 1em; white-space: pre-wrap; overflow-wrap: anywhere }}
.note {{ color: {LIGHT.muted} }}
"""


def _table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], words: Collection[int] = (0,)
) -> str:
    """A table whose columns hold numbers, but for those of `words`."""

    def line(tag: str, cells: Sequence[str]) -> str:
        opened = (f'<{tag} class="words">' if at in words else f"<{tag}>" for at in count())
        joined = "".join(f"{a}{escape(c)}</{tag}>" for a, c in zip(opened, cells, strict=False))
        return f"<tr>{joined}</tr>\n"

    body = "".join(line("td", row) for row in rows)
    return f'<div class="table"><table>\n{line("th", headings)}{body}</table></div>'


def _note(text: str) -> str:
    return f'<p class="note">{escape(text)}</p>'


def _image(png: bytes, description: str, width: int) -> str:
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return f'<p><img alt="{escape(description)}" width="{width}" src="{source}"></p>'


def _diagram(model: Model) -> str:
    scene = Scene(model)
    bounds = scene.bounds
    scale = min(900 / bounds.width, 600 / bounds.height, 1.4)
    size = (max(round(bounds.width * scale), 1), max(round(bounds.height * scale), 1))

    def paint(painter: QPainter) -> None:
        painter.fillRect(0, 0, *size, QColor(LIGHT.surface))
        painter.scale(scale, scale)
        painter.translate(-bounds.left, -bounds.top)
        pen = Pen(painter, LIGHT)
        scene.paint_fixed(pen, None)
        scene.paint_state(pen, start_run(model), bounds, None)

    return _image(
        picture_bytes(".png", size, paint, credit(model), density=2), "The model", size[0]
    )


def _write(path: Path, model: Model, about: str, sections: Iterable[str]) -> None:
    page = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(model.title)}</title><style>{_STYLE}</style></head><body>",
        f"<h1>{escape(model.title)}</h1>{_note(credit(model))}",
        about,
        *sections,
        f"<h2>Model file</h2><pre>{escape(model.origin.text)}</pre></body></html>\n",
    ]
    write_bytes(path, "\n".join(page).encode())


def _about(model: Model, varied: Collection[str] = (), drawn: Settings | None = None) -> str:
    """The diagram and the parameters. The diagram of a sweep is `drawn` at one of its points."""
    diagram = _diagram(model.with_settings(drawn) if drawn else model)
    diagram += _note(f"Drawn with {describe_settings(drawn)}.") if drawn else ""
    parameters = [
        (name, "varied" if name in varied else p.value_text, p.help)
        for name, p in model.parameters.items()
    ]
    listed = _table(["Parameter", "Value", "Meaning"], parameters, words=(0, 1, 2))
    return f"<h2>Model</h2>{diagram}{listed * bool(parameters)}"


def _plots(plots: Sequence[Plot], model: Model) -> str:
    width = 1160 if len(plots) > 1 else 640
    return _image(plots_bytes(".png", plots, model), "Plots", width) if plots else ""


def _metric_table(labelled: Sequence[tuple[str, Row]]) -> str:
    """A row for each metric. Its unit has a column of its own, and all times have the same."""
    alike: dict[object, list[Row]] = {}
    for _, row in labelled:
        alike.setdefault(METRICS[row.metric].scale(1.0), []).append(row)
    units = {row.metric: shared_scale(rows) for rows in alike.values() for row in rows}
    rows = []
    for label, row in labelled:
        title, *values = row_text(row, units[row.metric].bare)
        rows.append([label + title, units[row.metric].name, *values])
    return _table(
        ["Metric", "Unit", "Simulated ± 95 %", "Theory", "Verdict"], rows, words=(0, 1, 4)
    )


def _run_section(results: Results, plots: Sequence[Plot]) -> Iterator[str]:
    model = results.model
    runs = f"{counted(results.replications, 'run')} to {instant(results.time or 0)}"
    summary = f"{runs}; {counted(results.events or 0, 'event')}; fingerprint {results.fingerprint}."
    yield "<h2>Results</h2>"
    yield from map(_note, (summary, *results.about_traces, *results.notes))
    if compared_nodes(model):
        stations = station_table(model, results.nodes, _MOST_STATIONS)
        yield f"<p><strong>{escape(stations.sentence)}</strong></p>"
        yield _table(stations.headings, stations.rows.values())
    yield _plots(plots, model)
    for name, node in results.nodes.items():
        labelled = [("", row) for row in telling_rows(node)]
        labelled += [(f"{each}: ", row) for each, row in class_rows(node) if len(node.classes) > 1]
        yield f"<h3>{escape(name)}</h3>{_note(theory_summary(node))}{_metric_table(labelled)}"
        if by_period := period_table(results, name, _MOST_PERIODS):
            yield _table(by_period.headings, by_period.rows)
            yield from map(_note, by_period.notes)


def _sweep_section(sweep: Sweep, metrics: Sequence[str], plots: Sequence[Plot]) -> Iterator[str]:
    missing = [f"Missing {line}" for line in missing_lines(sweep.cases)]
    yield "<h2>Sweep</h2>"
    yield from map(_note, (sweep.method, *missing, *sweep.notes))
    yield _plots(plots, sweep.model)
    for name in metrics:
        headings, rows = sweep.table(name)
        yield f"<h3>{escape(metric_title(sweep.model, name))}</h3>"
        yield _table(headings, rows, words=[len(headings) - 1])


def _scenario_section(scenarios: ScenarioResults, metrics: Sequence[str]) -> Iterator[str]:
    settings = [
        (name, describe_settings(case.settings) or "none") for name, case in scenarios.cases.items()
    ]
    yield "<h2>Scenarios</h2>"
    yield from map(_note, (scenarios.method, *scenarios.notes))
    yield _table(["Scenario", "Settings"], settings, words=(0, 1))
    picture, width = _differences(".png", scenarios, metrics)
    yield _image(picture, "Differences between the scenarios", width)
    for name in metrics:
        yield f"<h3>{escape(metric_title(scenarios.model, name))}</h3>"
        yield _table(*scenarios.table(name), words=(0, 3))


def _differences(
    suffix: str, scenarios: ScenarioResults, metrics: Sequence[str]
) -> tuple[bytes, int]:
    """A picture of the differences, and its width."""
    rows = math.ceil(len(metrics) / 2)
    size = (640 if len(metrics) < 2 else 1160, 24 + rows * (90 + 44 * len(scenarios.cases)))

    def paint(painter: QPainter) -> None:
        painter.fillRect(0, 0, *size, QColor(LIGHT.surface))
        pen = Pen(painter, LIGHT)
        paint_differences(pen, scenarios, metrics, Box(0, 4, size[0], size[1] - 20))
        pen.text((size[0] - 10, size[1] - 10), credit(scenarios.model), 10, LIGHT.muted, align=1)

    return picture_bytes(suffix, size, paint, credit(scenarios.model), density=2), size[0]


def draw_run(
    path: Path,
    model: Model,
    results: Results,
    plots: Sequence[Plot],
    scenarios: tuple[ScenarioResults, Sequence[str]] | None = None,
    sweep: tuple[Sweep, Sequence[str], Sequence[Plot]] | None = None,
) -> None:
    """Writes a run's report to an HTML file, with any experiments, or its plots to a picture."""
    if path.suffix.lower() != ".html":
        save_plots(path, plots, model)
        return
    sections = [
        *(_scenario_section(*scenarios) if scenarios else ()),
        *(_sweep_section(*sweep) if sweep else ()),
    ]
    if results.events or not sections:
        sections += _run_section(results, plots)
    _write(path, model, _about(model), sections)


def draw_sweep(path: Path, sweep: Sweep, metrics: Sequence[str], plots: Sequence[Plot]) -> None:
    """Writes a sweep's report to an HTML file, or only its plots to a picture."""
    if path.suffix.lower() != ".html":
        save_plots(path, plots, sweep.model, sweep.caption)
        return
    first = next((case.settings for case in sweep.cases if case.results), None)
    about = _about(sweep.model, sweep.vary, first)
    _write(path, sweep.model, about, _sweep_section(sweep, metrics, plots))


def draw_scenarios(path: Path, scenarios: ScenarioResults, metrics: Sequence[str]) -> None:
    """Writes a report on scenarios to an HTML file, or only their plots to a picture."""
    if (suffix := path.suffix.lower()) != ".html":
        write_bytes(path, _differences(suffix, scenarios, metrics)[0])
        return
    _write(path, scenarios.model, _about(scenarios.model), _scenario_section(scenarios, metrics))
