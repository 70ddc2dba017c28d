"""Cyclic polling with Poisson arrivals and unlimited queues.

Arrays have one entry for each queue. The switchover at i is the move from queue i to the next.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qviz.theory.prediction import Floats


@dataclass(frozen=True)
class PollingSystem:
    """The arrival rates of a polling system, and the moments of its service and switchovers."""

    rates: Floats
    services: Floats
    second_moments: Floats
    switchovers: Floats
    switchover_variances: Floats

    @property
    def load(self) -> float:
        return float(self.rates @ self.services)

    @property
    def symmetric(self) -> bool:
        return all(
            np.allclose(column, column[0], rtol=1e-12, atol=0) for column in vars(self).values()
        )


def limited_cycle(system: PollingSystem, limit: int) -> tuple[float, list[int]]:
    """The mean cycle, and the queues that are unstable, when a visit serves at most `limit`.

    Queue i is stable only if λᵢc < limit. The busiest fail first, and each that fails takes its
    full limit at every visit, which leaves a cycle in which the others may yet be stable.
    """
    fixed, spare = float(system.switchovers.sum()), 1 - system.load
    unstable: list[int] = []
    for index in np.argsort(-system.rates, kind="stable"):
        if system.rates[index] * fixed < limit * spare * (1 - 1e-12) or not system.rates[index]:
            break
        unstable.append(int(index))
        fixed += limit * system.services[index]
        spare += system.rates[index] * system.services[index]
    return fixed / spare, unstable


def symmetric_limited_wait(system: PollingSystem) -> float:
    """Takagi's mean wait for one job a visit, with switchovers of any distribution."""
    count, total = len(system.rates), float(system.rates.sum())
    move, variance = float(system.switchovers[0]), float(system.switchover_variances[0])
    top = total * (float(system.second_moments[0]) + variance) + move * (count + system.load)
    return (variance / (2 * move) if move else 0.0) + top / (2 * (1 - system.load - total * move))


def branching_waits(system: PollingSystem, *, exhaustive: bool) -> Floats:
    """Mean waits under gated or exhaustive service, for any loads with ρ < 1.

    Each job found at a poll is replaced by those that arrive during its service (gated) or its
    busy period (exhaustive). So the mean and covariance of the queue lengths at polls obey linear
    recursions, whose fixed point is the steady state.
    """
    from scipy.linalg import solve_discrete_lyapunov

    rates, count = system.rates, len(system.rates)
    loads = rates * system.services
    # With no switchover at all, the waits are the limit as it shrinks.
    tiny = np.full(count, 1e-10 * system.services.max())
    moves = system.switchovers if system.switchovers.any() else tiny
    spare = 1 - loads if exhaustive else np.ones(count)
    turns = system.services / spare
    variances = system.second_moments / spare**3 - turns**2
    others = rates * (1 - np.eye(count) * exhaustive)  # row i: who joins during a turn at queue i

    def after_visit(i: int, matrix: Floats) -> Floats:
        result = matrix + np.outer(turns[i] * others[i], matrix[i])
        result[i] -= matrix[i]
        return np.asarray(result)

    cycle = moves.sum() / (1 - system.load)
    found = rates * cycle * spare

    def after_cycle(covariance: Floats) -> tuple[Floats, Floats]:
        seen = np.zeros(count)
        for i in range(count):
            seen[i] = covariance[i, i]
            covariance = after_visit(i, after_visit(i, covariance).T)
            covariance += found[i] * (
                variances[i] * np.outer(others[i], others[i]) + turns[i] * np.diag(others[i])
            )
            spread = system.switchover_variances[i] * np.outer(rates, rates)
            covariance += spread + moves[i] * np.diag(rates)
        return covariance, seen

    whole_cycle = np.eye(count)
    for index in range(count):
        whole_cycle = after_visit(index, whole_cycle)
    added, _ = after_cycle(np.zeros((count, count)))
    _, seen = after_cycle(np.asarray(solve_discrete_lyapunov(whole_cycle, added)))
    residual = (seen + found**2 - found) / np.where(rates > 0, 2 * rates * found, np.nan)
    if exhaustive:
        return np.asarray(residual + rates * system.second_moments / (2 * spare))
    return np.asarray(residual * (1 + loads))
