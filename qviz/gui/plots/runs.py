"""Makes plots of a finished run, and of replications."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from qviz.experiments.metric_choice import metric_names, split_metric
from qviz.experiments.replications import mean_row
from qviz.gui.plots.axes import with_unit
from qviz.gui.plots.figure import Mark, Plot, PlotSeries
from qviz.gui.plots.series import Stretch, gather, history_of
from qviz.gui.sweeps.plots import title_of
from qviz.model.metrics import METRICS
from qviz.model.values.display import Scale, scale_for
from qviz.model.values.units import TIME
from qviz.simulation.results.results import NodeResults, Results, Row
from qviz.simulation.run import Run

_MOST_RUNS_DRAWN = 200


def run_plots(run: Run, results: Results, metrics: Sequence[str]) -> list[Plot]:
    """Plots each metric's running estimate, with its band and its theory.

    Counts, maxima and percentiles have none, and show their last value.
    """
    start = run.epochs[0].start if run.epochs else run.since
    plots, dx = [], scale_for(run.now / 4, TIME)
    span = (start / dx.size, run.now / dx.size)
    wanted = [split_metric(run.model, name) for name in metrics if name in metric_names(run.model)]
    measured = run.measure({place for place, _ in wanted})
    for place, metric in wanted:
        if metric in measured[place].reading.ratios:
            trace, dy = _running(history_of(run, place, measured[place], metric), metric, dx)
        else:
            trace, dy = _last(results.nodes[place].rows[metric], span)
        title = title_of(run.model, place, metric, dy)
        plots.append(Plot(title, with_unit("Time", dx.name), span, [trace]))
    return plots


def _running(history: Sequence[Stretch], metric: str, dx: Scale) -> tuple[PlotSeries, Scale]:
    series = gather(history, metric)
    curve, dy = series.estimate, METRICS[metric].scale(series.top / 2)
    heights = ((each / dy.size).tolist() for each in (curve.values, curve.low, curve.high))
    marks = [Mark(*row) for row in zip((curve.times / dx.size).tolist(), *heights, strict=True)]
    times, values = (series.theory[0] / dx.size).tolist(), (series.theory[1] / dy.size).tolist()
    return PlotSeries(curve=marks, theory=list(zip(times, values, strict=True))), dy


def _last(row: Row, span: tuple[float, float]) -> tuple[PlotSeries, Scale]:
    value = row.estimate.value
    dy = METRICS[row.metric].scale(value or 1.0)
    marks = [] if value is None else [Mark(span[1], value / dy.size)]
    return _with_theory(PlotSeries("at the end", marks), row, span, dy), dy


def replication_plots(runs: Mapping[int, Results], metrics: Sequence[str]) -> list[Plot]:
    """Each run's value, and their mean so far with its Student-t band. `runs` count from 0."""
    model, plots = next(iter(runs.values())).model, []
    for place, metric in (split_metric(model, name) for name in metrics):
        nodes = {at + 1: runs[at].nodes[place] for at in sorted(runs)}
        values = [node.rows[metric].estimate.value or 0.0 for node in nodes.values()]
        dy, span = METRICS[metric].scale(max(values) or 1.0), (0.5, max(nodes) + 0.5)
        trace = _mean_so_far(nodes, metric, dy)
        traces = [_with_theory(trace, nodes[max(nodes)].rows[metric], span, dy)]
        title = title_of(model, place, metric, dy)
        plots.append(Plot(title, "Replication", span, traces, whole_x=True))
    return plots


def _mean_so_far(nodes: Mapping[int, NodeResults], metric: str, dy: Scale) -> PlotSeries:
    """Each run and the running mean. Of very many runs, only evenly spaced ones are drawn."""
    values = {
        n: y for n, node in nodes.items() if (y := node.rows[metric].estimate.value) is not None
    }
    numbers, heights = list(values), [y / dy.size for y in values.values()]
    trace, step = PlotSeries("each run, and the mean so far"), len(numbers) // _MOST_RUNS_DRAWN + 1
    for at in reversed(range(len(numbers) - 1, -1, -step)):
        so_far = mean_row([nodes[n] for n in numbers[: at + 1]], metric).estimate
        low, high = so_far.settled_interval or (math.nan, math.nan)
        trace.curve.append(
            Mark(numbers[at], fmean(heights[: at + 1]), low / dy.size, high / dy.size)
        )
        trace.marks.append(Mark(numbers[at], heights[at]))
    return trace


def _with_theory(trace: PlotSeries, row: Row, span: tuple[float, float], dy: Scale) -> PlotSeries:
    if row.theory is not None:
        trace.theory = [(x, row.theory / dy.size) for x in span]
        trace.approximate = row.theory_kind == "approximate"
    return trace
