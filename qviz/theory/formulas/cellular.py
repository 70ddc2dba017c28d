"""Loss in cells, and how often mobiles cross between them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qviz.theory.formulas.markov import birth_death
from qviz.theory.prediction import Floats


def engset(users: int, channels: int, load: float) -> tuple[Floats, float]:
    """pₙ, and the share of calls blocked, where each idle user offers `load` erlangs.

    A blocked user goes back to being idle. A caller sees the cell as it would be without them.
    """
    n = np.arange(min(channels, users))
    states = birth_death(load * (users - n) / (n + 1))
    attempts = states * (users - np.arange(len(states)))
    return states, float(attempts[-1] / attempts.sum()) if channels < users else 0.0


def mean_absolute(mean: float, deviation: float) -> float:
    """E|X| for a normal X: a mobile that is going backwards covers ground too."""
    if not deviation:
        return abs(mean)
    z = mean / deviation
    folded = deviation * math.sqrt(2 / math.pi) * math.exp(-z * z / 2)
    return folded + mean * math.erf(z / math.sqrt(2))


def crossing_rate(speed: float, apothem: float) -> float:
    """E[speed] × perimeter / (π × area), for uniform, isotropic mobiles in regular cells."""
    return 2 * speed / (math.pi * apothem)


def normal_shares(mean: float, deviation: float, edges: Floats) -> Floats:
    """The share between each pair of edges, with the tails counted in the end ones."""
    inner = [
        0.5 * math.erfc((mean - x) / (deviation * math.sqrt(2))) if deviation else float(x > mean)
        for x in edges[1:-1]
    ]
    return np.diff([0.0, *inner, 1.0])


@dataclass(frozen=True)
class GuardedCell:
    """The steady state of a cell that keeps some channels for handoffs."""

    states: Floats
    blocking: float
    handoff_failure: float

    @property
    def busy(self) -> float:
        return float(self.states @ np.arange(len(self.states)))


def guard_channels(
    calls: float, per_call: float, holding: float, crossings: float, channels: int, guard: int
) -> GuardedCell:
    """Hong and Rappaport's fixed point, for like cells.

    Handoffs come in as fast as calls in progress cross out. It is approximate because it takes
    them to be Poisson, and the stay in a cell to be exponential. New calls come at `calls`, less
    `per_call` for each in progress, since a user who is talking does not dial.
    """
    n = np.arange(channels)

    def cell(busy: float) -> GuardedCell:
        new = max(calls - per_call * busy, 0.0) * (n < channels - guard)
        states = birth_death((new + crossings * busy) / ((n + 1) * (1 / holding + crossings)))
        return GuardedCell(states, float(states[channels - guard :].sum()), float(states[-1]))

    low, high = 0.0, float(channels)
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if cell(middle).busy > middle else (low, middle)
    return cell(low)
