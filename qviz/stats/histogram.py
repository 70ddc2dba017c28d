"""A histogram of positive values over any range, for percentiles."""

from __future__ import annotations

import numpy as np

from qviz.stats.bins import Floats

# A positive float's top bits rise with its logarithm: the exponent and 6 bits of the mantissa
# make 64 buckets to each doubling, each under 1.6 % wide.
_SHIFT = 52 - 6
_SPAN = 64 * 64


class Histogram:
    """Counts in buckets of logarithmic width.

    Each bucket keeps its least and greatest value, so that a few values come back exactly. It spans
    64 doublings below the greatest value; anything smaller shares the lowest bucket.
    """

    __slots__ = ("counts", "first", "greatest", "least", "zeros")

    def __init__(self) -> None:
        self.first = 0
        self.zeros = 0
        self.counts: Floats = np.zeros(0)
        self.least: Floats = np.zeros(0)
        self.greatest: Floats = np.zeros(0)

    def copy(self) -> Histogram:
        clone = Histogram()
        clone.first, clone.zeros = self.first, self.zeros
        clone.counts, clone.least = self.counts.copy(), self.least.copy()
        clone.greatest = self.greatest.copy()
        return clone

    def add(self, values: Floats) -> None:
        positive = values if len(values) and values.min() > 0 else values[values > 0]
        self.zeros += len(values) - len(positive)
        if not len(positive):
            return
        keys = positive.view(np.int64) >> _SHIFT
        low = int(keys.min())
        self._span(low, int(keys.max()))
        buckets = keys - self.first if low >= self.first else np.maximum(keys - self.first, 0)
        self.counts += np.bincount(buckets, minlength=len(self.counts))
        # `at` is slow, and in a long run few values are the extremes of their buckets.
        lower = np.flatnonzero(positive < self.least.take(buckets, mode="clip"))
        np.minimum.at(self.least, buckets[lower], positive[lower])
        higher = np.flatnonzero(positive > self.greatest.take(buckets, mode="clip"))
        np.maximum.at(self.greatest, buckets[higher], positive[higher])

    def _span(self, low: int, high: int) -> None:
        if len(self.counts):
            low, high = min(low, self.first), max(high, self.first + len(self.counts) - 1)
        low = max(low, high - _SPAN)
        size = high - low + 1
        if (low, size) == (self.first, len(self.counts)):
            return
        old = self.first + np.arange(len(self.counts))
        moved = np.maximum(old - low, 0)
        counts, least, greatest = np.zeros(size), np.full(size, np.inf), np.zeros(size)
        np.add.at(counts, moved, self.counts)
        np.minimum.at(least, moved, self.least)
        np.maximum.at(greatest, moved, self.greatest)
        self.first, self.counts, self.least, self.greatest = low, counts, least, greatest

    def quantile(self, share: float) -> float | None:
        """The least value that at least `share` of all values do not exceed."""
        total = self.zeros + self.counts.sum()
        if not total:
            return None
        rank = np.ceil(share * total - 1e-9) - self.zeros
        if rank <= 0 and self.zeros:
            return 0.0
        below = np.cumsum(self.counts)
        bucket = np.searchsorted(below, rank)
        from_top = (below[bucket] - rank) / max(self.counts[bucket] - 1, 1)
        spread = self.greatest[bucket] - self.least[bucket]
        return float(self.greatest[bucket] - from_top * spread)
