"""A general birth-death queue: balking, early drops, a finite room, and Erlang A's reneging."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qviz.theory.formulas.markov import SteadyState, birth_death
from qviz.theory.matching.stations.case import BLIND, Case
from qviz.theory.prediction import Floats

_MOST_STATES = 30_000
_FAR_OUT = 10**9
_NEGLIGIBLE = 45.0  # natural logarithms below the likeliest state


@dataclass(frozen=True)
class BirthDeathChain:
    """The number present under Poisson arrivals, with exponential service and patience."""

    rate: float
    service: float
    servers: float
    dropped: Callable[[int], float]
    """The chance that an arrival who finds n present is refused."""
    balks: Callable[[int], float]
    """The chance that, not being refused, it declines to join."""
    patience: float = math.inf

    def joining(self, n: int) -> float:
        return self.rate * (1 - self.dropped(n)) * (1 - self.balks(n))

    def leaving(self, n: int) -> float:
        return min(n, self.servers) / self.service + max(n - self.servers, 0) / self.patience

    def solve(self) -> tuple[SteadyState, float] | None:
        """The steady state, and the mean FIFO wait of the served. None if the states never end."""
        drops, balks = [], []
        ratios: list[float] = []
        height = peak = 0.0
        for n in range(_MOST_STATES):
            drops.append(self.dropped(n))
            balks.append((1 - drops[-1]) * self.balks(n))
            ratio = self.rate * (1 - drops[-1] - balks[-1]) / self.leaving(n + 1)
            if ratio <= 0 or (height < peak - _NEGLIGIBLE and ratio < 1):
                if ratio > 0 and self.joining(_FAR_OUT) >= self.leaving(_FAR_OUT):
                    return None  # balking wears off, so a long enough queue would run away
                states = birth_death(np.array(ratios))
                return self._measures(states, np.array(drops), np.array(balks))
            ratios.append(ratio)
            height += math.log(ratio)
            peak = max(peak, height)
        return None

    def _measures(self, states: Floats, drops: Floats, balks: Floats) -> tuple[SteadyState, float]:
        n = np.arange(len(states), dtype=float)
        joining, waits = states * (1 - drops - balks), n >= self.servers
        in_queue = float(states @ np.maximum(n - self.servers, 0))
        # To be served, a job must outlast each of the stages ahead of it, one after another.
        stages = np.maximum(n - self.servers + 1, 0)
        pace = min(self.servers, len(states)) / self.service
        step = 1 / (pace + stages / self.patience)
        served = joining * pace * step
        accepted = float(served.sum())
        steady = SteadyState(
            in_queue=in_queue,
            idle=float(states[0]),
            wait_probability=float(joining[waits].sum()),
            blocking=float(states @ drops),
            states=states,
            served=accepted,
            abandonment=float(states @ balks) + in_queue / self.patience / self.rate,
        )
        return steady, float(served @ np.cumsum(step * waits)) / accepted if accepted else 0.0

    def service_level(self, states: Floats, target: float) -> float:
        """Under FIFO, the share of all arrivals that are served after waiting `target` or less."""
        from scipy.special import betainc, gammainc  # slow to import

        joining = states * [self.joining(n) for n in range(len(states))] / self.rate
        servers = int(min(self.servers, len(states)))
        stages, pace = np.arange(1.0, len(states) - servers + 1), servers / self.service
        if self.patience == math.inf:
            in_time = gammainc(stages, pace * target)
        else:  # exp(−wait / patience) has a beta distribution, and is the chance of lasting
            c, lapsed = pace * self.patience, -math.expm1(-target / self.patience)
            in_time = c / (c + stages) * betainc(stages, c + 1, lapsed)
        return float(joining[:servers].sum() + joining[servers:] @ in_time)


def chain_of(case: Case) -> BirthDeathChain | None:
    """A station's chain; None if joining or leaving depends on more than the number present."""
    spec, capacity = case.spec, case.capacity
    if capacity is None or not case.work.mean or (spec.red and spec.red.weight < 1):
        return None
    if spec.patience and (spec.patience.letter != "M" or case.order not in (*BLIND, "priority")):
        return None

    def dropped(n: int) -> float:
        early = spec.red.chance(max(n - case.servers, 0)) if spec.red else 0.0
        return 1.0 if n >= capacity else early

    balks = spec.balk.chance if spec.balk else lambda _: 0.0
    patience = spec.patience.mean if spec.patience else math.inf
    return BirthDeathChain(case.inflow.rate, case.work.mean, case.servers, dropped, balks, patience)
