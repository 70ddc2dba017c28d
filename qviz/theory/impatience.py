"""A general birth-death queue: balking, early drops, a finite room, and Erlang A's reneging."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qviz.theory.markov import Steady, birth_death
from qviz.theory.prediction import Floats

_MOST_STATES = 30_000
_NEGLIGIBLE = 45.0  # natural logarithms below the likeliest state


@dataclass(frozen=True)
class Chain:
    """Poisson arrivals, with exponential service and patience."""

    rate: float
    service: float
    servers: float
    dropped: Callable[[int], float]
    """The chance that an arrival who finds n present is refused."""
    balks: Callable[[int], float]
    """The chance that, not being refused, it declines to join."""
    patience: float = math.inf

    def _leaving(self, n: int) -> float:
        return min(n, self.servers) / self.service + max(n - self.servers, 0) / self.patience

    def solve(self) -> tuple[Steady, float] | None:
        """With the mean wait of those who are served, in order. None if the states never end."""
        drops, balks = [], []
        ratios: list[float] = []
        height = peak = 0.0
        for n in range(_MOST_STATES):
            drops.append(self.dropped(n))
            balks.append((1 - drops[-1]) * self.balks(n))
            ratio = self.rate * (1 - drops[-1] - balks[-1]) / self._leaving(n + 1)
            if ratio <= 0 or (height < peak - _NEGLIGIBLE and ratio < 1):
                return self._measures(
                    birth_death(np.array(ratios)), np.array(drops), np.array(balks)
                )
            ratios.append(ratio)
            height += math.log(ratio)
            peak = max(peak, height)
        return None

    def _measures(self, states: Floats, drops: Floats, balks: Floats) -> tuple[Steady, float]:
        n = np.arange(len(states), dtype=float)
        joining, waits = states * (1 - drops - balks), n >= self.servers
        in_queue = float(states @ np.maximum(n - self.servers, 0))
        # To be served, a job must outlast each of the places ahead of it, one after another.
        places = np.maximum(n - self.servers + 1, 0)
        pace = min(self.servers, len(states)) / self.service
        step = 1 / (pace + places / self.patience)
        served = joining * pace * step
        accepted = float(served.sum())
        steady = Steady(
            in_queue=in_queue,
            idle=float(states[0]),
            wait_probability=float(joining[waits].sum()),
            blocking=float(states @ drops),
            states=states,
            accepted=accepted,
            abandonment=float(states @ balks) + in_queue / self.patience / self.rate,
        )
        return steady, float(served @ np.cumsum(step * waits)) / accepted if accepted else 0.0
