"""Theory at a station whose servers fail, take batches or differ in speed, or that displaces."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from qviz.model.errors import ModelError
from qviz.model.schema.by_number import LoadDependentSpeed
from qviz.theory.chains.birth_death import BirthDeathChain
from qviz.theory.formulas import markov, servers
from qviz.theory.matching.flows import Flow
from qviz.theory.matching.keys import ANY_STATION, SERVER_KINDS
from qviz.theory.matching.outflows import past_the_link
from qviz.theory.matching.stations.case import BLIND, FULL, Case
from qviz.theory.matching.stations.predictions import link_predictions
from qviz.theory.prediction import Floats, NodeTheory, Prediction, exactly, unknown

Outcome = tuple[NodeTheory, Flow]
"""A station's theory, and what leaves it."""

_MOST_UNLIKE = 8
_LARGEST_BATCH = 100_000


def from_means(
    case: Case,
    formula: str,
    waits: Mapping[str, float],
    whole: Mapping[str, float],
    service: float | None = None,
    why_no_wait: str = "",
) -> Outcome:
    """The theory of a stable station that loses no job, from each source's mean wait, if known.

    `whole` has further values for all its jobs. `service` replaces the means of their work.
    """
    rates, parts = case.inflow.rates, case.work.parts
    services = {origin: parts[origin].mean if service is None else service for origin in rates}
    otherwise = unknown(why_no_wait or "The formula that holds here does not give this.")

    def theory_of(origins: list[str], more: Mapping[str, float]) -> NodeTheory:
        rate = math.fsum(rates[origin] for origin in origins)
        busy = math.fsum(rates[origin] * services[origin] for origin in origins)
        queue = math.fsum(rates[o] * waits[o] for o in origins) if waits else math.nan
        values = {"in_system": queue + busy, "in_queue": queue, "wait": queue / rate}
        values |= {"sojourn": (queue + busy) / rate, "service": busy / rate, "throughput": rate}
        values |= {"blocking": 0.0, "abandonment": 0.0}
        values["utilization"] = busy / case.servers if case.servers < math.inf else math.nan
        return NodeTheory(otherwise, exactly(formula, {**values, **more}))

    theory = theory_of(list(rates), whole)
    theory = replace(
        theory,
        predictions={**theory.predictions, **link_predictions(case, theory)},
        classes={name: theory_of(origins, {}) for name, origins in case.classes.items()},
        arrivals=rates,
    ).doubted(case.inflow.rough or case.dependence or case.inflow.biased * case.uses_size)
    status = theory["wait"] if theory["wait"].value is not None else unknown(otherwise.reason)
    stays = {o: services[o] + (waits[o] if status.value is not None else 0.0) for o in rates}
    flow = case.inflow.aged(stays).with_age_statuses(dict.fromkeys(rates, status))
    flow = flow.disturbed(f"What leaves {case.name!r} is not known to be Poisson.")
    return theory, past_the_link(case, replace(flow, scv=math.inf))


def no_theory(reason: str) -> Outcome:
    return NodeTheory(unknown(reason)), Flow(unknown=reason)


def overloaded(case: Case, load: float, formula: str) -> Outcome:
    """The theory of a station that is offered `load` times what it can serve, 1 or more."""
    reason = f"Work arrives at least as fast as it can be done (ρ = {load:.4g})"
    proved = case.exceeds(load, case.inflow.rates) and case.order in ("fifo", "random", "ps", "rr")
    if not proved or case.inflow.rough:
        return no_theory(f"{reason}, and no formula says which jobs are served.")
    unstable = Prediction("unstable", None, formula, f"{reason}, so the queue grows without bound.")
    flow = Flow(unknown=f"No formula gives how many jobs get through {case.name!r}.")
    return NodeTheory(unstable, load=load, arrivals=case.inflow.rates), flow


def _loaded(outcome: Outcome, load: float) -> Outcome:
    return replace(outcome[0], load=load), outcome[1]


