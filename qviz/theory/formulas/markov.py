"""Queues with Poisson arrivals whose number in system is a birth-death process.

`load` is the offered load in erlangs, A = λ·E[S]. Nothing here forms a factorial or a large
power, so 10,000 servers and ρ = 1 need no special cases.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qviz.theory.prediction import Floats

MAX_STATES = 2**17


@dataclass(frozen=True)
class SteadyState:
    """A queue in equilibrium; NaN for what a formula does not give. Little's law has the rest."""

    in_queue: float
    idle: float
    wait_probability: float
    blocking: float = 0.0
    states: Floats | None = None
    served: float = 1.0  # 1 − blocking − abandonment, without the loss of digits
    abandonment: float = 0.0
    decay: float = math.nan
    """Under FIFO, P(W > t) = wait_probability · exp(−decay · t / E[S]), where that is so."""


def erlang_b(load: float, circuits: int) -> float:
    """Erlang's loss formula for M/G/m/m, by the recursion Eₙ = A·Eₙ₋₁ / (n + A·Eₙ₋₁)."""
    blocking = 1.0
    for n in range(1, circuits + 1):
        blocking = load * blocking / (n + load * blocking)
    return blocking


def erlang_c(load: float, servers: int) -> float:
    """Erlang's delay formula: the chance of waiting in M/M/m. Needs A < m."""
    loss = erlang_b(load, servers)
    return servers * loss / (servers - load + load * loss)


def birth_death(ratios: Floats) -> Floats:
    """pₙ of a finite chain, given λₙ / μₙ₊₁ for each n from 0."""
    with np.errstate(divide="ignore"):
        steps = np.log(ratios)
    peak = int(np.argmax(np.append(0.0, np.cumsum(steps))))
    # Summing outward from the likeliest state keeps rounding away from the states that matter.
    logs = np.concatenate([-np.cumsum(steps[:peak][::-1])[::-1], [0.0], np.cumsum(steps[peak:])])
    weights = np.exp(logs)
    return np.asarray(weights / weights.sum())


def mmm(load: float, servers: int) -> SteadyState:
    """M/M/m, for A < m. Above m the states fall geometrically."""
    rho = load / servers
    waits = erlang_c(load, servers)
    head = birth_death(load / np.arange(1.0, servers + 1)) * (1 - waits * rho)
    length = min(math.ceil(math.log(1e-12) / math.log(rho)), MAX_STATES)
    states = np.append(head, head[-1] * rho ** np.arange(1.0, length + 1))
    return SteadyState(
        waits * rho / (1 - rho), float(head[0]), waits, states=states, decay=servers - load
    )


def mmmk(load: float, servers: int, capacity: int) -> SteadyState:
    """M/M/m/K. With K = m it holds for any distribution of service time."""
    states = birth_death(load / np.minimum(np.arange(1.0, capacity + 1), servers))
    return finite_queue(states, servers)


def birth_death_queue(load: float, servers: int, capacity: float) -> SteadyState:
    return mmm(load, servers) if capacity == math.inf else mmmk(load, servers, int(capacity))


def finite_queue(states: Floats, servers: int) -> SteadyState:
    """The steady state that pₙ for n = 0 … K gives, since Poisson arrivals see time averages."""
    return SteadyState(
        in_queue=float(states[servers:] @ np.arange(len(states) - servers)),
        idle=float(states[0]),
        wait_probability=float(states[servers:-1].sum()),
        blocking=float(states[-1]),
        states=states[:MAX_STATES],
        served=float(states[:-1].sum()),
    )


def mginf(load: float) -> SteadyState:
    """M/G/∞: the number present is Poisson, whatever the distribution of service time."""
    length = math.ceil(load + 10 * math.sqrt(load) + 20)
    states = birth_death(load / np.arange(1.0, length)) if length <= MAX_STATES else None
    return SteadyState(0.0, math.exp(-load), 0.0, states=states)


def loss_system(load: float, servers: float) -> SteadyState:
    """M/G/m/m, where m may be infinite."""
    return mginf(load) if servers == math.inf else mmmk(load, int(servers), int(servers))
