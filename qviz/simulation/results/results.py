"""A run's metrics beside their theory, and their form as JSON."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from qviz.kernel.kernel import on_grid
from qviz.model.metrics import METRICS, is_percentile
from qviz.model.model import Model
from qviz.model.network.traffic import measured_classes, sources
from qviz.model.schedules.periods import MAX_PERIODS
from qviz.model.schema import StationSpec
from qviz.model.values.display import counted, instant
from qviz.nodes.station.station import Station
from qviz.simulation.results.periods import RUNS_TO_SETTLE, PeriodResults, period_results
from qviz.simulation.results.settling import Settling, judged, rounded_up, times_as_long
from qviz.simulation.results.trace_notes import trace_readings, trace_sentences
from qviz.simulation.results.verdict import verdict
from qviz.simulation.results.warmup import ChosenWarmup
from qviz.simulation.world import Epoch, World
from qviz.stats.bins import Floats
from qviz.stats.intervals import Estimate
from qviz.stats.longest_waits import LongWait
from qviz.stats.readings import Reading
from qviz.theory.matching.matcher import analyse
from qviz.theory.prediction import NodeTheory, Prediction
from qviz.theory.time_scales import time_scales

FORMAT = 1
_MOST_STATES_LISTED = 200
_LEADING = ("in_system", "sojourn", "delay", "crossing_rate")
_IF_NOT_RARE = ("blocking", "dropping")
_RARE = 0.001


@dataclass(frozen=True)
class Row:
    """One metric at one node. A fact about the run, such as a count, has no prediction."""

    metric: str
    estimate: Estimate
    prediction: Prediction | None

    @property
    def theory(self) -> float | None:
        return self.prediction.value if self.prediction else None

    @property
    def theory_kind(self) -> str:
        return self.prediction.kind if self.prediction else "none"

    @property
    def verdict(self) -> str | None:
        """None where there is nothing to judge by, as for a percentile from a single run."""
        bare = is_percentile(self.metric) and self.estimate.error is None
        return verdict(self.estimate, self.prediction) if self.prediction and not bare else None

    def to_dict(self) -> dict[str, Any]:
        entry: dict[str, Any] = {"value": _finite(self.estimate.value)}
        if (prediction := self.prediction) is None:
            return entry
        interval = self.estimate.interval
        entry["ci"] = interval and list(interval)
        entry["settled"] = self.estimate.settled
        entry["theory"] = _finite(prediction.value)
        entry["theory_kind"] = prediction.kind
        entry["formula"] = prediction.formula or None
        entry["verdict"] = self.verdict
        if prediction.reason:
            entry["reason"] = prediction.reason
        return entry


@dataclass(frozen=True)
class NodeResults:
    """The rows of one node, and of each class at it."""

    rows: Mapping[str, Row]
    theory: NodeTheory
    states: Floats | None
    classes: Mapping[str, NodeResults]

    def to_dict(self, *, simulated: bool) -> dict[str, Any]:
        entries = {metric: row.to_dict() for metric, row in self.rows.items()}
        for entry in entries.values():
            if not simulated and "verdict" in entry:
                entry["verdict"] = None
        if self.classes:
            entries["classes"] = {
                n: own.to_dict(simulated=simulated) for n, own in self.classes.items()
            }
        return entries


def node_results(
    model: Model, name: str, measured: tuple[Reading, Settling] | None, only: str = ""
) -> NodeResults:
    """One node's rows, or `only` one metric's. With nothing `measured`, they have theory alone."""
    theory, spec = analyse(model)[name], model.spec(name)

    def part(job_class: str | None) -> NodeResults:
        own = theory if job_class is None else theory.of_class(job_class)
        metrics = [m for m in spec.metric_names(by_class=job_class is not None) if only in ("", m)]
        predictions = {m: None if METRICS[m].observed else own[m] for m in metrics}
        if measured is None:
            rows = {m: Row(m, Estimate(None), p) for m, p in predictions.items()}
            return NodeResults(rows, own, None, {})
        whole, settling = measured
        reading = whole if job_class is None else whole.classes[job_class]
        need = settling.need(name, whole, job_class)
        rows = {
            m: Row(m, judged(reading, m, p, need, endless=settling.endless), p)
            for m, p in predictions.items()
        }
        return NodeResults(rows, own, reading.states, {})

    classes = measured_classes(model.traffic(name)) if spec.measures_classes else []
    return replace(part(None), classes={each: part(each) for each in classes})


def settling_of(world: World) -> Settling:
    """The `Settling` for the stretch of the run that is under way."""
    present = (world.present_at_restart, world.populations())
    read = cache(lambda name: world.nodes[name].reading())
    return Settling(world.model, world.since, present, read)


def measured_results(world: World, name: str, reading: Reading) -> NodeResults:
    """The results of one node of a live run."""
    return node_results(world.model, name, (reading, settling_of(world)))


def epoch_results(epoch: Epoch, name: str) -> NodeResults:
    """The results of one node, as they stood when a stretch of the run ended."""
    known = _EPOCH_RESULTS.setdefault(epoch, {})
    if name not in known:
        settling = Settling(epoch.model, epoch.start, epoch.present, epoch.readings.get)
        known[name] = node_results(epoch.model, name, (epoch.readings[name], settling))
    return known[name]


_EPOCH_RESULTS: WeakKeyDictionary[Epoch, dict[str, NodeResults]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Results:
    """A whole run's results, or theory's alone."""

    model: Model
    nodes: Mapping[str, NodeResults]
    warnings: tuple[str, ...]
    seed: int | None = None
    time: float | None = None
    since: float | None = None
    events: int | None = None
    fingerprint: str | None = None
    replications: int = 1
    chosen_warmup: ChosenWarmup | None = None
    periods: PeriodResults | None = None
    longest_waits: Mapping[str, list[LongWait]] = field(default_factory=dict)  # of a single run

    def all_rows(self) -> Iterator[tuple[str, Row]]:
        """Every row, with its place. A class at a node is `node[class]`."""
        for name, node in self.nodes.items():
            classes = ((f"{name}[{each}]", own) for each, own in node.classes.items())
            for place, part in ((name, node), *classes):
                yield from ((place, row) for row in part.rows.values())

    def leading_rows(self) -> Iterator[tuple[str, Row]]:
        """The estimates by which a run's length is judged: of whole nodes, and not rare ones."""
        for name, node in self.nodes.items():
            for metric, row in node.rows.items() if name in self.model.nodes else ():
                value = row.estimate.value or 0.0
                if (metric in _LEADING and value) or (metric in _IF_NOT_RARE and value >= _RARE):
                    yield f"{name}.{metric}", row

    @property
    def unsettled(self) -> list[tuple[float, str]]:
        """The length needed and the name, of each main estimate that a longer run would settle."""
        lengths = ((row.estimate.length_needed, where) for where, row in self.leading_rows())
        return [(length, where) for length, where in lengths if length and 1 < length < math.inf]

    @property
    def length_needed(self) -> dict[str, Any] | None:
        """For the slowest of those: its name, how many times as long to run, and until when."""
        if not (unsettled := self.unsettled):
            return None
        (length, where), since = max(unsettled), self.since or 0.0
        end = since + length * ((self.time or 0.0) - since)
        return {"metric": where, "times": rounded_up(length), "until": rounded_up(end)}

    @property
    def notes(self) -> list[str]:
        """The warnings, and then how much longer the run must be for its intervals."""
        if self.time is not None and is_a_day(self.model) and self.replications < RUNS_TO_SETTLE:
            rows = (row for _, row in self.leading_rows())
            if not all(row.estimate.settled for row in rows):
                advice = f"For intervals, use {RUNS_TO_SETTLE} replications or more."
                return [*self.warnings, f"One day differs from the next. {advice}"]
        if (needed := self.length_needed) is None:
            return list(self.warnings)
        longer = times_as_long(max(self.unsettled)[0])
        return [
            *self.warnings,
            "The run is too short for some of its intervals to be believed, so they are not shown. "
            f"For {needed['metric']}, run roughly {longer}: until {instant(needed['until'])}.",
        ]

    @property
    def about_traces(self) -> list[str]:
        waits = ((name, node.rows.get("wait")) for name, node in self.nodes.items())
        return trace_sentences(self.model, {name: row.estimate.value for name, row in waits if row})

    def to_dict(self) -> dict[str, Any]:
        """What `qviz run --json` prints. What is unknown or infinite is None."""
        simulated = self.time is not None
        traces = {name: each.to_dict() for name, each in trace_readings(self.model).items()}
        return {
            "format": FORMAT,
            "seed": self.seed,
            "time": self.time,
            "since": self.since,
            "events": self.events,
            "fingerprint": self.fingerprint,
            "replications": self.replications if simulated else None,
            "parameters": {
                n: _finite(v) for n, v in self.model.values_at(self.time or 0.0).items()
            },
            "warnings": list(self.warnings),
            "length_needed": self.length_needed,
            "nodes": {name: node.to_dict(simulated=simulated) for name, node in self.nodes.items()},
            "longest_waits": {
                name: [each._asdict() for each in waits]
                for name, waits in self.longest_waits.items()
            },
            "distributions": {
                name: _distribution(node.states, node.theory.states)
                for name, node in self.nodes.items()
                if node.states is not None or node.theory.states is not None
            },
            **({"periods": self.periods.to_list(self.model)} if self.periods else {}),
            **({"traces": traces} if traces else {}),
        }


