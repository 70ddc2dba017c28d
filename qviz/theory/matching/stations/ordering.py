"""The rules for disciplines that favour some jobs over others."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from qviz.model.network.traffic import class_names
from qviz.theory.formulas import markov, mg1, priorities
from qviz.theory.formulas.markov import SteadyState
from qviz.theory.formulas.quadrature import points, reaches_the_tail
from qviz.theory.matching.stations.case import Case, Solution, class_of
from qviz.theory.prediction import Floats


def _from_waits(
    case: Case, formula: str, waits: Mapping[str, float], steady: SteadyState
) -> Solution:
    in_queue = sum(case.inflow.rates[origin] * wait for origin, wait in waits.items())
    return Solution(formula, replace(steady, in_queue=in_queue), waits)


def _level_moments(case: Case) -> tuple[Floats, Floats, Floats]:
    rates, parts = case.inflow.rates, case.work.parts
    moments = {o: rates[o] * np.array([1, p.mean, p.second_moment]) for o, p in parts.items()}
    total, first, second = np.array([sum(moments[o] for o in level) for level in case.levels]).T
    return total, first / total, second / total


def by_priority(case: Case) -> Solution | None:
    """The waits under priorities. With one server, urgent levels have them in overload too."""
    if case.order not in ("priority", "preemptive") or not (case.poisson and case.lossless):
        return None
    if case.servers > 1 and (case.overloaded or not case.memoryless):
        return None
    rates, means, seconds = _level_moments(case)
    servers, preempts = int(case.servers), case.order == "preemptive"
    steady = SteadyState(math.nan, 1 - case.load, case.load)
    if case.memoryless and not case.overloaded:
        steady = markov.mmm(case.erlangs, servers)
    stretch = np.ones(len(rates))
    if servers == 1 and preempts:
        waits, stretch = priorities.preemptive_resume(rates, means, seconds)
    elif servers == 1:
        waits = priorities.cobham(rates * means, priorities.residual_work(rates, means, seconds))
    elif preempts:  # the levels down to each are M/M/m by themselves
        queues = [markov.mmm(load, servers).in_queue for load in np.cumsum(rates * means)]
        waits = np.diff(queues, prepend=0.0) / rates
    else:
        waits = priorities.cobham(
            rates * means / servers, steady.wait_probability * means[0] / servers
        )
    by_source = {
        origin: float(waits[k]) + float(stretch[k] - 1) * (case.work.parts[origin].mean or 1e-300)
        for k, level in enumerate(case.levels)
        for origin in level
    }
    steady = replace(steady, wait_probability=math.nan) if preempts else steady
    name = "preemptive-resume priority" if preempts else "priority (Cobham)"
    letter, count = "M" if servers > 1 else "G", "m" if servers > 1 else "1"
    return _from_waits(case, f"M/{letter}/{count}, {name}", by_source, steady)


def by_accumulation(case: Case) -> Solution | None:
    """Accumulating priority. The FIFO wait is shared out among the classes by their weights."""
    if case.order != "accumulating" or not (case.poisson and case.erlangs):
        return None
    if case.memoryless:
        steady = markov.mmm(case.erlangs, int(case.servers))
    elif case.servers == 1:
        wait = mg1.pollaczek_khinchine(case.inflow.rate, case.work.mean, case.work.second_moment)
        steady = SteadyState(case.inflow.rate * wait, 1 - case.load, case.load)
    else:
        return None
    if not math.isfinite(steady.in_queue):
        return None
    weights = {o: case.spec.weight(class_of(case.model, o)) for o in case.inflow.rates}
    origins = sorted(weights, key=weights.__getitem__)
    loads = np.array([case.inflow.rates[o] * case.work.parts[o].mean for o in origins])
    waits = priorities.accumulating(
        loads / case.servers,
        np.array([weights[origin] for origin in origins]),
        steady.in_queue / case.inflow.rate,
    )
    formula = f"M/{'G/1' if case.servers == 1 else 'M/m'}, accumulating priority (Kleinrock)"
    return _from_waits(case, formula, dict(zip(origins, waits.tolist(), strict=True)), steady)


def newest_first(case: Case) -> Solution | None:
    """Preemptive LIFO. With one server it has the pₙ of processor sharing, for any service."""
    if case.order != "lifo-preemptive" or not (case.poisson and case.capacity and case.erlangs):
        return None
    if case.servers > 1 and not case.memoryless:
        return None
    steady = markov.birth_death_queue(case.erlangs, int(case.servers), case.capacity)
    return Solution(case.notation("G" * (case.servers == 1)), steady, slowed(case, steady))


def shared(case: Case) -> Solution | None:
    """Processor sharing, whose pₙ is M/M/m's, and which slows every job by one factor."""
    if case.order not in ("ps", "rr") or not (case.poisson and case.capacity and case.erlangs):
        return None
    steady = markov.birth_death_queue(case.erlangs, int(case.servers), case.capacity)
    if case.order == "ps":
        return Solution(case.notation("G"), steady, slowed(case, steady))
    doubt = "Round robin comes near to processor sharing only when the quantum is small."
    return Solution("processor sharing", steady, slowed(case, steady), doubt)