def _failing(case: Case) -> Outcome:
    failures = case.spec.failures
    assert failures is not None
    up, repair, by_time = failures.up, failures.repair, failures.clock == "time"
    load = case.load * (1 + repair.mean / up.mean)
    if load >= FULL:
        return overloaded(case, load, "servers that fail")
    down = repair.mean / (up.mean + repair.mean) if by_time else case.load * repair.mean / up.mean
    whole = {"availability": 1 - down}
    if not (case.poisson and case.servers == 1 and up.letter == "M" and case.order in BLIND):
        why = "With failures, a formula needs Poisson arrivals, one server and exponential lives."
        return _loaded(
            from_means(case, "servers that fail (Little's law)", {}, whole, None, why), load
        )
    work, moments = case.work, (repair.mean, repair.second_moment)
    wait = servers.breakdown_wait(
        case.inflow.rate, (work.mean, work.second_moment), up.mean, moments, by_time
    )
    # A job's own repairs grow with its work.
    waits = {o: wait + (p.mean - work.mean) * repair.mean / up.mean for o, p in work.parts.items()}
    return _loaded(from_means(case, "M/G/1 with breakdowns", waits, whole), load)


def _in_batches(case: Case) -> Outcome:
    batch = case.spec.batch
    assert batch is not None
    load = case.load / batch.max
    if len({(part.distribution, part.scale) for part in case.work.parts.values()}) > 1:
        return no_theory("A batch takes the time of its first job, and these jobs are unalike.")
    if load >= FULL:
        return overloaded(case, load, "batch service")
    timed = batch.timeout is not None and batch.min > 1
    plain = case.poisson and case.memoryless and case.servers == 1 and case.order in BLIND
    if timed or not plain or batch.min > _LARGEST_BATCH:
        why = (
            "With batches, a formula needs Poisson arrivals, one server, exponential service and "
            "no timeout."
        )
        if case.order not in BLIND or case.uses_size:
            return no_theory(why)
        whole = {"utilization": math.nan}
        return _loaded(from_means(case, "batch service (Little's law)", {}, whole, None, why), load)
    own = servers.bulk_service(case.erlangs, batch.min, batch.max)
    whole = {"utilization": own.busy, "idle": own.idle, "wait_probability": 1 - own.at_once}
    waits = case.alike(own.in_queue / case.inflow.rate)
    return _loaded(from_means(case, "M/M/1 with batch service (Neuts)", waits, whole), load)


def _unlike(case: Case, speeds: tuple[float, ...]) -> Outcome:
    speeds = speeds[: int(case.servers)]
    if (load := case.erlangs / math.fsum(speeds)) >= FULL:
        return overloaded(case, load, "servers of unlike speeds")
    if not (case.poisson and case.memoryless and case.order in BLIND) or speeds[_MOST_UNLIKE:]:
        return no_theory(
            "With unlike speeds, a formula needs Poisson arrivals, exponential service and at most "
            f"{_MOST_UNLIKE} servers."
        )
    queue, busy = servers.unlike_servers(case.erlangs, np.array(speeds))
    rate, whole = case.inflow.rate, {"idle": busy[0], "wait_probability": busy[-1]}
    service = float(busy @ np.arange(len(busy))) / rate
    formula = "M/M/m with unlike speeds"
    return _loaded(from_means(case, formula, case.alike(queue / rate), whole, service), load)


@dataclass(frozen=True)
class _LoadDependentChain(BirthDeathChain):
    speed: LoadDependentSpeed | None = None

    def leaving(self, n: int) -> float:
        return super().leaving(n) * (self.speed.at(n) if self.speed and n else 1.0)


def _load_dependent(case: Case, speed: LoadDependentSpeed) -> Outcome:
    if not (case.poisson and case.memoryless and case.order in (*BLIND, "ps", "rr")):
        return no_theory(
            "With a speed in n, a formula needs Poisson arrivals and exponential service."
        )
    rate = case.inflow.rate
    chain = _LoadDependentChain(rate, case.work.mean, case.servers, _never, _never, speed=speed)
    try:
        solved = chain.solve()
    except ModelError:
        solved = None
    if solved is None or (states := solved[0].states) is None:
        return no_theory("The speed is not known to keep up with arrivals when the queue is long.")
    steady, busy = solved[0], float(states @ np.minimum(np.arange(len(states)), case.servers))
    whole = {"idle": steady.idle, "wait_probability": steady.wait_probability}
    waits, formula = case.alike(steady.in_queue / rate), "speed in n (birth-death)"
    theory, flow = from_means(case, formula, waits, whole, busy / rate)
    return replace(theory, states=states), flow


