"""The birth-death chain of a station, and what follows from it beyond the steady means."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qviz.model.model import Model
from qviz.model.schema import SourceSpec
from qviz.theory.chains.birth_death import BirthDeathChain, chain_of
from qviz.theory.matching.matcher import analyse, case_at
from qviz.theory.matching.stations.case import Case
from qviz.theory.prediction import Floats

_MOST_TICKS = 8000
_MOST_STATES = 2000
_SETTLED = 0.01


def chain_at(model: Model, name: str) -> BirthDeathChain | str:
    """The chain, or why the number present is not one."""
    case = case_at(model, name)
    if case is None:
        return (
            "A birth-death chain is found only for a station or trunk with Poisson arrivals, "
            "that is in no loop and is held up by no other."
        )
    if why := case.inflow.irregular or case.inflow.rough or case.dependence:
        return f"The number present is not a birth-death process. {why}"
    if not case.memoryless:
        return (
            "The number present is not a birth-death process: that needs exponential service "
            "with one mean, in an order that ignores a job's length."
        )
    return chain_of(case) or (
        "The number present is not a birth-death process: who joins or leaves depends on more "
        "than that number."
    )


def _at_times(after_ticks: Floats, rate: float, times: Floats) -> Floats:
    """Uniformization: a value known after each tick of a Poisson clock, averaged at given times."""
    from scipy.special import gammaln, xlogy  # slow to import

    ticks, expected = np.arange(len(after_ticks)), rate * times[:, None]
    weights = np.exp(xlogy(ticks, expected) - expected - gammaln(ticks + 1))
    return np.asarray(weights @ after_ticks)


def _ticks_to_cover(expected: float) -> int:
    return int(expected + 8 * math.sqrt(expected) + 20)


@dataclass(frozen=True)
class Transient:
    """The mean number present at each of `times`, from the start of a run."""

    times: Floats
    means: Floats


def transient(model: Model, name: str, points: int) -> Transient | str:
    """The mean number present from the start, by the Chapman-Kolmogorov equations.

    It goes on until the mean is within 1 % of its limit, if that is soon enough to compute.
    """
    chain, case = chain_at(model, name), case_at(model, name)
    if isinstance(chain, str):
        return chain
    assert case is not None
    feeders = [s for s in model.nodes.values() if name in (to for _, to in s.links())]
    if case.spec.processing or not all(isinstance(s, SourceSpec) and not s.start for s in feeders):
        return "Arrivals here are not Poisson from the first instant, so no equation is drawn."
    theory, first = analyse(model)[name], case.spec.initial_count
    count = first + (len(theory.states) + 20 if theory.states is not None else 400)
    if count > _MOST_STATES:
        return "There are too many states to solve the equations at once."
    births = np.array([chain.joining(n) for n in range(count)])
    deaths = np.array([chain.leaving(n) for n in range(count)])
    births[-1] = 0.0
    rate, limit = float((births + deaths).max()), theory["in_system"].value
    shares, present = np.eye(1, count, first)[0], np.arange(count)
    means: list[float] = []
    span = _MOST_TICKS if limit is not None else 300
    while len(means) < _ticks_to_cover(span):
        means.append(float(shares @ present))
        if limit is not None and abs(means[-1] - limit) <= _SETTLED * max(limit, first):
            span = min(span, int(1.3 * len(means)) + 5)
        up, down = shares * births / rate, shares * deaths / rate
        shares = shares - up - down
        shares[1:] += up[:-1]
        shares[:-1] += down[1:]
    times = np.linspace(0, span / rate, points)
    return Transient(times, _at_times(np.array(means), rate, times))


def delay_density(model: Model, name: str, times: Floats) -> Floats | None:
    """The density of the time in system, where it is known exactly."""
    case, theory = case_at(model, name), analyse(model)[name]
    mean = theory["sojourn"].value
    if case is None or theory["sojourn"].kind != "exact" or not mean or case.order != "fifo":
        return None
    never_waits = theory["wait"].value == 0 and case.work.letter == "M"
    if never_waits or theory["sojourn"].formula == "G/M/1":
        return np.exp(-times / mean) / mean
    chain = chain_at(model, name)
    if isinstance(chain, str) or case.spec.patience or theory.states is None:
        return None
    return _stages_then_service(case, chain, theory.states, times)


def _stages_then_service(
    case: Case, chain: BirthDeathChain, states: Floats, times: Floats
) -> Floats | None:
    """The density of delay. Finding n present, a job waits for n − m + 1 departures."""
    servers, rate = int(case.servers), case.servers / chain.service
    ticks = _ticks_to_cover(rate * float(times[-1]))
    if ticks > 3 * _MOST_TICKS:
        return None
    found = states * np.array([chain.joining(n) for n in range(len(states))])
    starting = np.concatenate([[found[:servers].sum()], found[servers:], np.zeros(ticks)])
    serving = starting[:ticks] / found.sum()
    for tick in range(1, ticks):
        serving[tick] += serving[tick - 1] * (1 - 1 / servers)
    return _at_times(serving, rate, times) / chain.service


def departures_are_poisson(model: Model, name: str) -> bool:
    """Whether Burke's theorem holds here, or its like for M/G/∞ and processor sharing."""
    case = case_at(model, name)
    if case is None or case.overloaded or case.inflow.rough or case.dependence:
        return False
    return case.poisson and case.quasi_reversible
