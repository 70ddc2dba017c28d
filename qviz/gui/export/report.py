"""A lab report in one HTML file: the model, its diagram, tables and plots. It loads nothing."""

from __future__ import annotations

import base64
from collections.abc import Collection, Iterable, Sequence
from html import escape
from pathlib import Path

from PySide6.QtGui import QColor, QPainter

from qviz.experiments.batches import missing_lines
from qviz.experiments.sweeps import Sweep, split_metric
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.scene import Scene
from qviz.gui.export.pictures import credit, picture_bytes, plots_bytes, save_plots, write_bytes
from qviz.gui.plots.figure import Plot
from qviz.gui.theme import LIGHT
from qviz.model.metrics import METRICS
from qviz.model.model import Model, Settings, describe_settings
from qviz.model.values.display import counted, instant
from qviz.simulation.results.period_table import period_table
from qviz.simulation.results.results import Results
from qviz.simulation.results.wording import class_rows, row_text, telling_rows, theory_summary
from qviz.simulation.simulated_run import start_run

_MOST_PERIODS = 200
_STYLE = f"""
body {{ font: 15px/1.45 system-ui, sans-serif; color: {LIGHT.ink};
  max-width: 62em; margin: 2em auto; padding: 0 1em }}
table {{ border-collapse: collapse; margin: .6em 0 1.4em; font-variant-numeric: tabular-nums }}
th, td {{ padding: .2em .9em; text-align: right; border-bottom: 1px solid {LIGHT.border} }}
th:first-child, td:first-child, th:last-child, td:last-child {{ text-align: left }}
h2, h3 {{ break-after: avoid }}
img {{ max-width: 100% }}
pre {{ background: {LIGHT.fill}; padding: 1em; white-space: pre-wrap }}
.note {{ color: {LIGHT.muted} }}
"""


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>\n"

    return f"<table>\n{line('th', headings)}{''.join(line('td', row) for row in rows)}</table>"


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


def _write(
    path: Path,
    model: Model,
    plots: Sequence[Plot],
    results: Sequence[str],
    varied: Collection[str] = (),
    drawn: Settings | None = None,
) -> None:
    """Writes the page. The diagram of a sweep is `drawn` at one of its points."""
    diagram = _diagram(model.with_settings(drawn) if drawn else model)
    diagram += _note(f"Drawn with {describe_settings(drawn)}.") if drawn else ""
    parameters = [
        (name, "varied" if name in varied else p.value_text, p.help)
        for name, p in model.parameters.items()
    ]
    width = 1160 if len(plots) > 1 else 640
    page = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f"<title>{escape(model.title)}</title><style>{_STYLE}</style></head><body>",
        f"<h1>{escape(model.title)}</h1>{_note(credit(model))}",
        f"<h2>Model</h2>{diagram}",
        _table(["Parameter", "Value", "Meaning"], parameters) * bool(parameters),
        "<h2>Plots</h2>" + _image(plots_bytes(".png", plots, model), "Plots", width)
        if plots
        else "",
        "<h2>Results</h2>",
        *results,
        f"<h2>Model file</h2><pre>{escape(model.origin.text)}</pre></body></html>\n",
    ]
    write_bytes(path, "\n".join(page).encode())


def draw_run(path: Path, model: Model, results: Results, plots: Sequence[Plot]) -> None:
    """Writes a run's report to an HTML file, or only its plots to a picture."""
    if path.suffix.lower() != ".html":
        save_plots(path, plots, model)
        return
    runs = f"{counted(results.replications, 'run')} to {instant(results.time or 0)}"
    summary = f"{runs}; {counted(results.events or 0, 'event')}; fingerprint {results.fingerprint}."
    parts = [_note(text) for text in (summary, *results.notes)]
    for name, node in results.nodes.items():
        rows: list[Sequence[str]] = [row_text(row) for row in telling_rows(node)]
        rows += [
            (f"{c}: {(text := row_text(row)).title}", *text[1:]) for c, row in class_rows(node)
        ]
        table = _table(["Metric", "Simulated ± 95 %", "Theory", "Verdict"], rows)
        parts.append(f"<h3>{escape(name)}</h3>{_note(theory_summary(node))}{table}")
        if by_period := period_table(results, name, _MOST_PERIODS):
            parts += [_table(by_period.headings, by_period.rows), *map(_note, by_period.notes)]
    _write(path, model, plots, parts)


def draw_sweep(path: Path, sweep: Sweep, metrics: Sequence[str], plots: Sequence[Plot]) -> None:
    """Writes a sweep's report to an HTML file, or only its plots to a picture."""
    if path.suffix.lower() != ".html":
        save_plots(path, plots, sweep.model, sweep.caption)
        return
    missing = [f"Missing {line}" for line in missing_lines(sweep.cases)]
    parts = [_note(text) for text in (sweep.method, *missing, *sweep.notes)]
    for name in metrics:
        place, metric = split_metric(sweep.model, name)
        rows = [
            (*sweep.describe(case), *row_text(node.rows[metric])[1:])
            for case in sweep.cases
            if case.results and (node := case.results.nodes.get(place))
        ]
        table = _table([*sweep.vary, "Simulated ± 95 %", "Theory", "Verdict"], rows)
        parts.append(f"<h3>{escape(METRICS[metric].title)} at {escape(place)}</h3>{table}")
    first = next((case.settings for case in sweep.cases if case.results), None)
    _write(path, sweep.model, plots, parts, sweep.vary, first)
