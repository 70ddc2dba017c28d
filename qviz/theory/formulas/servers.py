"""Poisson arrivals at servers that fail, take batches, or differ in speed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qviz.theory.prediction import Floats


def breakdown_wait(
    rate: float,
    service: tuple[float, float],
    up: float,
    repair: tuple[float, float],
    idle_too: bool,
) -> float:
    """The time in system less service in M/G/1, where the server's lives are exponential.

    `service` and `repair` are first and second moments. This is Pollaczek-Khinchine for the time
    from a job's start to its end (Gaver), with the repairs that begin while idle as vacations.
    """
    stretch = 1 + repair[0] / up
    mean, second = service[0] * stretch, service[1] * stretch**2 + service[0] * repair[1] / up
    vacations = repair[1] / (2 * (up + repair[0])) if idle_too else 0.0
    return rate * second / (2 * (1 - rate * mean)) + vacations + mean - service[0]


class BulkService(NamedTuple):
    """The long run of one server that takes batches."""

    in_queue: float
    busy: float  # the share of time
    idle: float  # with no job present
    at_once: float  # the share of arrivals that complete a batch for an idle server


def bulk_service(load: float, least: int, most: float) -> BulkService:
    """M/M/1 with batches of `least` to `most` jobs (Neuts). `load` is λ·E[S], below `most`."""
    low, high = 0.0, 1.0  # r, in (0, 1), solves r + r² + … + r^most = load
    for _ in range(200):
        root = (low + high) / 2
        below = root < 1 and root * (1 - root**most) / (1 - root) < load
        low, high = (root, high) if below else (low, root)
    root, waiting = low, np.arange(least)
    gathering = (1 - root ** (waiting + 1)) / (1 - root)  # idle, with so many waiting
    busy = load / (1 - root)  # with n waiting, in proportion to rⁿ
    total = float(gathering.sum()) + busy
    in_queue = float(gathering @ waiting) + busy * root / (1 - root)
    return BulkService(in_queue / total, busy / total, 1 / total, float(gathering[-1]) / total)


def unlike_servers(load: float, speeds: Floats) -> tuple[float, Floats]:
    """M/M/m where an arrival takes the first idle server: the mean queue, and P(k are busy).

    The states below a queue are the sets of busy servers. `load` is λ·E[S], below the total speed.
    """
    count = 2 ** len(speeds)
    rates = np.zeros((count, count))
    for busy in range(count):
        if busy < count - 1:
            rates[busy, busy | (busy + 1)] = load
        for server, speed in enumerate(speeds):
            if busy >> server & 1:
                rates[busy, busy ^ 1 << server] = speed
    equations = (rates - np.diag(rates.sum(axis=1))).T
    equations[0] = 1
    shares, rho = np.linalg.solve(equations, np.eye(count)[0]), load / float(speeds.sum())
    shares[-1] /= 1 - rho  # with every length of queue
    by_count = np.bincount([busy.bit_count() for busy in range(count)], shares) / shares.sum()
    return float(by_count[-1]) * rho / (1 - rho), by_count.astype(np.float64)
