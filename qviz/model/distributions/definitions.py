"""What every probability distribution has: moments, sampling, a CDF and its inverse."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

Samples = NDArray[np.float64]


def scipy_special() -> Any:
    """Imports `scipy.special` on first use, since that is slow and most runs never need it."""
    from scipy import special

    return special


@dataclass(frozen=True)
class Distribution(ABC):
    """A distribution on [0, ∞). Build one with `families`, which checks its arguments.

    A subclass gives its formulas for x ≥ 0 only. They are not those of `scipy.stats`, which is slow
    to import and to call, and whose rounding would change the draws of a Lehmer run.
    """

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
    def letter(self) -> str:
        """The symbol in Kendall's notation."""
        return "G" if self.variance else "D"

    @property
    def discrete(self) -> bool:
        """Whether it takes only separate values."""
        return False

    @property
    def whole(self) -> bool:
        """Whether every value is a whole number."""
        return False

    def survival(self, x: ArrayLike) -> Samples:
        """P(X > x)."""
        at = np.asarray(x, float)
        with np.errstate(all="ignore"):
            return np.where(at < 0, 1.0, self._survival(np.maximum(at, 0)))

    def cdf(self, x: ArrayLike) -> Samples:
        return 1 - self.survival(x)

    def density(self, x: ArrayLike) -> Samples:
        """The probability density, or P(X = x) for a discrete distribution."""
        at = np.asarray(x, float)
        with np.errstate(all="ignore"):
            return np.where(at < 0, 0.0, self._density(np.maximum(at, 0)))

    def quantile(self, u: ArrayLike) -> Samples:
        """The least x with F(x) ≥ u, for 0 < u < 1."""
        return np.asarray(self._quantile(np.asarray(u, float)), float)

    def by_inversion(self, uniform: Callable[[], float]) -> float:
        """A value by the inverse transform. A constant takes no uniform."""
        return float(self.quantile(uniform())) if self.variance else self.mean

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