def slowed(case: Case, steady: SteadyState) -> dict[str, float]:
    """Each source's wait under processor sharing, which is in proportion to its service."""
    factor = steady.in_queue / (case.erlangs * steady.served) if case.erlangs else 0.0
    return {origin: factor * part.mean for origin, part in case.work.parts.items()}


def by_size(case: Case) -> Solution | None:
    if case.order not in ("sjf", "srpt") or not case.poisson:
        return None
    own = {origin: points(part.distribution) for origin, part in case.work.parts.items()}
    spreads = {o: (p[0] * case.work.parts[o].scale, p[1]) for o, p in own.items() if p is not None}
    if case.servers != 1 or not reaches_the_tail(case.work.points(), case.work.second_moment):
        return None
    sizes, level = np.unique(np.concatenate([x for x, _ in spreads.values()]), return_inverse=True)
    rates = np.bincount(
        level, np.concatenate([w * case.inflow.rates[o] for o, (_, w) in spreads.items()])
    ).astype(float)
    if case.order == "sjf":
        name, waits = "Phipps", priorities.shortest_job_first(rates, sizes)
    else:
        name, waits = "Schrage-Miller", priorities.shortest_remaining_first(rates, sizes)
    by_source = {o: float(waits[np.searchsorted(sizes, x)] @ w) for o, (x, w) in spreads.items()}
    steady = SteadyState(math.nan, 1 - case.load, case.load if case.order == "sjf" else math.nan)
    return _from_waits(case, f"{case.notation('G')} ({name})", by_source, steady)


def _frame(case: Case) -> float:
    classes = {*(case.spec.weights or ()), *class_names(case.model.traffic(case.name))}
    return (case.spec.quantum or 0.0) * math.fsum(map(case.spec.weight, classes))


def _slot(case: Case, job_class: str) -> float:
    return (case.spec.quantum or 0.0) * case.spec.weight(job_class)


def slot_loads(case: Case) -> dict[str, float]:
    """Under time division, the load that each class offers to its own slots."""
    rates, parts, frame = case.inflow.rates, case.work.parts, _frame(case)
    return {
        name: sum(rates[o] * parts[o].mean for o in origins) * frame / _slot(case, name)
        for name, origins in case.classes.items()
    }


def in_slots(case: Case) -> Solution | None:
    """Time division where a job fills its slot exactly: W = F / (2(1 − λF)) for each class."""
    if case.order != "tdm" or not (case.poisson and case.lossless):
        return None
    waits = {}
    for name, load in slot_loads(case).items():
        slot = _slot(case, name)
        for origin in case.classes[name]:
            part = case.work.parts[origin]
            if part.distribution.variance or not math.isclose(part.mean, slot, rel_tol=1e-9):
                return None
            waits[origin] = _frame(case) / (2 * (1 - load)) if load < 1 - 1e-12 else math.inf
    steady = SteadyState(math.nan, math.nan, math.nan)
    return _from_waits(case, "slotted time division", waits, steady)
