"""A fixed population of jobs that goes round for ever."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from qviz.model.distributions.discrete import Choice
from qviz.theory.formulas.closed_networks import closed_network
from qviz.theory.formulas.markov import SteadyState
from qviz.theory.matching.flows import Flow
from qviz.theory.matching.stations.case import Case, Solution
from qviz.theory.matching.stations.predictions import from_solution
from qviz.theory.prediction import Floats, NodeTheory

_MOST_WORK = 2e7


def visit_ratios(shares: Floats) -> Floats:
    """The solution of v = vP that adds up to 1."""
    equations = np.eye(len(shares)) - shares.T
    equations[0] = 1
    return np.asarray(np.linalg.solve(equations, np.eye(len(shares))[0]))


def solve_closed(cases: list[Case], jobs: int) -> dict[str, NodeTheory] | str:
    """The stations' theories, or else why there are none. Each case's rate is its visit ratio."""
    for case in cases:
        if case.spec.capacity < jobs:
            return f"{case.name!r} cannot hold every job, so this network has no product form."
        if case.order == "tdm":
            return f"Jobs at {case.name!r} wait for their slots, so there is no product form."
        roomy = replace(case, spec=case.spec.model_copy(update={"capacity": math.inf}))
        if not (roomy.quasi_reversible or case.servers >= jobs) or not case.work.mean:
            return f"Service at {case.name!r} is not exponential, so there is no product form."
    times = (part.distribution for case in cases for part in case.work.parts.values())
    if all(not time.variance or time.whole or isinstance(time, Choice) for time in times):
        return "No service time varies smoothly, so the jobs can go round in step for ever."
    if len(cases) * jobs**2 > _MOST_WORK:
        return "This closed network is too large to solve while you wait."
    links = [delay for c in cases for delay in _link_demands(c)]
    pace, states, seen = closed_network(
        [case.erlangs for case in cases] + links,
        [case.servers for case in cases] + [math.inf] * len(links),
        jobs,
    )
    repair = len(cases) == 2 and not links and sum(case.servers >= jobs for case in cases) == 1
    formula = (
        "closed network (machine repair)" if repair else "closed network (mean value analysis)"
    )
    theories = {}
    for case, own, on_arrival in zip(cases, states, seen, strict=False):
        servers = int(min(case.servers, jobs))
        in_queue = float(own[servers:] @ np.arange(jobs + 1 - servers))
        steady = SteadyState(in_queue, float(own[0]), float(on_arrival[servers:].sum()), states=own)
        rates = {origin: rate * pace for origin, rate in case.inflow.rates.items()}
        loaded = replace(case, inflow=Flow(rates))
        solution = Solution(formula, steady, loaded.alike(in_queue / loaded.inflow.rate))
        theories[case.name] = from_solution(loaded, solution).theory
    return theories


def _link_demands(case: Case) -> list[float]:
    delays = (case.spec.processing, case.spec.propagation)
    return [case.inflow.rate * delay.mean for delay in delays if delay and delay.mean]
