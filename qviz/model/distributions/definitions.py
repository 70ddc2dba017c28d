"""Probability distributions: their first two moments, and sampling in blocks."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Samples = NDArray[np.float64]


@dataclass(frozen=True)
class Distribution(ABC):
    """A distribution on [0, ∞). Build one with `families`, which checks its arguments."""

    mean: float
    variance: float

    @abstractmethod
    def sample(self, generator: Generator, count: int) -> Samples: ...

    @property
    def second_moment(self) -> float:
        return self.variance + self.mean**2

    @property
    def scv(self) -> float:
        """The squared coefficient of variation."""
        return self.variance / self.mean**2 if self.variance else 0.0

    @property
    def tail_index(self) -> float:
        """Moments of this order and above are infinite."""
        return math.inf

    @property
    def letter(self) -> str:
        """The symbol in Kendall's notation."""
        return "G" if self.variance else "D"

    @property
    def whole(self) -> bool:
        """Whether every value is a whole number."""
        if isinstance(self, Constant | Choice):
            return all(value.is_integer() for value in getattr(self, "values", [self.mean]))
        return isinstance(self, Geometric | Binomial | Poisson)


@dataclass(frozen=True)
class Constant(Distribution):
    def sample(self, generator: Generator, count: int) -> Samples:
        return np.full(count, self.mean)


@dataclass(frozen=True)
class Exponential(Distribution):
    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.exponential(self.mean, count)

    @property
    def letter(self) -> str:
        return "M"


@dataclass(frozen=True)
class Uniform(Distribution):
    low: float
    high: float

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.uniform(self.low, self.high, count)


@dataclass(frozen=True)
class Gamma(Distribution):
    shape: float

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.gamma(self.shape, self.mean / self.shape, count)

    @property
    def letter(self) -> str:
        return f"E{self.shape:.0f}" if self.shape.is_integer() else "G"


@dataclass(frozen=True)
class Hyperexponential(Distribution):
    """Two exponential branches that each contribute half of the mean."""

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

    @property
    def letter(self) -> str:
        return "H2"


@dataclass(frozen=True)
class Weibull(Distribution):
    shape: float
    scale: float

    def sample(self, generator: Generator, count: int) -> Samples:
        return self.scale * generator.weibull(self.shape, count)


@dataclass(frozen=True)
class Lognormal(Distribution):
    @property
    def sigma(self) -> float:
        return math.sqrt(math.log1p(self.scv))

    @property
    def median(self) -> float:
        return self.mean / math.sqrt(1 + self.scv)

    def sample(self, generator: Generator, count: int) -> Samples:
        return self.median * generator.lognormal(0.0, self.sigma, count)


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


@dataclass(frozen=True)
class Pareto(Distribution):
    shape: float

    @property
    def minimum(self) -> float:
        return self.mean * (self.shape - 1) / self.shape

    def sample(self, generator: Generator, count: int) -> Samples:
        return self.minimum * (1 + generator.pareto(self.shape, count))

    @property
    def tail_index(self) -> float:
        return self.shape


@dataclass(frozen=True)
class Geometric(Distribution):
    """Trials up to and including the first success."""

    p: float

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.geometric(self.p, count).astype(np.float64)


@dataclass(frozen=True)
class Binomial(Distribution):
    n: int
    p: float

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.binomial(self.n, self.p, count).astype(np.float64)


@dataclass(frozen=True)
class Poisson(Distribution):
    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.poisson(self.mean, count).astype(np.float64)


@dataclass(frozen=True)
class Choice(Distribution):
    values: tuple[float, ...]
    probabilities: tuple[float, ...]

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.choice(np.array(self.values), count, p=self.probabilities)
