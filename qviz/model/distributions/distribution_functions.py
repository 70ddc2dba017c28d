"""The CDF, the density or mass, and the inverse of the CDF, of every distribution."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from qviz.model.distributions import definitions as d
from qviz.model.distributions.definitions import Samples

D = TypeVar("D", bound=d.Distribution)


def _special() -> Any:
    """SciPy is slow to import, and most runs never need it."""
    from scipy import special

    return special


def bell(z: ArrayLike) -> Any:
    """The standard normal density."""
    return np.exp(-np.square(z) / 2) / math.sqrt(2 * math.pi)


class DistributionFunctions(ABC, Generic[D]):
    """Subclasses give their formulas for x ≥ 0 only."""

    discrete = False

    def __init__(self, distribution: D) -> None:
        self.of = distribution

    def survival(self, x: ArrayLike) -> Samples:
        """P(X > x)."""
        at = np.asarray(x, float)
        with np.errstate(all="ignore"):
            return np.where(at < 0, 1.0, self._survival(np.maximum(at, 0)))

    def cdf(self, x: ArrayLike) -> Samples:
        return 1 - self.survival(x)

    def density(self, x: ArrayLike) -> Samples:
        """P(X = x), if the law is discrete."""
        at = np.asarray(x, float)
        with np.errstate(all="ignore"):
            return np.where(at < 0, 0.0, self._density(np.maximum(at, 0)))

    def quantile(self, u: ArrayLike) -> Samples:
        """The least x with F(x) ≥ u, for 0 < u < 1."""
        return np.asarray(self._quantile(np.asarray(u, float)), float)

    def mean_remaining(self, t: float) -> float:
        """E[X − t | X > t], for a t ≥ 0 that can be exceeded."""
        with np.errstate(all="ignore"):
            return float(self._tail_mean(np.float64(t)) / self.survival(t)) - t

    @abstractmethod
    def _survival(self, x: Any) -> Any: ...

    @abstractmethod
    def _density(self, x: Any) -> Any: ...

    @abstractmethod
    def _quantile(self, u: Any) -> Any: ...

    @abstractmethod
    def _tail_mean(self, t: Any) -> Any:
        """E[X; X > t]."""


class _Exponential(DistributionFunctions[d.Exponential]):
    def _survival(self, x: Any) -> Any:
        return np.exp(-x / self.of.mean)

    def _density(self, x: Any) -> Any:
        return self._survival(x) / self.of.mean

    def _quantile(self, u: Any) -> Any:
        return -self.of.mean * np.log1p(-u)

    def _tail_mean(self, t: Any) -> Any:
        return (t + self.of.mean) * self._survival(t)


class _Uniform(DistributionFunctions[d.Uniform]):
    def _survival(self, x: Any) -> Any:
        return np.clip((self.of.high - x) / (self.of.high - self.of.low), 0, 1)

    def _density(self, x: Any) -> Any:
        return ((self.of.low <= x) & (x <= self.of.high)) / (self.of.high - self.of.low)

    def _quantile(self, u: Any) -> Any:
        return self.of.low + (self.of.high - self.of.low) * u

    def _tail_mean(self, t: Any) -> Any:
        return (max(t, self.of.low) + self.of.high) / 2 * self._survival(t)


class _Gamma(DistributionFunctions[d.Gamma]):
    def _survival(self, x: Any) -> Any:
        return _special().gammaincc(self.of.shape, x * self.of.shape / self.of.mean)

    def _density(self, x: Any) -> Any:
        k, rate = self.of.shape, self.of.shape / self.of.mean
        return rate * np.exp(_special().xlogy(k - 1, rate * x) - rate * x - math.lgamma(k))

    def _quantile(self, u: Any) -> Any:
        return _special().gammaincinv(self.of.shape, u) * self.of.mean / self.of.shape

    def _tail_mean(self, t: Any) -> Any:
        k, mean = self.of.shape, self.of.mean
        return mean * _special().gammaincc(k + 1, t * k / mean)


class _Hyperexponential(DistributionFunctions[d.Hyperexponential]):
    def _survival(self, x: Any) -> Any:
        return sum(p * np.exp(-x / mean) for p, mean in self.of.branches)

    def _density(self, x: Any) -> Any:
        return sum(p * np.exp(-x / mean) / mean for p, mean in self.of.branches)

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
        return sum(p * (t + mean) * np.exp(-t / mean) for p, mean in self.of.branches)


class _Weibull(DistributionFunctions[d.Weibull]):
    def _survival(self, x: Any) -> Any:
        return np.exp(-((x / self.of.scale) ** self.of.shape))

    def _density(self, x: Any) -> Any:
        k, z = self.of.shape, x / self.of.scale
        return k / self.of.scale * np.exp(_special().xlogy(k - 1, z) - z**k)

    def _quantile(self, u: Any) -> Any:
        return self.of.scale * (-np.log1p(-u)) ** (1 / self.of.shape)

    def _tail_mean(self, t: Any) -> Any:
        k = self.of.shape
        return self.of.mean * _special().gammaincc(1 + 1 / k, (t / self.of.scale) ** k)


class _Lognormal(DistributionFunctions[d.Lognormal]):
    def _z(self, x: Any) -> Any:
        return np.log(x / self.of.median) / self.of.sigma

    def _survival(self, x: Any) -> Any:
        return _special().ndtr(-self._z(x))

    def _density(self, x: Any) -> Any:
        return np.where(x > 0, bell(self._z(x)) / (x * self.of.sigma), 0.0)

    def _quantile(self, u: Any) -> Any:
        return self.of.median * np.exp(self.of.sigma * _special().ndtri(u))

    def _tail_mean(self, t: Any) -> Any:
        return self.of.mean * _special().ndtr(self.of.sigma - self._z(t))


class _TruncatedNormal(DistributionFunctions[d.TruncatedNormal]):
    @property
    def _kept(self) -> float:
        return math.erfc(-self.of.centre / self.of.spread / math.sqrt(2)) / 2

    def _survival(self, x: Any) -> Any:
        return np.minimum(_special().ndtr((self.of.centre - x) / self.of.spread) / self._kept, 1)

    def _density(self, x: Any) -> Any:
        return bell((x - self.of.centre) / self.of.spread) / (self.of.spread * self._kept)

    def _quantile(self, u: Any) -> Any:
        z = -_special().ndtri((1 - u) * self._kept)
        return np.maximum(self.of.centre + self.of.spread * z, 0)

    def _tail_mean(self, t: Any) -> Any:
        return self.of.centre * self._survival(t) + self.of.spread**2 * self._density(t)


class _Pareto(DistributionFunctions[d.Pareto]):
    def _survival(self, x: Any) -> Any:
        return (self.of.minimum / np.maximum(x, self.of.minimum)) ** self.of.shape

    def _density(self, x: Any) -> Any:
        return np.where(x < self.of.minimum, 0.0, self.of.shape * self._survival(x) / x)

    def _quantile(self, u: Any) -> Any:
        return self.of.minimum * (1 - u) ** (-1 / self.of.shape)

    def _tail_mean(self, t: Any) -> Any:
        return max(t / self.of.minimum, 1) * self.of.mean * self._survival(t)


_TIE = 1e-13
"""So that u = 0.3 meets a step of F at 0.1 + 0.2 as it does on paper."""


class _Whole(DistributionFunctions[D]):
    discrete = True

    def _density(self, x: Any) -> Any:
        return np.where(x == np.floor(x), self.survival(x - 1) - self.survival(x), 0.0)

    def _quantile(self, u: Any) -> Any:
        low, high = np.full_like(u, -1.0), np.full_like(u, math.ceil(self.of.mean))
        goal = np.maximum(u - _TIE, u / 2)
        while (short := self.cdf(high) < goal).any():
            high = np.where(short, 2 * high, high)
        while (high - low > 1).any():
            middle = np.ceil((low + high) / 2)
            enough = self.cdf(middle) >= goal
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return high


class _Geometric(_Whole[d.Geometric]):
    def _survival(self, x: Any) -> Any:
        return np.exp(np.floor(x) * math.log1p(-self.of.p))

    def _tail_mean(self, t: Any) -> Any:
        return (np.floor(t) + self.of.mean) * self._survival(t)


class _Binomial(_Whole[d.Binomial]):
    def _more_than(self, k: Any, n: int) -> Any:
        return np.where(k >= n, 0.0, _special().betainc(k + 1, n - k, self.of.p))

    def _survival(self, x: Any) -> Any:
        return self._more_than(np.floor(x), self.of.n)

    def _tail_mean(self, t: Any) -> Any:
        return self.of.mean * (1 if t < 1 else self._more_than(np.floor(t) - 1, self.of.n - 1))


class _Poisson(_Whole[d.Poisson]):
    def _survival(self, x: Any) -> Any:
        return _special().gammainc(np.floor(x) + 1, self.of.mean)

    def _tail_mean(self, t: Any) -> Any:
        return self.of.mean * self.survival(t - 1)


class ListedValues(DistributionFunctions[d.Constant | d.Choice]):
    """A few values, in rising order."""

    discrete = True

    def __init__(self, distribution: d.Constant | d.Choice) -> None:
        super().__init__(distribution)
        self.values, places = np.unique(
            getattr(distribution, "values", [distribution.mean]), return_inverse=True
        )
        self.masses = np.bincount(places, getattr(distribution, "probabilities", [1.0]))
        self._from = np.append(np.cumsum(self.masses[::-1])[::-1], 0.0)

    def _survival(self, x: Any) -> Any:
        return self._from[np.searchsorted(self.values, x, "right")]

    def _density(self, x: Any) -> Any:
        return self._from[np.searchsorted(self.values, x)] - self._survival(x)

    def _quantile(self, u: Any) -> Any:
        return self.values[np.searchsorted(1 - self._from[1:], u - _TIE)]

    def _tail_mean(self, t: Any) -> Any:
        return np.sum(self.values * self.masses, where=self.values > t)


_LAWS: dict[type[d.Distribution], type[DistributionFunctions[Any]]] = {
    d.Constant: ListedValues,
    d.Choice: ListedValues,
    d.Exponential: _Exponential,
    d.Uniform: _Uniform,
    d.Gamma: _Gamma,
    d.Hyperexponential: _Hyperexponential,
    d.Weibull: _Weibull,
    d.Lognormal: _Lognormal,
    d.TruncatedNormal: _TruncatedNormal,
    d.Pareto: _Pareto,
    d.Geometric: _Geometric,
    d.Binomial: _Binomial,
    d.Poisson: _Poisson,
}
AnyFunctions = DistributionFunctions[d.Distribution]


@lru_cache(maxsize=256)
def functions_of(distribution: d.Distribution) -> AnyFunctions:
    return _LAWS[type(distribution)](distribution)
