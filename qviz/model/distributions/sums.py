"""Sums and multiples of independent distributions, such as `1 min + exponential(mean = 2 min)`."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from qviz.model.distributions.continuous import Exponential, Gamma, Uniform
from qviz.model.distributions.definitions import Distribution, Samples
from qviz.model.distributions.discrete import Constant

Term = tuple[float, Distribution]
"""A factor above 0, and the distribution that it multiplies."""

_SLICES = 1024
_MIDDLES = (np.arange(_SLICES) + 0.5) / _SLICES


@dataclass(frozen=True)
class Sum(Distribution):
    """A constant, `shift`, plus some terms, of which the most variable is first.

    Its moments and its draws are exact, and so are its functions if it has one term. With more,
    the others stand as 1,024 equally likely values, so the functions are good to about 0.001.
    """

    shift: float
    terms: tuple[Term, ...]

    @property
    def discrete(self) -> bool:
        return all(part.discrete for _, part in self.terms)

    @property
    def whole(self) -> bool:
        parts = (factor.is_integer() and part.whole for factor, part in self.terms)
        return self.shift.is_integer() and all(parts)

    def sample(self, generator: Generator, count: int) -> Samples:
        draws = [factor * part.sample(generator, count) for factor, part in self.terms]
        return np.asarray(self.shift + np.sum(draws, axis=0))

    def by_inversion(self, uniform: Callable[[], float]) -> float:
        return self.shift + sum(factor * part.by_inversion(uniform) for factor, part in self.terms)

    @cached_property
    def _offsets(self) -> Samples:
        """Equally likely values of all but the first term."""
        offsets = np.array([self.shift])
        for factor, part in self.terms[1:]:
            sums = np.sort(np.add.outer(offsets, factor * part.quantile(_MIDDLES)), axis=None)
            offsets = sums[(_MIDDLES * len(sums)).astype(int)]
        return offsets

    def _first_at(self, x: Any) -> Samples:
        """For each offset, the value that the first term must take to make `x`."""
        values = np.subtract.outer(x, self._offsets) / self.terms[0][0]
        return np.asarray(np.round(values, 12) if self.discrete else values)

    def _survival(self, x: Any) -> Any:
        return self.terms[0][1].survival(self._first_at(x)).mean(axis=-1)

    def _density(self, x: Any) -> Any:
        factor, part = self.terms[0]
        if part.discrete and not self.discrete:  # the other terms smooth its steps
            step = math.sqrt(self.variance) / 50
            return (self.survival(x - step) - self.survival(x + step)) / (2 * step)
        return part.density(self._first_at(x)).mean(axis=-1) / (1 if part.discrete else factor)

    def _quantile(self, u: Any) -> Any:
        factor, part = self.terms[0]
        low, high = (factor * part.quantile(u) + self._offsets[end] for end in (0, -1))
        for _ in range(50 if len(self.terms) > 1 else 0):
            middle = (low + high) / 2
            enough = self.cdf(middle) >= u
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.round(high, 9) if self.discrete else high

    def _tail_mean(self, t: Any) -> Any:
        factor, part = self.terms[0]
        at = self._first_at(t)
        beyond = [part.mean if each < 0 else part._tail_mean(each) for each in at]
        return (factor * np.array(beyond) + self._offsets * part.survival(at)).mean()


def summed(shift: float, terms: Sequence[Term]) -> Distribution:
    """The sum in its simplest form, so that theory knows `2 * exponential(…)` as exponential."""
    shift += math.fsum(factor * part.mean for factor, part in terms if not part.variance)
    terms = [(factor, part) for factor, part in terms if factor and part.variance]
    mean = shift + math.fsum(factor * part.mean for factor, part in terms)
    variance = sum(factor**2 * part.variance for factor, part in terms)
    if not terms:
        return Constant(mean, 0.0)
    factor, first = terms[0]
    if len(terms) == 1 and isinstance(first, Uniform):
        return Uniform(mean, variance, shift + factor * first.low, shift + factor * first.high)
    if not shift and (factor, len(terms)) == (1, 1):
        return first
    stages = {f * part.variance / part.mean for f, part in terms}  # the mean of each stage
    gammas = all(isinstance(part, Exponential | Gamma) for _, part in terms)
    if not shift and gammas and math.isclose(min(stages), max(stages), rel_tol=1e-14):
        shape = math.fsum(getattr(part, "shape", 1.0) for _, part in terms)
        return Exponential(mean, mean**2) if shape == 1 else Gamma(mean, variance, shape)
    terms.sort(key=lambda term: -(term[0] ** 2) * term[1].variance)
    return Sum(mean, variance, shift, tuple(terms))
