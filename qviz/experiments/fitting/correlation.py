"""Whether successive values depend on each other."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from qviz.model.distributions.definitions import Samples

FALSE_ALARMS = 0.01
_MOST_LAGS = 20
_FEWEST_PAIRS = 20


@dataclass(frozen=True)
class Correlation:
    """A sample's autocorrelation by lag, and the size above which it is significant."""

    values: Samples  # at lags from 1; none where the sample cannot tell
    threshold: float

    @property
    def strongest(self) -> tuple[int, float]:
        at = int(np.abs(self.values).argmax())
        return at + 1, float(self.values[at])

    @property
    def found(self) -> bool:
        return bool((np.abs(self.values) > self.threshold).any())


def correlation_of(values: Samples) -> Correlation:
    """The autocorrelation of the ranks, which a heavy tail cannot upset.

    The lags share the chance of a false alarm (Bonferroni). The normal approximation needs enough
    pairs in which neither value is the commonest.
    """
    count = len(values)
    _, indices, counts = np.unique(values, return_inverse=True, return_counts=True)
    if (count - counts.max()) ** 2 / count < _FEWEST_PAIRS:
        return Correlation(np.zeros(0), 1.0)
    ranks = (np.cumsum(counts) - counts / 2)[indices] - count / 2
    lags = min(_MOST_LAGS, count // 5)
    sums = np.array([(ranks[lag:] * ranks[: count - lag]).sum() for lag in range(lags + 1)])
    threshold = -ndtri(FALSE_ALARMS / (2 * lags)) / math.sqrt(count)
    return Correlation(sums[1:] / sums[0], float(threshold))
