"""A run's metrics beside their theory, and their form as JSON."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qviz.kernel.kernel import on_grid
from qviz.model.display import instant
from qviz.model.metrics import METRICS, metrics_of
from qviz.model.model import Model
from qviz.model.traffic import measured_classes
from qviz.simulation.verdict import DISAGREES, verdict
from qviz.simulation.world import World
from qviz.stats.bins import Floats
from qviz.stats.intervals import Estimate
from qviz.stats.readings import Reading
from qviz.theory.matcher import analyse
from qviz.theory.prediction import NodeTheory, Prediction

FORMAT = 1
_MOST_STATES_LISTED = 200
_GROWING = ("in_system", "in_queue", "sojourn", "wait", "delay", "sampled_in_system")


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
    classes: Mapping[str, NodeResults]

    def to_dict(self, *, judged: bool) -> dict[str, Any]:
        entries = {metric: row.to_dict() for metric, row in self.rows.items()}
        for entry in () if judged else entries.values():
            entry.update({"verdict": None} if "verdict" in entry else {})
        if self.classes:
            entries["classes"] = {n: own.to_dict(judged=judged) for n, own in self.classes.items()}
        return entries

    def unjudged(self) -> NodeResults:
        """The same, with every disagreement put down to the run being too short."""
        rows = {
            metric: replace(row, estimate=replace(row.estimate, mature=False))
            for metric, row in self.rows.items()
            if row.verdict == DISAGREES
        }
        classes = {name: own.unjudged() for name, own in self.classes.items()}
        return replace(self, rows={**self.rows, **rows}, classes=classes)

    @property
    def disagrees(self) -> bool:
        own = any(row.verdict == DISAGREES for row in self.rows.values())
        return own or any(each.disagrees for each in self.classes.values())


def node_results(model: Model, name: str, reading: Reading | None) -> NodeResults:
    """With no `reading`, theory alone."""
    theory, spec = analyse(model)[name], model.spec(name)
    classes = {
        each: _results(
            metrics_of(spec, by_class=True),
            theory.of_class(each),
            reading.classes[each] if reading else None,
        )
        for each in ([] if spec.type == "cellular" else measured_classes(model.traffic(name)))
    }
    return replace(_results(metrics_of(spec), theory, reading), classes=classes)


def _results(metrics: list[str], theory: NodeTheory, reading: Reading | None) -> NodeResults:
    rows = {}
    for metric in metrics:
        estimate = reading.estimate(metric) if reading else Estimate(None)
        prediction = None if METRICS[metric].observed else theory[metric]
        if prediction and prediction.kind == "unstable" and metric in _GROWING:
            estimate = replace(estimate, error=None)  # there is no mean for an interval to hold
        rows[metric] = Row(metric, estimate, prediction)
    return NodeResults(rows, theory, reading.states if reading else None, {})


def measured_results(world: World, name: str, reading: Reading) -> NodeResults:
    """A node of a live run. While any backlog is still draining, none is said to disagree."""
    node = node_results(world.model, name, reading)
    return node.unjudged() if node.disagrees and _drifting(world) else node


def _drifting(world: World) -> bool:
    """Whether a queue that ought to settle has not yet."""
    theories = analyse(world.model)
    return any(
        "in_system" in reading.ratios and reading.ratios["in_system"].drifts()
        for name, reading in world.readings().items()
        if theories[name].otherwise.kind != "unstable"
    )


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
    replications: int = 1

    def all_rows(self) -> Iterator[tuple[str, Row]]:
        """Each with its place; a class at a node is `node[class]`."""
        for name, node in self.nodes.items():
            classes = ((f"{name}[{each}]", own) for each, own in node.classes.items())
            for place, part in ((name, node), *classes):
                yield from ((place, row) for row in part.rows.values())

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
            "replications": self.replications if simulated else None,
            "parameters": {name: _finite(p.value) for name, p in self.model.parameters.items()},
            "warnings": list(self.warnings),
            "nodes": {name: node.to_dict(judged=simulated) for name, node in self.nodes.items()},
            "distributions": {
                name: _distribution(node.states, node.theory.states)
                for name, node in self.nodes.items()
                if node.states is not None or node.theory.states is not None
            },
        }


def theory_results(model: Model) -> Results:
    """Theory alone, for the parameters that hold when the model's run ends."""
    end = math.inf if model.run.until is None else model.run.until
    changes = [change for change in model.changes if change.at <= end]
    model = model.after_all(changes)
    nodes = {name: node_results(model, name, None) for name in analyse(model)}
    warnings = theory_warnings(model)
    if changes:
        warnings.append(f"This is for the parameters from {instant(changes[-1].at)} on.")
    return Results(model, nodes, tuple(warnings))


def run_results(world: World, notes: list[str]) -> Results:
    model, kernel = world.model, world.kernel
    nodes = {name: measured_results(world, name, read) for name, read in world.readings().items()}
    warnings = notes + theory_warnings(model)
    if world.applied:
        changed = world.changes[world.applied - 1].at
        warnings.append(
            f"Parameters changed at {instant(changed)}; statistics date from the warm-up's end."
            if on_grid(changed) < world.since
            else f"Parameters changed, so statistics date from {instant(world.since)}."
        )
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
    warnings = model.cautions()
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
