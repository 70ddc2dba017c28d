"""The continuous distributions."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from qviz.model.distributions.definitions import Distribution, Samples, scipy_special


def normal_density(z: ArrayLike) -> Any:
    """The density of the standard normal distribution."""
    return np.exp(-np.square(z) / 2) / math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class Exponential(Distribution):
    """The memoryless distribution, which is that of the gaps in a Poisson process."""

    letter = "M"

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.exponential(self.mean, count)

    def _survival(self, x: Any) -> Any:
        return np.exp(-x / self.mean)

    def _density(self, x: Any) -> Any:
        return self._survival(x) / self.mean

    def _quantile(self, u: Any) -> Any:
        return -self.mean * np.log1p(-u)

    def _tail_mean(self, t: Any) -> Any:
        return (t + self.mean) * self._survival(t)


@dataclass(frozen=True)
class Uniform(Distribution):
    """Every value from `low` to `high` is equally likely."""

    low: float
    high: float

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.uniform(self.low, self.high, count)

    def _survival(self, x: Any) -> Any:
        return np.clip((self.high - x) / (self.high - self.low), 0, 1)

    def _density(self, x: Any) -> Any:
        return ((self.low <= x) & (x <= self.high)) / (self.high - self.low)

    def _quantile(self, u: Any) -> Any:
        return self.low + (self.high - self.low) * u

    def _tail_mean(self, t: Any) -> Any:
        return (max(t, self.low) + self.high) / 2 * self._survival(t)


@dataclass(frozen=True)
class Gamma(Distribution):
    """The gamma distribution. With a whole `shape` it is Erlang's: a sum of exponentials."""

    shape: float

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.gamma(self.shape, self.mean / self.shape, count)

    @property
    def letter(self) -> str:
        return f"E{self.shape:.0f}" if self.shape.is_integer() else "G"

    def _survival(self, x: Any) -> Any:
        return scipy_special().gammaincc(self.shape, x * self.shape / self.mean)

    def _density(self, x: Any) -> Any:
        k, rate = self.shape, self.shape / self.mean
        return rate * np.exp(scipy_special().xlogy(k - 1, rate * x) - rate * x - math.lgamma(k))

    def _quantile(self, u: Any) -> Any:
        return scipy_special().gammaincinv(self.shape, u) * self.mean / self.shape

    def _tail_mean(self, t: Any) -> Any:
        k, mean = self.shape, self.mean
        return mean * scipy_special().gammaincc(k + 1, t * k / mean)


@dataclass(frozen=True)
class Hyperexponential(Distribution):
    """Two exponential branches that each contribute half of the mean."""

    letter = "H2"

    @property
    def branches(self) -> tuple[tuple[float, float], ...]:
        """(probability, mean) of each branch."""
        root = math.sqrt((self.scv - 1) / (self.scv + 1))
        rare = 1 / ((self.scv + 1) * (1 + root))  # (1 − root) / 2, without the cancellation
        return tuple((p, self.mean / (2 * p)) for p in (1 - rare, rare))

    def sample(self, generator: Generator, count: int) -> Samples:
        (common, short), (_, long) = self.branches
        branch, depth = generator.random((count, 2)).T
        return np.asarray(-np.log1p(-depth) * np.where(branch < common, short, long))

    def _survival(self, x: Any) -> Any:
        return sum(p * np.exp(-x / mean) for p, mean in self.branches)

    def _density(self, x: Any) -> Any:
        return sum(p * np.exp(-x / mean) / mean for p, mean in self.branches)

    def _quantile(self, u: Any) -> Any:
        """Newton's method on the logarithm of survival, which is convex: it never overshoots."""
        x, goal = np.zeros_like(u), np.log1p(-u)
        for _ in range(100):
            survival = self._survival(x)
            excess = np.log(survival) - goal
            x = x + excess * survival / self._density(x)
            if np.max(excess, initial=0) < 1e-13:
                break
        return np.maximum(x, 0)

    def _tail_mean(self, t: Any) -> Any:
        return sum(p * (t + mean) * np.exp(-t / mean) for p, mean in self.branches)


