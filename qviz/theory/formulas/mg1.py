"""One server with Poisson arrivals and independent service times of any distribution."""

from __future__ import annotations

import numpy as np

from qviz.theory.formulas.quadrature import Points
from qviz.theory.prediction import Floats

_STATES_SHOWN = 200


def pollaczek_khinchine(rate: float, mean: float, second_moment: float) -> float:
    """The mean wait in M/G/1, W = λE[S²] / (2(1 − ρ)), for ρ < 1."""
    return rate * second_moment / (2 * (1 - rate * mean))


def arrival_tails(rate: float, service: Points, count: int) -> tuple[float, Floats]:
    """Of the arrivals during one service: P(none), and P(more than k) for k below `count`."""
    from scipy.special import gammainc

    times, weights = service
    tails = gammainc(np.arange(1.0, count + 1)[:, None], rate * times) @ weights
    return float(np.exp(-rate * times) @ weights), tails


def mg1_states(rate: float, mean: float, service: Points) -> Floats:
    """pₙ in M/G/1 for the first few n, from the chain embedded at departures.

    Balancing the crossings of each level gives a recursion with no subtraction, so it stays
    accurate where the textbook series for M/D/1 cancels to noise.
    """
    none, tails = arrival_tails(rate, service, _STATES_SHOWN)
    states = np.zeros(_STATES_SHOWN)
    states[0] = 1 - rate * mean
    for n in range(1, _STATES_SHOWN):
        states[n] = (states[0] * tails[n - 1] + states[1:n] @ tails[n - 1 : 0 : -1]) / none
    return states


def mg1k_states(rate: float, mean: float, service: Points, capacity: int) -> Floats:
    """pₙ in M/G/1/K, at any load: the same recursion, cut off at K − 1 and scaled."""
    from scipy.special import gammainc

    none, tails = arrival_tails(rate, service, capacity)
    left = np.zeros(capacity)  # what a departure leaves behind
    left[0] = 1.0
    for n in range(1, capacity):
        left[n] = (left[0] * tails[n - 1] + left[1:n] @ tails[n - 1 : 0 : -1]) / none
        left /= left.sum()
    # The loss is counted directly, as E[(arrivals − room)⁺] in a service, to keep small ones true.
    offered, room = rate * service[0], capacity - np.maximum(np.arange(capacity), 1.0)[:, None]
    at_least = np.where(room > 0, gammainc(np.maximum(room, 1), offered), 1.0)
    lost = float(left @ ((offered * at_least - room * gammainc(room + 1, offered)) @ service[1]))
    beyond = mean - float(service[0] @ service[1])
    if beyond > 1e-12 * mean:  # services too long for the points lose all who arrive meanwhile
        lost += rate * beyond
    return np.asarray(np.append(left, max(lost, 0.0)) / (1 + max(lost, 0.0)))


def batch_wait(rate: float, mean: float, second_moment: float, own_batch: float) -> float:
    """The mean wait in M[X]/G/1. `rate` is in jobs, and `own_batch` is E[X²] / E[X]."""
    return (rate * second_moment + mean * (own_batch - 1)) / (2 * (1 - rate * mean))
