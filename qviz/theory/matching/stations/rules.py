"""The formulas for one station, each with the test of its assumptions. The first to hold wins."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from qviz.model.errors import ModelError
from qviz.theory.chains.birth_death import chain_of
from qviz.theory.formulas import markov, mg1
from qviz.theory.formulas.gm1 import allen_cunneen, gm1
from qviz.theory.formulas.markov import SteadyState
from qviz.theory.formulas.mdm import MOST_SERVERS, mdm
from qviz.theory.formulas.quadrature import points
from qviz.theory.matching.keys import ANY_STATION, DECLINING, FINITE_ROOM
from qviz.theory.matching.stations.case import BLIND, FULL, Case, Solution
from qviz.theory.matching.stations.ordering import (
    by_accumulation,
    by_priority,
    by_size,
    in_slots,
    newest_first,
    shared,
)

_LARGEST_EMBEDDED_CHAIN = 1000


def _same_for_all(case: Case, formula: str, steady: SteadyState, doubt: str = "") -> Solution:
    """A solution in which every source's jobs have the mean wait that Little's law gives."""
    waits = case.alike(steady.in_queue / (case.inflow.rate * steady.served))
    return Solution(formula, steady, waits if case.order in (*BLIND, "rr") else {}, doubt)


def _deterministic(case: Case) -> Solution | None:
    if not (case.deterministic or (case.lossless and not case.work.mean and case.order != "tdm")):
        return None
    gaps, batch = case.inflow.gaps, case.inflow.batch
    size = int(batch.mean) if batch and case.work.mean else 1
    servers = int(min(case.servers, size))
    rounds, rest = divmod(size, servers)
    wait = case.work.mean * (servers * rounds * (rounds - 1) / 2 + rest * rounds) / size
    busy = math.ceil(size / servers) * case.work.mean / gaps.mean if gaps else 0.0
    steady = SteadyState(case.inflow.rate * wait, max(1 - busy, 0.0), 1 - servers / size)
    steady = steady if case.work.mean else replace(steady, wait_probability=math.nan)
    return _same_for_all(case, case.notation(), steady)


def _no_queue(case: Case) -> Solution | None:
    if not case.poisson or case.order == "tdm":
        return None
    if case.capacity != case.servers:
        return None
    named = " (Erlang B)" if case.servers < math.inf else ""
    steady = markov.loss_system(case.erlangs, case.servers)
    return Solution(case.notation("G") + named, steady, case.alike(0.0))


def _markovian(case: Case) -> Solution | None:
    if not (case.poisson and case.memoryless):
        return None
    steady = markov.birth_death_queue(case.erlangs, int(case.servers), case.capacity or math.inf)
    if case.order in ("preemptive", "gps"):  # an arrival may be served though others are present
        steady = replace(steady, wait_probability=math.nan)
    named = " (Erlang C)" if case.servers > 1 and case.capacity == math.inf else ""
    return _same_for_all(case, case.notation() + named, steady)


def _impatient(case: Case) -> Solution | None:
    spec, insensitive = case.spec, case.order == "ps" or case.servers == math.inf
    if not (spec.impatient or spec.red) or not case.poisson or not (case.memoryless or insensitive):
        return None
    try:
        solved = chain.solve() if (chain := chain_of(case)) else None
    except ModelError:
        return None
    if solved is None or not solved[0].served:
        return None
    steady, wait = solved
    if case.order in ("preemptive", "gps"):
        steady = replace(steady, wait_probability=math.nan)
    if not spec.patience:
        return _same_for_all(case, f"{case.notation()} (birth-death)", steady)
    waits = case.alike(wait) if case.order == "fifo" else {}
    named = "birth-death" if spec.balk else "Erlang A"
    return Solution(f"{case.notation()}+M ({named})", steady, waits)


def _general_service(case: Case) -> Solution | None:
    if not (case.poisson and case.servers == 1 and case.order in BLIND):
        return None
    rate, work, service = case.inflow.rate, case.work, case.work.points()
    name = case.notation("D" if work.letter == "D" else "G")
    if case.capacity == math.inf:
        wait = mg1.pollaczek_khinchine(rate, work.mean, work.second_moment)
        states = service and mg1.mg1_states(rate, work.mean, service)
        steady = SteadyState(rate * wait, 1 - case.erlangs, case.erlangs, states=states)
        return _same_for_all(case, f"{name} (Pollaczek-Khinchine)", steady)
    capacity = int(case.capacity or 0)
    if service is None or capacity > _LARGEST_EMBEDDED_CHAIN or not 0 < case.erlangs < 200:
        return None
    states = mg1.mg1k_states(rate, work.mean, service, capacity)
    return _same_for_all(case, f"{name} (embedded chain)", markov.finite_queue(states, 1))


def _constant_service(case: Case) -> Solution | None:
    if not (case.poisson and case.work.letter == "D" and case.order in BLIND):
        return None
    if case.servers > MOST_SERVERS or not 0 < case.load < FULL:
        return None
    return _same_for_all(
        case, f"{case.notation()} (Crommelin)", mdm(case.erlangs, int(case.servers))
    )


def _general_arrivals(case: Case) -> Solution | None:
    gaps, batch, work = case.inflow.gaps, case.inflow.batch, case.work
    if not (gaps and case.servers == 1 and case.order in BLIND):
        return None
    rate = case.inflow.rate
    if batch and gaps.letter == "M":
        wait = mg1.batch_wait(rate, work.mean, work.second_moment, batch.second_moment / batch.mean)
        steady = SteadyState(rate * wait, 1 - case.erlangs, math.nan)
        return _same_for_all(case, f"{case.notation('G')} (batch arrivals)", steady)
    if batch or work.letter != "M" or (spread := points(gaps)) is None:
        return None
    solved = gm1(spread, rate, work.mean)
    return None if solved is None else _same_for_all(case, "G/M/1", solved)


def _two_moments(case: Case) -> Solution | None:
    if case.order not in BLIND or case.servers == math.inf or case.load >= FULL:
        return None
    scv = case.work.second_moment / case.work.mean**2 - 1
    in_queue = allen_cunneen(case.erlangs, int(case.servers), case.inflow.scv, max(scv, 0.0))
    if not math.isfinite(in_queue):
        return None
    why = case.inflow.irregular or "Service is not exponential, and there are several servers."
    doubt = f"{why} This estimate uses only means and variances."
    steady = SteadyState(in_queue, math.nan, math.nan)
    return _same_for_all(case, "G/G/m (Allen-Cunneen)", steady, doubt)


class Rule(NamedTuple):
    """A formula, and the keys of a station that it understands. With any other, it is not tried."""

    solve: Callable[[Case], Solution | None]
    keys: frozenset[str]


RULES = (
    Rule(_deterministic, ANY_STATION | FINITE_ROOM),
    Rule(_no_queue, ANY_STATION | FINITE_ROOM),
    Rule(by_priority, ANY_STATION),
    Rule(by_accumulation, ANY_STATION),
    Rule(newest_first, ANY_STATION | FINITE_ROOM),
    Rule(_markovian, ANY_STATION | FINITE_ROOM),
    Rule(shared, ANY_STATION | FINITE_ROOM),
    Rule(_impatient, ANY_STATION | FINITE_ROOM | DECLINING),
    Rule(by_size, ANY_STATION),
    Rule(in_slots, ANY_STATION),
    Rule(_general_service, ANY_STATION | FINITE_ROOM),
    Rule(_constant_service, ANY_STATION),
    Rule(_general_arrivals, ANY_STATION),
    Rule(_two_moments, ANY_STATION),
)


def first_solution(case: Case) -> Solution | None:
    if case.capacity is None:  # a buffer in bits, for jobs of many sizes
        return None
    return next(filter(None, (rule.solve(case) for rule in RULES if case.keys <= rule.keys)), None)
