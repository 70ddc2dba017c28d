"""A run's metrics beside their theory, and their form as JSON."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qviz.model.display import duration
from qviz.model.metrics import METRICS, QUEUE_METRICS, SINK_METRICS
from qviz.model.model import Model
from qviz.model.schema import SinkSpec
from qviz.simulation.verdict import DISAGREES, verdict
from qviz.simulation.world import World
from qviz.stats.bins import Floats
from qviz.stats.intervals import Estimate
from qviz.stats.readings import Reading
from qviz.theory.matcher import analyse
from qviz.theory.prediction import NodeTheory, Prediction

FORMAT = 1
_MOST_STATES_LISTED = 200
_GROWING = ("in_system", "in_queue", "sojourn", "wait", "delay")


@dataclass(frozen=True)
class Row:
    """One metric at one node. A fact about the run, such as a count, has no prediction."""

    metric: str
    estimate: Estimate
    prediction: Prediction | None

    @property
    def verdict(self) -> str | None:
        return verdict(self.estimate, self.prediction) if self.prediction else None

    def to_dict(self) -> dict[str, Any]:
        entry: dict[str, Any] = {"value": _finite(self.estimate.value)}
        if (prediction := self.prediction) is None:
            return entry
        interval = self.estimate.interval
        entry["ci"] = interval and list(interval)
        entry["theory"] = _finite(prediction.value)
        entry["theory_kind"] = prediction.kind
        entry["formula"] = prediction.formula or None
        entry["verdict"] = self.verdict
        if prediction.reason:
            entry["reason"] = prediction.reason
        return entry


@dataclass(frozen=True)
class NodeResults:
    rows: Mapping[str, Row]
    theory: NodeTheory
    states: Floats | None


def node_results(model: Model, name: str, reading: Reading | None) -> NodeResults:
    """With no `reading`, theory alone."""
    theory = analyse(model)[name]
    metrics = SINK_METRICS if isinstance(model.nodes[name], SinkSpec) else QUEUE_METRICS
    rows = {}
    for metric in metrics:
        estimate = reading.estimate(metric) if reading else Estimate(None)
        prediction = None if METRICS[metric].observed else theory[metric]
        if prediction and prediction.kind == "unstable" and metric in _GROWING:
            estimate = replace(estimate, error=None)  # there is no mean for an interval to hold
        rows[metric] = Row(metric, estimate, prediction)
    return NodeResults(rows, theory, reading.states if reading else None)


def measured_results(world: World, name: str, reading: Reading) -> NodeResults:
    """A node of a live run. While any backlog is still draining, none is said to disagree."""
    node = node_results(world.model, name, reading)
    doubtful = [row for row in node.rows.values() if row.verdict == DISAGREES]
    if doubtful and any(map(_drifting, world.readings().values())):
        early = {r.metric: replace(r, estimate=replace(r.estimate, mature=False)) for r in doubtful}
        return replace(node, rows={**node.rows, **early})
    return node


def _drifting(reading: Reading) -> bool:
    return "in_system" in reading.ratios and reading.ratios["in_system"].drifts()


@dataclass(frozen=True)
class Results:
    model: Model
    nodes: Mapping[str, NodeResults]
    warnings: tuple[str, ...]
    seed: int | None = None
    time: float | None = None
    since: float | None = None
    events: int | None = None
    fingerprint: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `qviz run --json` prints. What is unknown or infinite is None."""
        simulated = self.time is not None
        return {
            "format": FORMAT,
            "seed": self.seed,
            "time": self.time,
            "since": self.since,
            "events": self.events,
            "fingerprint": self.fingerprint,
            "parameters": {name: _finite(p.value) for name, p in self.model.parameters.items()},
            "warnings": list(self.warnings),
            "nodes": {
                name: {
                    metric: row.to_dict() | ({} if simulated or not row.prediction else _UNJUDGED)
                    for metric, row in node.rows.items()
                }
                for name, node in self.nodes.items()
            },
            "distributions": {
                name: _distribution(node.states, node.theory.states)
                for name, node in self.nodes.items()
                if node.states is not None or node.theory.states is not None
            },
        }


_UNJUDGED = {"verdict": None}


def theory_results(model: Model) -> Results:
    """Theory alone, for the parameters that hold when the model's run ends."""
    end = math.inf if model.run.until is None else model.run.until
    changes = [change for change in model.changes if change.at <= end]
    model = model.after_all(changes)
    nodes = {
        name: node_results(model, name, None) for name in model.nodes if name in analyse(model)
    }
    warnings = theory_warnings(model)
    if changes:
        warnings.append(f"This is for the parameters from {duration(changes[-1].at, 6)} on.")
    return Results(model, nodes, tuple(warnings))


def run_results(world: World, notes: list[str]) -> Results:
    model, kernel = world.model, world.kernel
    nodes = {name: measured_results(world, name, read) for name, read in world.readings().items()}
    warnings = notes + theory_warnings(model)
    if world.applied:
        warnings.append(f"Parameters changed, so statistics date from {duration(world.since, 6)}.")
    if world.warming:
        warnings.append("The warm-up is not over, so these statistics include it.")
    return Results(
        model,
        nodes,
        tuple(warnings),
        kernel.seed,
        kernel.now,
        world.since,
        kernel.count,
        f"{kernel.fingerprint.value():016x}",
    )


def theory_warnings(model: Model) -> list[str]:
    warnings = []
    for name, theory in analyse(model).items():
        if theory.otherwise.kind == "unstable":
            warnings.append(f"{name!r} is unstable. {theory.otherwise.reason}")
        elif theory["utilization"].heavy_tailed:
            warnings.append(
                f"Times at {name!r} are heavy-tailed, so its estimates converge slowly and their "
                "intervals are too narrow."
            )
    return warnings


def state_window(*distributions: Floats | None, most: int, tail: float) -> range:
    """The states worth showing: all but a `tail` at each end, and no more than `most`."""
    spans = []
    for shares in distributions:
        if shares is not None and shares.any():
            below = np.cumsum(shares)
            spans.append(np.searchsorted(below, np.array([tail, 1 - tail]) * below[-1]))
    if not spans:
        return range(1)
    first, last = int(min(span[0] for span in spans)), int(max(span[1] for span in spans))
    first = first if first > last // 3 else 0
    return range(first, min(last + 1, first + most))


def shares_in(window: range, shares: Floats) -> Floats:
    listed = shares[window.start : window.stop]
    return np.pad(listed, (0, len(window) - len(listed)))


def _distribution(measured: Floats | None, predicted: Floats | None) -> dict[str, Any]:
    window = state_window(measured, predicted, most=_MOST_STATES_LISTED, tail=1e-6)
    return {
        "first": window.start,
        "value": None if measured is None else shares_in(window, measured).tolist(),
        "theory": None if predicted is None else shares_in(window, predicted).tolist(),
    }


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