def is_a_day(model: Model) -> bool:
    """Whether its results are of the stretch of time that is run, rather than of a long run."""
    stops = any(source.stop is not None for source in sources(model.nodes).values())
    return bool(model.timetable.varying) or stops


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
    model, kernel, settling = world.model, world.kernel, settling_of(world)
    readings = {name: read for name in world.nodes if (read := settling.read(name))}
    nodes = {name: node_results(model, name, (read, settling)) for name, read in readings.items()}
    warnings = notes + theory_warnings(model) + (_left_waiting(world) or _overdue(world, nodes))
    if (
        (periods := model.periods)
        and not periods.pooled
        and kernel.now > MAX_PERIODS * periods.length
    ):
        warnings.append(f"Only the first {MAX_PERIODS:,} periods are given.")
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
        periods=period_results(model, readings, kernel.now),
        longest_waits=world.longest_waits(),
    )


def _left_waiting(world: World) -> list[str]:
    """A note on each station whose jobs nothing will ever serve, once no event is left."""
    model, nodes = world.model, world.nodes
    left = {n: nodes[n].population() for n, s in model.nodes.items() if isinstance(s, StationSpec)}
    if not any(left.values()) or not world.kernel.exhausted():
        return []
    return [
        f"Nothing more will happen, so {counted(count, model.noun)} at {name!r} will never be "
        "served. Waits count only those that were."
        for name, count in left.items()
        if count
    ]


def _overdue(world: World, results: Mapping[str, NodeResults]) -> list[str]:
    """A note on each station whose waits leave out the worst, as they do when it shuts early."""
    notes = []
    for name in results if is_a_day(world.model) or world.model.keeping else ():
        station, longest = world.nodes[name], results[name].rows.get("max_wait")
        first = next(iter(station.line.jobs), None) if isinstance(station, Station) else None
        if first and longest and world.kernel.now - first.arrived > (longest.estimate.value or 0):
            notes.append(
                f"One {world.model.noun} at {name!r} is still waiting, and has waited longer than "
                "any that was served. Waits count only those that were."
            )
    return notes


def theory_warnings(model: Model) -> list[str]:
    warnings = model.cautions()
    for name, theory in analyse(model).items():
        if theory.unstable:
            warnings.append(f"{name!r} is unstable. {theory.otherwise.reason}")
        elif name in model.nodes and time_scales(model)[name].heavy_tailed:
            warnings.append(
                f"Times at {name!r} are heavy-tailed, so its estimates converge slowly, and no run "
                "is long enough for some of their intervals to be believed."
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
