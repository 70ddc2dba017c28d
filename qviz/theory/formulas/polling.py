"""Cyclic polling with Poisson arrivals and unlimited queues.

Arrays have one entry for each queue. The switchover at i is the move from queue i to the next.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qviz.theory.prediction import Floats


@dataclass(frozen=True)
class Ring:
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


def limited_cycle(ring: Ring, limit: int) -> tuple[float, list[int]]:
    """The mean cycle, and the queues that are unstable, when a visit serves at most `limit`.

    Queue i is stable only if λᵢc < limit. The busiest fail first, and each that fails takes its
    full limit at every visit, which leaves a cycle in which the others may yet be stable.
    """
    fixed, spare = float(ring.switchovers.sum()), 1 - ring.load
    unstable: list[int] = []
    for index in np.argsort(-ring.rates, kind="stable"):
        if ring.rates[index] * fixed < limit * spare * (1 - 1e-12) or not ring.rates[index]:
            break
        unstable.append(int(index))
        fixed += limit * ring.services[index]
        spare += ring.rates[index] * ring.services[index]
    return fixed / spare, unstable


def symmetric_limited_wait(ring: Ring) -> float:
    """Takagi's mean wait for one job a visit, with switchovers of any distribution."""
    count, total = len(ring.rates), float(ring.rates.sum())
    move, variance = float(ring.switchovers[0]), float(ring.switchover_variances[0])
    top = total * (float(ring.second_moments[0]) + variance) + move * (count + ring.load)
    return (variance / (2 * move) if move else 0.0) + top / (2 * (1 - ring.load - total * move))


def branching_waits(ring: Ring, *, exhaustive: bool) -> Floats:
    """Mean waits under gated or exhaustive service, for any loads with ρ < 1.

    Each job found at a poll is replaced by those that arrive during its service (gated) or its
    busy period (exhaustive). So the mean and covariance of the queue lengths at polls obey linear
    recursions, whose fixed point is the steady state.
    """
    from scipy.linalg import solve_discrete_lyapunov

    rates, count = ring.rates, len(ring.rates)
    loads = rates * ring.services
    # With no switchover at all, the waits are the limit as it shrinks.
    moves = (
        ring.switchovers if ring.switchovers.any() else np.full(count, 1e-10 * ring.services.max())
    )
    spare = 1 - loads if exhaustive else np.ones(count)
    turns = ring.services / spare
    variances = ring.second_moments / spare**3 - turns**2
    others = rates * (1 - np.eye(count) * exhaustive)  # row i: who joins during a turn at queue i

    def after_visit(i: int, matrix: Floats) -> Floats:
        result = matrix + np.outer(turns[i] * others[i], matrix[i])
        result[i] -= matrix[i]
        return np.asarray(result)

    cycle = moves.sum() / (1 - ring.load)
    found = rates * cycle * spare

    def lap(covariance: Floats) -> tuple[Floats, Floats]:
        seen = np.zeros(count)
        for i in range(count):
            seen[i] = covariance[i, i]
            covariance = after_visit(i, after_visit(i, covariance).T)
            covariance += found[i] * (
                variances[i] * np.outer(others[i], others[i]) + turns[i] * np.diag(others[i])
            )
            spread = ring.switchover_variances[i] * np.outer(rates, rates)
            covariance += spread + moves[i] * np.diag(rates)
        return covariance, seen

    whole_lap = np.eye(count)
    for index in range(count):
        whole_lap = after_visit(index, whole_lap)
    _, seen = lap(np.asarray(solve_discrete_lyapunov(whole_lap, lap(np.zeros((count, count)))[0])))
    residual = (seen + found**2 - found) / np.where(rates > 0, 2 * rates * found, np.nan)
    if exhaustive:
        return np.asarray(residual + rates * ring.second_moments / (2 * spare))
    return np.asarray(residual * (1 + loads))
