"""Pairs two models on common random numbers, and finds which of the numbers they share."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from qviz.kernel.faults import RunStopped
from qviz.kernel.observer import Move
from qviz.model.catalog import RESOURCES, built_ins
from qviz.model.errors import ModelError
from qviz.model.loading import load
from qviz.model.model import Model, build_model
from qviz.model.network.traffic import links_of, sources
from qviz.model.schema import SinkSpec, SourceSpec
from qviz.model.tables import as_table
from qviz.model.values.display import number
from qviz.simulation.simulation import watching, without_history

CLASSICS = {
    "servers": (RESOURCES / "pairs" / "one-fast.toml", RESOURCES / "pairs" / "two-slow.toml"),
    "sharing": (built_ins()["fifo"].path, built_ins()["ps"].path),
}
_TIMING = ("interarrival", "listed", "start", "stop", "limit", "batch", "copies", "on", "off")
_EVENTS_TRIED = 2000


@dataclass(frozen=True)
class Pairing:
    """Two models to run side by side, and which of their random numbers are the same."""

    left: Model
    right: Model
    same_arrivals: bool
    service_ratio: float | None
    """A job's service time on the right over that on the left, if it is the same for all jobs."""

    def account(self) -> str:
        if not self.same_arrivals:
            if not (sources(self.left.nodes) and sources(self.right.nodes)):
                return "The arrivals are not matched: one of these models has no source."
            return "The arrivals are not matched: the sources of these models differ."
        if self.service_ratio is None:
            return "The same arrivals, at the same instants. Service times may differ."
        if math.isclose(self.service_ratio, 1):
            return "The same arrivals, and each job brings the same work."
        slower = "right" if self.service_ratio > 1 else "left"
        factor = number(max(self.service_ratio, 1 / self.service_ratio), trim=True)
        return f"The same arrivals and work. Service takes {factor} times as long on the {slower}."


def classic(name: str) -> Pairing:
    """One of the textbook pairs in `CLASSICS`."""
    left, right = CLASSICS[name]
    return pair(load(left), load(right))


def pair(left: Model, right: Model) -> Pairing:
    """Pairs two models. The right takes the left's seed and node names, which pick its streams."""
    right = _named_like(left, right).with_run(seed=left.run.seed)
    same = bool(sources(left.nodes)) and _timings(left) == _timings(right)
    if not same or _makes_own_calls(left) or _makes_own_calls(right):
        return Pairing(left, right, False, None)
    ours, theirs = _PilotRun(left), _PilotRun(right)
    if any(a != b for a, b in zip(ours.arrivals, theirs.arrivals, strict=False)):
        return Pairing(left, right, False, None)
    simple = _serves_once(left) and _serves_once(right)
    return Pairing(left, right, True, _service_ratio(ours, theirs) if simple else None)


def _makes_own_calls(model: Model) -> bool:
    return any(getattr(spec, "idle", None) for spec in model.nodes.values())


def _timings(model: Model) -> list[tuple[float, object]]:
    """The sources' keys that decide arrival times: at the start, and at each change to them."""

    def timing(model: Model) -> object:
        found = sources(model.nodes).items()
        return {name: [getattr(spec, key) for key in _TIMING] for name, spec in found}

    history = [(0.0, timing(model))]
    for change in model.changes:
        model = model.after(change.settings)
        if timing(model) != history[-1][1]:
            history.append((change.at, timing(model)))
    return history


def _middle(model: Model) -> list[str]:
    return [n for n, spec in model.nodes.items() if not isinstance(spec, SourceSpec | SinkSpec)]


def _named_like(left: Model, right: Model) -> Model:
    """The right model, its lone source and station named as the left's, and labelled as before."""
    groups = (
        (list(sources(left.nodes)), list(sources(right.nodes))),
        (_middle(left), _middle(right)),
    )
    names = {
        theirs[0]: ours[0]
        for ours, theirs in groups
        if len(ours) == len(theirs) == 1
        and ours[0] not in right.written
        and "." not in ours[0] + theirs[0]
    }
    nodes = {}
    for name, given in as_table(right.document["nodes"]).items():
        table = dict(as_table(given))
        if "to" in table:
            table["to"] = _renamed(table["to"], names)
        if name in names:
            table["label"] = right.label(name)
        nodes[names.get(name, name)] = table
    if names:
        with suppress(ModelError):  # something else refers to a name, so the names stay
            document = {**right.document, "nodes": nodes}
            return build_model(document, right.origin, right.settings, right.pins)
    return right


def _renamed(to: object, names: Mapping[str, str]) -> object:
    if isinstance(to, Mapping):
        return {names.get(target, target): share for target, share in to.items()}
    return names.get(to, to) if isinstance(to, str) else to


def _serves_once(model: Model) -> bool:
    """Whether each job visits one station once and nothing changes, so early jobs are typical."""
    middle = _middle(model)
    looped = len(middle) != 1 or middle[0] in links_of(model.nodes)[middle[0]]
    return not (looped or model.changes)


class _PilotRun:
    """The start of a run: when jobs are made, and the service time of each that is served."""

    def __init__(self, model: Model) -> None:
        self.arrivals: list[float] = []
        self.services: dict[tuple[int, float], float] = {}
        simulation = without_history(model.with_run(warmup=0))
        with suppress(RunStopped), watching(simulation, self._note):
            simulation.run(events=_EVENTS_TRIED)

    def _note(self, move: Move) -> None:
        if move.what == "created":
            self.arrivals.append(move.time)
        elif move.what == "served":
            self.services[move.job, move.born] = move.service


def _service_ratio(left: _PilotRun, right: _PilotRun) -> float | None:
    pairs = [(a, right.services[job]) for job, a in left.services.items() if job in right.services]
    ratio = next((b / a for a, b in pairs if a and b), None)
    if ratio is None or not all(math.isclose(a * ratio, b, rel_tol=1e-9) for a, b in pairs):
        return None
    return ratio
