"""Finds the formula that holds for one station, given what flows into it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from qviz.model.schema import NodeSpec, SourceSpec, StationSpec
from qviz.theory import markov
from qviz.theory.flows import Flow
from qviz.theory.markov import Steady
from qviz.theory.mg1 import mg1_states, pollaczek_khinchine
from qviz.theory.prediction import NodeTheory, Prediction, exactly, unknown
from qviz.theory.work import Part, Work

FULL = 1 - 1e-12
"""A load from here up counts as 1, so that rounding cannot make ρ = 1 look stable."""

_NO_PERCENTILES = unknown("Formulas are given for means and shares, not for percentiles.")


@dataclass(frozen=True)
class Case:
    """A station with its traffic."""

    name: str
    spec: StationSpec
    inflow: Flow
    work: Work

    @property
    def erlangs(self) -> float:
        return self.inflow.rate * self.work.mean

    @property
    def servers(self) -> float:
        return min(self.spec.servers, self.spec.capacity)

    @property
    def load(self) -> float:
        return self.erlangs / self.servers

    @property
    def lossless(self) -> bool:
        return self.spec.capacity == math.inf

    @property
    def clockwork(self) -> bool:
        """Constant gaps and service, with servers enough that nobody ever waits."""
        gaps = self.inflow.gaps
        return bool(gaps and gaps.letter == self.work.letter == "D" and self.load <= 1 / FULL)

    @property
    def overloaded(self) -> bool:
        return self.lossless and self.load >= FULL and not self.clockwork

    @property
    def keeps_poisson(self) -> bool:
        """Burke's theorem, and its like for M/G/∞: Poisson in gives Poisson out."""
        memoryless = self.work.letter == "M" or self.servers == math.inf or not self.work.mean
        return self.lossless and memoryless and not self.overloaded

    @property
    def dependence(self) -> str:
        """Why service times here are not independent of arrivals, if they are not."""
        if self.spec.rate is None or not self.inflow.sized_at or self.work.letter == "D":
            return ""
        return (
            f"Jobs keep the size that they had at {self.inflow.sized_at!r}, so their service "
            "times there and here are not independent; this is Kleinrock's approximation."
        )

    def notation(self, service: str = "") -> str:
        gaps = self.inflow.gaps
        arrivals = (gaps.letter if gaps else "G") if self.inflow.irregular else "M"
        servers = "∞" if self.servers == math.inf else "1" if self.servers == 1 else "m"
        room = "" if self.lossless else "/K" if self.spec.capacity > self.servers else f"/{servers}"
        return f"{arrivals}/{service or self.work.letter}/{servers}{room}"


def make_case(name: str, spec: StationSpec, inflow: Flow, nodes: Mapping[str, NodeSpec]) -> Case:
    def part(origin: str, share: float) -> Part:
        if spec.service is not None:
            return Part(share, spec.service)
        source = nodes[origin]
        assert isinstance(source, SourceSpec)
        assert source.size is not None
        assert spec.rate is not None
        return Part(share, source.size, 1 / spec.rate)

    total = inflow.rate
    parts = {origin: part(origin, rate / total) for origin, rate in inflow.rates.items()}
    return Case(name, spec, inflow, Work(parts))


def solve(case: Case) -> NodeTheory:
    if case.overloaded:
        return _unstable(case)
    if case.clockwork or not case.work.mean:
        theory = _no_waiting(case)
    elif not case.inflow.irregular and (found := _poisson_formula(case)):
        theory = _by_littles_law(case, *found).doubted(case.dependence)
    else:
        theory = NodeTheory(unknown(_why_no_formula(case)))
    predictions = {**theory.predictions}
    if case.lossless:  # what conservation gives is exact even where the formula is in doubt
        for metric, conserved in _conserved(case).items():
            if theory[metric].kind != "exact":
                predictions[metric] = conserved
    if case.work.tail_index <= 4 or (case.inflow.gaps and case.inflow.gaps.tail_index <= 2):
        predictions = {name: replace(p, heavy_tailed=True) for name, p in predictions.items()}
    if case.spec.servers == math.inf:
        predictions["utilization"] = unknown("With no limit on servers, this has no meaning.")
    return replace(theory, predictions=predictions, load=case.load).doubted(case.inflow.rough)


def _unstable(case: Case) -> NodeTheory:
    pace = "faster than" if case.load > 1 / FULL else "just as fast as"
    reason = (
        f"Work arrives {pace} it can be done (ρ = {case.load:.4g}), so the queue grows "
        "without bound."
    )
    return NodeTheory(Prediction("unstable", None, case.notation(), reason), load=case.load)


def _poisson_formula(case: Case) -> tuple[str, Steady] | None:
    erlangs, work, capacity = case.erlangs, case.work, case.spec.capacity
    if case.servers == math.inf:
        return case.notation("G"), markov.mginf(erlangs)
    servers = int(case.servers)
    if capacity == servers:
        return f"{case.notation('G')} (Erlang B)", markov.mmmk(erlangs, servers, servers)
    if work.letter == "M" and not case.lossless:
        return case.notation(), markov.mmmk(erlangs, servers, int(capacity))
    if work.letter == "M":
        name = case.notation() + (" (Erlang C)" if servers > 1 else "")
        return name, markov.mmm(erlangs, servers)
    if servers == 1 and case.lossless:
        rate, service = case.inflow.rate, work.points()
        wait = pollaczek_khinchine(rate, work.mean, work.second_moment)
        states = service and mg1_states(rate, work.mean, service)
        name = case.notation("D" if work.letter == "D" else "G") + " (Pollaczek-Khinchine)"
        return name, Steady(rate * wait, 1 - erlangs, erlangs, states=states)
    return None


def _by_littles_law(case: Case, formula: str, steady: Steady) -> NodeTheory:
    accepted = 1 - steady.blocking if steady.accepted is None else steady.accepted
    throughput = case.inflow.rate * accepted
    busy = throughput * case.work.mean
    wait = steady.in_queue / throughput
    values = {
        "in_system": steady.in_queue + busy,
        "in_queue": steady.in_queue,
        "sojourn": wait + case.work.mean,
        "wait": wait,
        "utilization": min(busy / case.servers, 1.0),
        "idle": steady.idle,
        "throughput": throughput,
        "blocking": steady.blocking,
        "wait_probability": steady.wait_probability,
        "abandonment": 0.0,
    }
    return NodeTheory(_NO_PERCENTILES, exactly(formula, values), steady.states)


def _no_waiting(case: Case) -> NodeTheory:
    steady = Steady(0.0, max(1 - case.erlangs, 0.0), 0.0)
    return _by_littles_law(case, case.notation(), steady)


def _conserved(case: Case) -> dict[str, Prediction]:
    """What holds for any stable G/G/m: all that comes in goes out, and Little's law."""
    values = {
        "throughput": case.inflow.rate,
        "utilization": case.load,
        "blocking": 0.0,
        "abandonment": 0.0,
    }
    if case.servers == 1:
        values["idle"] = 1 - case.load
    if case.servers == math.inf:
        values |= {"in_system": case.erlangs, "sojourn": case.work.mean}
        values |= dict.fromkeys(["in_queue", "wait", "wait_probability"], 0.0)
    return exactly("G/G/m (Little's law)", values)


def _why_no_formula(case: Case) -> str:
    if case.inflow.irregular:
        return f"{case.inflow.irregular} There is no general formula for {case.notation()}."
    return f"Service is not exponential, and there is no general formula for {case.notation()}."