def _never(present: int) -> float:
    return 0.0


def _displacing(case: Case) -> Outcome:
    """Each priority and those above it are M/M/m/K by themselves, since they ignore the rest."""
    room, ignores = case.spec.capacity, case.order == "preemptive" or case.servers == case.capacity
    one_level = len(case.levels) == 1 and case.order in BLIND
    if not (case.poisson and case.memoryless and (ignores or one_level) and room < math.inf):
        return no_theory(
            "With displacement, a formula needs Poisson arrivals, exponential service, and either "
            "preemption or no room to wait."
        )
    rates, mean, count = case.inflow.rates, case.work.mean, int(case.servers)
    by_origin: dict[str, Floats] = {}
    above, before = 0.0, markov.SteadyState(0.0, 1.0, 0.0)
    for level in case.levels:
        rate = math.fsum(rates[origin] for origin in level)
        steady = markov.mmmk((above + rate) * mean, count, int(room))
        pushed = above * (steady.blocking - before.blocking) / rate
        queue = (steady.in_queue - before.in_queue) / rate
        by_origin |= {o: rates[o] * np.array([1, steady.blocking, pushed, queue]) for o in level}
        above, before = above + rate, steady

    def theory_of(origins: list[str]) -> NodeTheory:
        rate, blocked, pushed, queue = np.sum([by_origin[origin] for origin in origins], axis=0)
        busy = (served := rate - blocked - pushed) * mean
        values = {"blocking": blocked / rate, "abandonment": pushed / rate, "throughput": served}
        values |= {"in_queue": queue, "in_system": queue + busy, "utilization": busy / count}
        otherwise = unknown("No formula gives this where jobs are pushed out.")
        return NodeTheory(otherwise, exactly("M/M/m/K with displacement", values))

    classes = {name: theory_of(origins) for name, origins in case.classes.items()}
    theory = replace(theory_of(list(rates)), states=before.states, load=case.load, classes=classes)
    flow = Flow(unknown=f"No formula gives which jobs get through {case.name!r}, and when.")
    return replace(theory, arrivals=rates).doubted(case.inflow.rough or case.dependence), flow


def is_plain(case: Case) -> bool:
    """Whether the usual rules for a station apply."""
    return not (case.keys & SERVER_KINDS or case.spec.displaces)


def combination(case: Case, understood: set[str]) -> str:
    """Why no formula holds, if the station has more than these keys beside the usual ones."""
    if not (others := sorted(case.keys - ANY_STATION - understood)):
        return ""
    names = " and ".join(map(repr, [*sorted(understood & case.keys), *others]))
    return (
        f"No formula takes account of {names} {'together ' * (' and ' in names)}at {case.name!r}."
    )


def solve_server_kind(case: Case) -> Outcome:
    """The theory of a station that is not plain, and that needs no pool."""
    speed = case.spec.speed
    if case.spec.displaces:
        reason = combination(case, {"capacity"})
        return no_theory(f"Jobs are displaced. {reason}") if reason else _displacing(case)
    kind = next((key for key in ("failures", "batch", "speed") if key in case.keys), "")
    if reason := combination(case, {kind}):
        return no_theory(reason)
    if case.order == "tdm" or not case.work.mean:
        return no_theory(
            f"No formula takes account of {kind!r} with this service at {case.name!r}."
        )
    if isinstance(speed, LoadDependentSpeed):
        return _load_dependent(case, speed)
    if kind == "speed" and isinstance(speed, tuple):
        return _unlike(case, speed)
    return _failing(case) if kind == "failures" else _in_batches(case)
