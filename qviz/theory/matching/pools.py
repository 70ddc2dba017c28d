"""Theory at pools, and at the stations that need them.

A station's theory depends on what comes to every station that shares its pool. So a model with
pools is walked twice. The first walk assumes that each pool keeps up, and finds those flows.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from qviz.model.schema import PoolSpec
from qviz.model.schema.pool import users_of
from qviz.theory.formulas import markov, priorities
from qviz.theory.matching.flows import Flow, merged
from qviz.theory.matching.stations.case import FULL, Case
from qviz.theory.matching.stations.server_kinds import (
    Outcome,
    combination,
    from_means,
    no_theory,
    overloaded,
)
from qviz.theory.matching.stations.waits import with_exponential_tail
from qviz.theory.matching.walk import Walk
from qviz.theory.prediction import NodeTheory, Prediction, exactly, unknown

_NO_WAIT = (
    "At a pool, a wait has a formula only if its stations act as one queue with Poisson arrivals."
)


def needing_station(walk: Walk, case: Case) -> Outcome:
    """The theory of a station that needs a pool: as the first walk found it, or else assumed."""
    if case.name in walk.pooled:
        return walk.pooled[case.name]
    if reason := combination(case, {"needs"}):
        return no_theory(reason)
    if case.load >= FULL:
        return overloaded(case, case.load, case.notation())
    walk.needing[case.name] = case
    assumed = f"This assumes that {case.name!r} keeps up, though it shares a pool."
    case = replace(case, inflow=replace(case.inflow, rough=case.inflow.rough or assumed))
    return from_means(case, "a shared pool (Little's law)", {}, {}, None, _NO_WAIT)


def pool(walk: Walk, name: str, spec: PoolSpec, inflow: Flow) -> None:
    walk.record(name, walk.pooled[name][0] if name in walk.pooled else NodeTheory(unknown("")))


def solve_pools(walk: Walk) -> dict[str, Outcome]:
    """After a first walk: the theory of each pool, and of each station that this decides."""
    found: dict[str, Outcome] = {}
    failed: dict[str, Outcome] = {}
    for name, spec in walk.model.nodes.items():
        if isinstance(spec, PoolSpec):
            outcomes = _solve(walk, name, spec)
            (failed if outcomes[name][0]["in_use"].value is None else found).update(outcomes)
    for name in [name for name in found if isinstance(walk.model.nodes[name], PoolSpec)]:
        if failed and found[name][0]["in_use"].kind != "exact":  # its flows may have been cut off
            reason = "Another pool may not keep up, and this one's jobs may depend on it."
            users = users_of(name, walk.model.nodes)
            found |= dict.fromkeys([name, *users], no_theory(reason))
    return found | failed


def _solve(walk: Walk, name: str, spec: PoolSpec) -> dict[str, Outcome]:
    users = users_of(name, walk.model.nodes)
    if name in walk.model.timetable.varying or not spec.size:
        why = (
            "follows a schedule"
            if spec.size or name in walk.model.timetable.varying
            else "is empty"
        )
        return dict.fromkeys([name, *users], no_theory(f"The pool {name!r} {why}."))
    if lacking := next((user for user in users if user not in walk.needing), None):
        reason = f"No formula gives how much of {name!r} the jobs at {lacking!r} use."
        return dict.fromkeys([name, *(walk.needing.keys() & users)], no_theory(reason))
    if not users:
        return {name: no_theory("No station uses it.")}
    cases = [walk.needing[user] for user in users]
    used = math.fsum(case.erlangs * case.spec.units[name] for case in cases)
    if (count := _as_one_queue(cases, name, spec.size)) and used:
        return _one_queue(name, spec.size, cases, count)
    if used >= FULL * spec.size:
        reason = f"The pool {name!r} is asked for {used:.4g} units on average, and has {spec.size}."
        return dict.fromkeys([name, *users], no_theory(reason))
    values = exactly("Little's law", {"in_use": used, "utilization": used / spec.size})
    theory = NodeTheory(unknown(_NO_WAIT), values, load=used / spec.size)
    return {
        name: (theory.doubted("This assumes that every station that uses it keeps up."), Flow())
    }


def _as_one_queue(cases: list[Case], pool: str, size: int) -> int:
    """If the stations behave as one queue with Poisson arrivals, its number of servers; else 0."""
    inflow, units = merged([case.inflow for case in cases]), cases[0].spec.units[pool]
    count = size // units if units else 0
    alike = all(
        case.spec.units == {pool: units}
        and case.servers >= count
        and not (case.dependence or (case.inflow.biased and case.uses_size))
        and (
            case.spec.discipline == "priority"
            or case.spec.queues_for_pools
            or (case.spec.discipline == "fifo" and len(case.levels) == 1)
        )
        for case in cases
    )
    mean = cases[0].work.mean
    markovian = all(c.work.letter == "M" and math.isclose(c.work.mean, mean) for c in cases)
    return count * (alike and not (inflow.irregular or inflow.rough) and (count == 1 or markovian))


def _one_queue(name: str, size: int, cases: list[Case], count: int) -> dict[str, Outcome]:
    """Cobham's formula, with a level for each priority at whatever station."""
    flows = [
        (case.priority(origin), rate * part.mean, rate * part.second_moment)
        for case in cases
        for origin, rate in case.inflow.rates.items()
        for part in [case.work.parts[origin]]
    ]
    levels = sorted({priority for priority, _, _ in flows})
    loads = np.array([sum(load for p, load, _ in flows if p == level) for level in levels]) / count
    if (load := float(loads.sum())) >= FULL:
        return _overloaded(name, cases, load, fair=len(levels) == 1)
    mean, erlangs = cases[0].work.mean, load * count
    delayed = load if count == 1 else markov.erlang_c(erlangs, count)
    residual = sum(second for *_, second in flows) / 2 if count == 1 else delayed * mean / count
    waits = dict(zip(levels, priorities.cobham(loads, residual).tolist(), strict=True))
    formula = f"one queue for the pool, M/{'G/1' if count == 1 else 'M/m'}"
    formula += " with priority (Cobham)" * (len(levels) > 1)
    exponential = all(c.work.letter == "M" and math.isclose(c.work.mean, mean) for c in cases)
    outcomes, queue = {}, 0.0
    for case in cases:
        own = {origin: waits[case.priority(origin)] for origin in case.inflow.rates}
        whole = {"wait_probability": delayed}
        if exponential and len(levels) == 1:
            whole |= with_exponential_tail(delayed, mean / (count - erlangs), case.spec.target)
        outcomes[case.name] = from_means(case, formula, own, whole)
        queue += sum(case.inflow.rates[origin] * wait for origin, wait in own.items())
    used = erlangs * cases[0].spec.units[name]
    values = exactly(formula, {"in_use": used, "utilization": used / size, "in_queue": queue})
    return outcomes | {name: (NodeTheory(unknown(_NO_WAIT), values, load=load), Flow())}


def _overloaded(name: str, cases: list[Case], load: float, *, fair: bool) -> dict[str, Outcome]:
    reason = f"Jobs need {name!r} at least as fast as it can serve them (ρ = {load:.4g})"
    unstable = Prediction("unstable", reason=f"{reason}, so its queue grows without bound.")
    unfair = no_theory(f"{reason}, though priorities may shield some of them.")
    stations = {c.name: overloaded(c, load, "a shared pool") if fair else unfair for c in cases}
    return stations | {name: (NodeTheory(unstable, load=load), Flow())}
