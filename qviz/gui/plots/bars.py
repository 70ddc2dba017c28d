"""Bars against theory: the states of a queue, the parts of a delay, or classes side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pyqtgraph as pg

from qviz.gui.plots.axes import round_end, round_step
from qviz.gui.plots.chart import Chart
from qviz.gui.theme import Theme, colour
from qviz.model.metrics import METRICS
from qviz.model.schema import CellularSpec, NodeSpec, PollingSpec
from qviz.model.schema.mobility import GaussMarkovSpec
from qviz.simulation.results.results import NodeResults, Row, shares_in, state_window
from qviz.simulation.run import Run
from qviz.stats.bins import Floats
from qviz.stats.readings import Reading
from qviz.theory.formulas.cellular import normal_shares

_MOST_BARS = 48
_DELAY_PARTS = {
    "processing": "process",
    "wait": "queue",
    "service": "transmit",
    "propagation": "propagate",
}


class BarChart(Chart):
    """A chart of bars for what was measured, with diamonds for theory."""

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.bars = self.add(pg.BarGraphItem(x=[0], height=[0], width=0.8))
        self.whiskers = self.add(pg.PlotCurveItem(connect="pairs"))
        self.marks = self.add(pg.ScatterPlotItem(symbol="d"))
        self.titles: dict[str, str] = {}  # of the views that the node has
        self.set_theme(theme)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self.bars.setOpts(pen=pg.mkPen(None))
        self.whiskers.setPen(pg.mkPen(theme.ink, width=theme.stroke))
        self.marks.setBrush(theme.theory)
        self.marks.setPen(pg.mkPen(theme.surface, width=0.8))

    def offer(self, spec: NodeSpec, node: NodeResults, *, whole: bool, first: str = "") -> None:
        """Offers the views that this node has, starting on the one that tells most about it."""
        is_queue = "sojourn" in node.rows
        cells = isinstance(spec, CellularSpec)
        moving = isinstance(spec, CellularSpec) and whole and spec.mobility is not None
        several = isinstance(spec, PollingSpec) and whole and spec.queues > 1
        views = {
            "queues": several and "Wait by queue",
            "classes": len(node.classes) > 1 and ("Time by class" if is_queue else "Delay by flow"),
            "split": {"processing", "propagation"} & node.rows.keys() and "Parts of the delay",
            "speeds": moving and "Speeds",
            "memory": moving and "Speed autocorrelation",
            "cells": cells and whole and "Blocking by cell",
            "present": (is_queue or (cells and not whole)) and "Time with n present",
        }
        titles = {view: title for view, title in views.items() if isinstance(title, str)}
        if is_queue:
            titles.setdefault("split", "Parts of the delay")
        self.titles = titles
        self.heading.offer(titles, first if first in titles else next(iter(titles), ""))

    def show_node(self, run: Run, name: str, node: NodeResults, reading: Reading) -> None:
        view, model = self.heading.choice, run.model
        if view == "present":
            self._show_states(node)
        elif view in ("speeds", "memory"):
            spec = model.nodes[name]
            assert isinstance(spec, CellularSpec)
            self._show_speeds(spec, reading, memory=view == "memory")
        elif view == "split":
            self._show_rows(
                {part: node.rows[m] for m, part in _DELAY_PARTS.items() if m in node.rows}
            )
        elif view == "classes":
            metric = "sojourn" if "sojourn" in node.rows else "delay"
            shades = [self.theme.shade(model.classes.index(each)) for each in node.classes]
            self._show_rows({each: own.rows[metric] for each, own in node.classes.items()}, shades)
        else:
            metric = "blocking" if view == "cells" else "wait"
            parts = model.nodes[name].parts(name)[:_MOST_BARS]
            measured = enumerate(run.measure(parts, metric).values(), 1)
            self._show_rows({str(n): part.results.rows[metric] for n, part in measured})

    def _draw(
        self, x: Floats, bars: Floats, marks: Floats, width: float, shades: Sequence[str] = ()
    ) -> float:
        """Draws the bars and the marks, and returns a round height that holds them all."""
        brushes = [colour(shade, 0.75) for shade in shades or [self.theme.accent] * len(x)]
        self.bars.setOpts(x=x, height=bars, width=width, brushes=brushes)
        known = np.isfinite(marks)
        size = 11 * self.theme.stroke if len(x) < 26 else 8 * self.theme.stroke**0.5
        self.marks.setData(x[known], marks[known], size=size)
        self.whiskers.setData(np.zeros(0), np.zeros(0))
        self.set_note("")
        return round_end(1.12 * max(bars.max(), marks[known].max(initial=0.0)) or 1.0, 8)

    def _set_legend(self, kind: str, symbol: str = "") -> None:
        words = {"exact": "◆ theory", "approximate": "◆ approximate", "none": "no formula"}
        known = kind in ("exact", "approximate")
        self.readout.setText(words.get(kind, kind) + symbol * known)
        self.readout.set_colour(self.theme.theory if known else self.theme.muted)

    def _show_rows(self, rows: Mapping[str, Row], shades: Sequence[str] = ()) -> None:
        values = np.array([row.estimate.value or 0.0 for row in rows.values()])
        theory = np.array([row.theory for row in rows.values()], dtype=float)
        scale = METRICS[next(iter(rows.values())).metric].scale(
            float(np.nanmax(np.append(values, theory)))
        )
        x = np.arange(len(rows), dtype=float)
        top = self._draw(x, values / scale.size, theory / scale.size, 0.6, shades)
        spans = [row.estimate.settled_interval or (0.0, 0.0) for row in rows.values()]
        self.whiskers.setData(np.repeat(x, 2), np.ravel(spans) / scale.size, connect="pairs")
        self.set_axes((-0.5, len(x) - 0.5), top, ("", scale.name), labels=tuple(rows))
        kinds = {row.theory_kind for row in rows.values()}
        self._set_legend(
            next(k for k in ("approximate", "exact", "unstable", "none") if k in kinds)
        )

    def _show_speeds(self, spec: CellularSpec, reading: Reading, *, memory: bool) -> None:
        assert reading.speeds is not None
        (edges, shares, correlations), moving = reading.speeds, spec.mobility
        if memory:
            lags = np.arange(len(correlations), dtype=float)
            known = isinstance(moving, GaussMarkovSpec) and moving.speed_sd > 0
            theory = getattr(moving, "alpha", 0) ** lags if known else lags * np.nan
            self._draw(lags, np.nan_to_num(correlations), theory, 0.7)
            self.set_axes((-0.6, lags[-1] + 0.6), 1.08, ("", ""), whole=(True, False))
            self._set_legend("exact" if known else "none", " αᵏ")
        else:
            theory = shares * np.nan
            if isinstance(moving, GaussMarkovSpec):
                theory = normal_shares(moving.speed, moving.speed_sd, edges)
            middles, width = (edges[:-1] + edges[1:]) / 2, 0.85 * (edges[1] - edges[0])
            top = self._draw(middles, 100 * shares, 100 * theory, width)
            self.set_axes((edges[0], edges[-1]), top, ("m/s", "%"))
            self._set_legend("exact" if isinstance(moving, GaussMarkovSpec) else "none")

    def _show_states(self, node: NodeResults) -> None:
        measured, predicted = node.states, node.theory.states
        window = state_window(measured, predicted, most=2**20, tail=0.004)
        window = range(window.start, max(window.stop, window.start + 4))
        group = 1 if len(window) <= _MOST_BARS else int(round_step(len(window), _MOST_BARS))
        starts = np.arange(0, len(window), group)
        x = (window.start + starts + (group - 1) / 2).astype(np.float64)

        def percent(shares: Floats | None, lacking: float) -> Floats:
            if shares is None:
                return np.full(len(x), lacking)
            return 100 * np.add.reduceat(shares_in(window, shares), starts)

        top = self._draw(x, percent(measured, 0), percent(predicted, np.nan), 0.8 * group)
        self.set_axes(
            (x[0] - 0.7 * group, x[-1] + 0.7 * group), top, ("", "%"), whole=(True, False)
        )
        kind = node.theory["in_system"].kind
        self._set_legend("none" if predicted is None and kind != "unstable" else kind, " pₙ")
        self.set_note(f"Each bar sums {group:,} values of n." if group > 1 else "")
