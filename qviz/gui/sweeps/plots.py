"""Makes plots of a sweep."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from qviz.experiments.metric_choice import split_metric
from qviz.experiments.sweeps import Sweep, theory_curve
from qviz.gui.plots.axes import with_unit
from qviz.gui.plots.figure import Mark, Plot, PlotSeries, scaling_marks
from qviz.model.metrics import METRICS
from qviz.model.model import Model
from qviz.model.values.display import Scale, amount, scale_for
from qviz.theory.matching.matcher import analyse
from qviz.theory.prediction import NodeTheory

LOGARITHMIC = ("blocking", "dropping", "handoff_failure", "loss")


def title_of(model: Model, place: str, metric: str, scale: Scale) -> str:
    return with_unit(f"{METRICS[metric].title} at {model.label(place)}", scale.name)


class SweepPlots:
    """Makes a sweep's plots: the first parameter along x, a series for each value of the second."""

    def __init__(self, sweep: Sweep) -> None:
        self.sweep = sweep
        self.along, *rest = sweep.vary
        self.settings = [{name: value} for name in rest for value in sweep.vary[name]] or [{}]
        self.whole = sweep.model.is_whole(self.along)
        self.curves: list[list[tuple[float, dict[str, NodeTheory]]]] = [[] for _ in self.settings]
        self.theory_to_come = self._work_out_theory()
        """Each step of this iterator adds a point to `curves`, so a window can do it in slices."""

    def _work_out_theory(self) -> Iterator[None]:
        for others, curve in zip(self.settings, self.curves, strict=True):
            for x, model in theory_curve(self.sweep, others):
                curve.append((x, analyse(model)))
                yield

    def plot(self, name: str, logarithmic: bool | None = None) -> Plot:
        model = self.sweep.model
        place, metric = split_metric(model, name)
        all_series = [self._series(index, place, metric) for index in range(len(self.settings))]
        logarithmic = metric in LOGARITHMIC if logarithmic is None else logarithmic
        parameter = model.parameters[self.along]
        xs = [x for x in self.sweep.vary[self.along] if math.isfinite(x)] or [0.0]
        expected = [
            y for pair in zip(self.settings, all_series, strict=True) for y in self._to_come(*pair)
        ]
        heights = [mark.y for mark in scaling_marks(all_series)] + expected
        dx = scale_for(max(xs), parameter.quantity.written)
        plain = logarithmic and METRICS[metric].share
        dy = Scale() if plain else METRICS[metric].scale(max(heights, default=1.0))
        for series in all_series:
            series.marks = [mark.in_units_of(dx.size, dy.size) for mark in series.marks]
            series.theory = [(x / dx.size, y / dy.size) for x, y in series.theory]
        symbol = parameter.symbol
        said = len(symbol) > 1 and symbol.lower() in parameter.help.lower().split()
        words = [parameter.help, "" if said else symbol]
        label = with_unit(", ".join(filter(None, words)), dx.name)
        label += "; ∞ is not drawn" * (math.inf in self.sweep.vary[self.along])
        return Plot(
            title_of(model, place, metric, dy),
            label,
            (min(xs) / dx.size, max(xs) / dx.size),
            all_series,
            logarithmic,
            self.whole and dx.size == 1,
            [y / dy.size for y in expected],
        )

    def _to_come(self, others: Mapping[str, float], series: PlotSeries) -> list[float]:
        """Roughly what theory expects of the points that have not finished."""
        waiting = [
            float(str(case.settings[self.along]))
            for case in self.sweep.cases
            if not (case.results or case.problem) and others.items() <= case.settings.items()
        ]
        if not (waiting and series.theory):
            return []
        heights = np.interp(waiting, [x for x, _ in series.theory], [y for _, y in series.theory])
        return [y for y in heights.tolist() if math.isfinite(y)]

    def _series(self, index: int, place: str, metric: str) -> PlotSeries:
        others, parameters = self.settings[index], self.sweep.model.parameters
        label = ", ".join(
            f"{parameters[n].symbol} = {amount(v, parameters[n].quantity.written, 4)}"
            for n, v in others.items()
        )
        series = PlotSeries(label)
        for case in self.sweep.cases:
            node = case.results and case.results.nodes.get(place)
            x = case.settings[self.along]
            if node and others.items() <= case.settings.items() and isinstance(x, int | float):
                row = node.rows[metric]
                if (value := row.estimate.value) is not None and math.isfinite(x):
                    low, high = row.estimate.settled_interval or (math.nan, math.nan)
                    unstable = row.theory_kind == "unstable"
                    series.marks.append(Mark(x, value, low, high, case, unstable))
        predictions = [
            (x, theories[place][metric]) for x, theories in self.curves[index] if place in theories
        ]
        series.theory = [(x, math.nan if p.value is None else p.value) for x, p in predictions]
        series.approximate = any(p.kind == "approximate" for _, p in predictions)
        return series


def finished_sweep_plots(sweep: Sweep, metrics: Sequence[str]) -> list[Plot]:
    plots = SweepPlots(sweep)
    for _ in plots.theory_to_come:
        pass
    return [plots.plot(metric) for metric in metrics]
