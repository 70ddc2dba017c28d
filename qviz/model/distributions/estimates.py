"""Distributions from a three-point estimate: the least, the likeliest and the greatest value."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from qviz.model.distributions.definitions import Distribution, Samples, scipy_special


@dataclass(frozen=True)
class Triangular(Distribution):
    """A density that rises in a straight line from `low` to `mode`, and falls to `high`."""

    low: float
    mode: float
    high: float

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.triangular(self.low, self.mode, self.high, count)

    def _sides(self, x: Any, power: int) -> tuple[Any, Any]:
        """(x − low)^power and (high − x)^power, each over its side's width and the whole width."""
        x, width = np.clip(x, self.low, self.high), self.high - self.low
        rising = (x - self.low) ** power / (width * (self.mode - self.low) or 1.0)
        return rising, (self.high - x) ** power / (width * (self.high - self.mode) or 1.0)

    def _survival(self, x: Any) -> Any:
        rising, falling = self._sides(x, 2)
        return np.where(np.maximum(x, self.low) < self.mode, 1 - rising, falling)

    def _density(self, x: Any) -> Any:
        inside = (self.low <= x) & (x <= self.high)
        return 2 * np.where(x < self.mode, *self._sides(x, 1)) * inside

    def _quantile(self, u: Any) -> Any:
        width, rise = self.high - self.low, self.mode - self.low
        below = self.low + np.sqrt(u * width * rise)
        above = self.high - np.sqrt((1 - u) * width * (width - rise))
        return np.where(u * width < rise, below, above)

    def _tail_mean(self, t: Any) -> Any:
        rising, falling = self._sides(t, 3)
        excess = self.mean - t + rising / 3 if t < self.mode else falling / 3
        return excess + t * self._survival(t)


@dataclass(frozen=True)
class Pert(Distribution):
    """A beta distribution with shapes `a` and `b`, stretched from `low` to `high`."""

    low: float
    high: float
    a: float
    b: float

    def sample(self, generator: Generator, count: int) -> Samples:
        return self.low + (self.high - self.low) * generator.beta(self.a, self.b, count)

    def _share(self, x: Any) -> Any:
        return np.clip((x - self.low) / (self.high - self.low), 0, 1)

    def _survival(self, x: Any) -> Any:
        return scipy_special().betainc(self.b, self.a, 1 - self._share(x))

    def _density(self, x: Any) -> Any:
        share, inside = self._share(x), (self.low <= x) & (x <= self.high)
        height = share ** (self.a - 1) * (1 - share) ** (self.b - 1) * inside
        return height / scipy_special().beta(self.a, self.b) / (self.high - self.low)

    def _quantile(self, u: Any) -> Any:
        return self.low + (self.high - self.low) * scipy_special().betaincinv(self.a, self.b, u)

    def _tail_mean(self, t: Any) -> Any:
        beyond = scipy_special().betainc(self.b, self.a + 1, 1 - self._share(t))
        return self.low * self._survival(t) + (self.mean - self.low) * beyond
