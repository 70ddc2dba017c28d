"""Closed product-form networks, after Gordon and Newell.

Mean value analysis of multi-server stations subtracts nearly equal numbers, and fails from a few
dozen jobs. Buzen's convolution in logarithms gives the same means with no subtraction, and gives
each station's whole distribution too.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from qviz.theory.prediction import Floats


def _convolved(a: Floats, b: Floats) -> Floats:
    return np.array([np.logaddexp.reduce(a[: n + 1] + b[n::-1]) for n in range(len(a))])


def closed_network(
    demands: Sequence[float], servers: Sequence[float], jobs: int
) -> tuple[float, list[Floats], list[Floats]]:
    """Solves a network whose `demands`, each above 0, are visit ratios times mean service times.

    Gives the throughput for a visit ratio of 1; each station's pₙ; and pₙ as an arrival sees it,
    which is that of the network with one job fewer.
    """
    counts = np.arange(1.0, jobs + 1)
    factors = [
        np.append(0.0, np.cumsum(np.log(demand / np.minimum(counts, m))))
        for demand, m in zip(demands, servers, strict=True)
    ]
    nothing = np.append(0.0, np.full(jobs, -np.inf))
    before = list(accumulate(factors, _convolved, initial=nothing))
    after = list(accumulate(reversed(factors), _convolved, initial=nothing))[::-1]
    whole = before[-1]
    rests = [_convolved(before[k], after[k + 1]) for k in range(len(factors))]

    def marginals(n: int) -> list[Floats]:
        pairs = zip(factors, rests, strict=True)
        return [np.exp(own[: n + 1] + rest[n::-1] - whole[n]) for own, rest in pairs]

    return float(np.exp(whole[jobs - 1] - whole[jobs])), marginals(jobs), marginals(jobs - 1)