@dataclass(frozen=True)
class Weibull(Distribution):
    """The Weibull distribution, with P(X > x) = exp(−(x / scale)^shape)."""

    shape: float
    scale: float

    def sample(self, generator: Generator, count: int) -> Samples:
        return self.scale * generator.weibull(self.shape, count)

    def _survival(self, x: Any) -> Any:
        return np.exp(-((x / self.scale) ** self.shape))

    def _density(self, x: Any) -> Any:
        k, z = self.shape, x / self.scale
        return k / self.scale * np.exp(scipy_special().xlogy(k - 1, z) - z**k)

    def _quantile(self, u: Any) -> Any:
        return self.scale * (-np.log1p(-u)) ** (1 / self.shape)

    def _tail_mean(self, t: Any) -> Any:
        k = self.shape
        return self.mean * scipy_special().gammaincc(1 + 1 / k, (t / self.scale) ** k)


@dataclass(frozen=True)
class Lognormal(Distribution):
    """A value whose logarithm is normal."""

    @property
    def sigma(self) -> float:
        return math.sqrt(math.log1p(self.scv))

    @property
    def median(self) -> float:
        return self.mean / math.sqrt(1 + self.scv)

    def sample(self, generator: Generator, count: int) -> Samples:
        return self.median * generator.lognormal(0.0, self.sigma, count)

    def _z(self, x: Any) -> Any:
        return np.log(x / self.median) / self.sigma

    def _survival(self, x: Any) -> Any:
        return scipy_special().ndtr(-self._z(x))

    def _density(self, x: Any) -> Any:
        return np.where(x > 0, normal_density(self._z(x)) / (x * self.sigma), 0.0)

    def _quantile(self, u: Any) -> Any:
        return self.median * np.exp(self.sigma * scipy_special().ndtri(u))

    def _tail_mean(self, t: Any) -> Any:
        return self.mean * scipy_special().ndtr(self.sigma - self._z(t))


@dataclass(frozen=True)
class TruncatedNormal(Distribution):
    """A normal with `centre` ≥ 0 and `spread`, given that it is not negative."""

    centre: float
    spread: float

    def sample(self, generator: Generator, count: int) -> Samples:
        values = generator.normal(self.centre, self.spread, count)
        while (negative := values < 0).any():
            values[negative] = generator.normal(self.centre, self.spread, int(negative.sum()))
        return values

    @property
    def _kept(self) -> float:
        return math.erfc(-self.centre / self.spread / math.sqrt(2)) / 2

    def _survival(self, x: Any) -> Any:
        return np.minimum(scipy_special().ndtr((self.centre - x) / self.spread) / self._kept, 1)

    def _density(self, x: Any) -> Any:
        return normal_density((x - self.centre) / self.spread) / (self.spread * self._kept)

    def _quantile(self, u: Any) -> Any:
        z = -scipy_special().ndtri((1 - u) * self._kept)
        return np.maximum(self.centre + self.spread * z, 0)

    def _tail_mean(self, t: Any) -> Any:
        return self.centre * self._survival(t) + self.spread**2 * self._density(t)


@dataclass(frozen=True)
class Pareto(Distribution):
    """The heavy-tailed distribution with P(X > x) = (minimum / x)^shape."""

    shape: float

    @property
    def minimum(self) -> float:
        return self.mean * (self.shape - 1) / self.shape

    def sample(self, generator: Generator, count: int) -> Samples:
        return self.minimum * (1 + generator.pareto(self.shape, count))

    def _survival(self, x: Any) -> Any:
        return (self.minimum / np.maximum(x, self.minimum)) ** self.shape

    def _density(self, x: Any) -> Any:
        return np.where(x < self.minimum, 0.0, self.shape * self._survival(x) / x)

    def _quantile(self, u: Any) -> Any:
        return self.minimum * (1 - u) ** (-1 / self.shape)

    def _tail_mean(self, t: Any) -> Any:
        return max(t / self.minimum, 1) * self.mean * self._survival(t)
