"""The discrete distributions: counts, and lists of values."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from qviz.model.distributions.definitions import Distribution, Samples, scipy_special

_TIE = 1e-13
"""So that u = 0.3 meets a step of F at 0.1 + 0.2 as it does on paper."""


class _Count(Distribution):
    """A distribution on the whole numbers. Its quantiles are found by bisection."""

    discrete = True
    whole = True

    def _density(self, x: Any) -> Any:
        return np.where(x == np.floor(x), self.survival(x - 1) - self.survival(x), 0.0)

    def _quantile(self, u: Any) -> Any:
        low, high = np.full_like(u, -1.0), np.full_like(u, math.ceil(self.mean))
        goal = np.maximum(u - _TIE, u / 2)
        while (short := self.cdf(high) < goal).any():
            high = np.where(short, 2 * high, high)
        while (high - low > 1).any():
            middle = np.ceil((low + high) / 2)
            enough = self.cdf(middle) >= goal
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high


@dataclass(frozen=True)
class Geometric(_Count):
    """The number of trials up to and including the first success."""

    p: float

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.geometric(self.p, count).astype(np.float64)

    def _survival(self, x: Any) -> Any:
        return np.exp(np.floor(x) * math.log1p(-self.p))

    def _tail_mean(self, t: Any) -> Any:
        return (np.floor(t) + self.mean) * self._survival(t)


@dataclass(frozen=True)
class Binomial(_Count):
    """The number of successes in `n` trials, each with probability `p`."""

    n: int
    p: float

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.binomial(self.n, self.p, count).astype(np.float64)

    def _more_than(self, k: Any, n: int) -> Any:
        return np.where(k >= n, 0.0, scipy_special().betainc(k + 1, n - k, self.p))

    def _survival(self, x: Any) -> Any:
        return self._more_than(np.floor(x), self.n)

    def _tail_mean(self, t: Any) -> Any:
        return self.mean * (1 if t < 1 else self._more_than(np.floor(t) - 1, self.n - 1))


@dataclass(frozen=True)
class Poisson(_Count):
    """The number of events that a Poisson process has in a fixed time."""

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.poisson(self.mean, count).astype(np.float64)

    def _survival(self, x: Any) -> Any:
        return scipy_special().gammainc(np.floor(x) + 1, self.mean)

    def _tail_mean(self, t: Any) -> Any:
        return self.mean * self.survival(t - 1)


class ListedValues(Distribution):
    """A distribution with a few values, which can be listed."""

    discrete = True

    @cached_property
    def support(self) -> Samples:
        """The possible values, each once, in rising order."""
        return np.unique(getattr(self, "values", [self.mean]))

    @cached_property
    def _masses(self) -> Any:
        indices = self.support.searchsorted(getattr(self, "values", [self.mean]))
        return np.bincount(indices, getattr(self, "probabilities", [1.0]))

    @cached_property
    def _at_least(self) -> Samples:
        return np.append(np.cumsum(self._masses[::-1])[::-1], 0.0)

    @property
    def whole(self) -> bool:
        return all(value.is_integer() for value in self.support.tolist())

    def _survival(self, x: Any) -> Any:
        return self._at_least[np.searchsorted(self.support, x, "right")]

    def _density(self, x: Any) -> Any:
        return self._at_least[np.searchsorted(self.support, x)] - self._survival(x)

    def _quantile(self, u: Any) -> Any:
        return self.support[np.searchsorted(1 - self._at_least[1:], u - _TIE)]

    def _tail_mean(self, t: Any) -> Any:
        return np.sum(self.support * self._masses, where=self.support > t)


@dataclass(frozen=True)
class Constant(ListedValues):
    """The same value every time."""

    def sample(self, generator: Generator, count: int) -> Samples:
        return np.full(count, self.mean)


@dataclass(frozen=True)
class Choice(ListedValues):
    """One of the given `values`, each with its own probability."""

    values: tuple[float, ...]
    probabilities: tuple[float, ...]

    def sample(self, generator: Generator, count: int) -> Samples:
        return generator.choice(np.array(self.values), count, p=self.probabilities)
