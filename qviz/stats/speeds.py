"""The distribution of mobiles' speeds, and how each is correlated with its own past."""

from __future__ import annotations

import numpy as np

from qviz.stats.bins import Floats

LAGS = 12
_BARS = 28


class SpeedProfile:
    """A running histogram and autocorrelation of mobiles' speeds."""

    def __init__(self, low: float, high: float) -> None:
        self.edges = np.linspace(low, high, _BARS + 1)
        self.counts = np.zeros(_BARS)
        self.origin = (low + high) / 2  # sums about here keep their digits
        self.total = 0.0
        self.products = np.zeros(LAGS + 1)
        self.pairs = np.zeros(LAGS + 1)

    def add(self, history: Floats) -> None:
        """Takes a row for each mobile: its speed now, then at each earlier update, or NaN."""
        low, high = self.edges[[0, -1]]
        bars = ((history[:, 0] - low) * (_BARS / (high - low))).astype(np.intp)
        self.counts += np.bincount(np.clip(bars, 0, _BARS - 1), minlength=_BARS)
        known = history == history
        about = np.where(known, history - self.origin, 0.0)
        self.total += float(about[:, 0].sum())
        self.products += (about * about[:, :1]).sum(axis=0)
        self.pairs += known.sum(axis=0)

    def shares(self) -> Floats:
        return self.counts / max(float(self.counts.sum()), 1.0)

    def autocorrelation(self) -> Floats:
        """The correlation at lags of 0, 1, 2 … updates; NaN if unknown, or if speeds never vary."""
        mean = self.total / max(float(self.pairs[0]), 1.0)
        covariances = self.products / np.where(self.pairs > 0, self.pairs, np.nan) - mean**2
        varies = covariances[0] > 1e-12 * (self.edges[-1] - self.edges[0]) ** 2
        return covariances / covariances[0] if varies else np.full(LAGS + 1, np.nan)
