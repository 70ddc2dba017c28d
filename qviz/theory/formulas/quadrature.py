"""A distribution as weighted points, so that an expectation is a dot product.

The points leave out values rarer than about 1 in 10²⁵. That is nothing to a bounded function, but a
heavy tail can hold much of a mean out there: 6 % of it, for a Pareto shape of 1.05.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from qviz.model.distributions import continuous, discrete
from qviz.model.distributions.definitions import Distribution, scipy_special
from qviz.model.distributions.sums import Sum
from qviz.theory.prediction import Floats

Points = tuple[Floats, Floats]
"""Values, and weights that add up to 1."""

_MOST_ATOMS = 20_000

# Tanh-sinh quadrature over the quantile function: it crowds its points into both tails.
_T = np.linspace(-3.6, 3.6, 1441)
_BELOW = 1 / (1 + np.exp(-np.pi * np.sinh(_T)))
_ABOVE = _BELOW[::-1]  # 1 − _BELOW, with all its digits
_WEIGHTS = np.cosh(_T) * _BELOW * _ABOVE
_WEIGHTS /= _WEIGHTS.sum()


def points(distribution: Distribution) -> Points | None:
    """A distribution's points; None for one with too many values to list, or a sum of several."""
    match distribution:
        case discrete.Constant():
            return np.array([distribution.mean]), np.ones(1)
        case discrete.Choice():
            return np.array(distribution.values), np.array(distribution.probabilities)
        case Sum(shift=shift, terms=((factor, part), *others)):
            own = None if others else points(part)
            return own and (shift + factor * own[0], own[1])
        case continuous.Hyperexponential():
            chances, means = np.array(distribution.branches).T
            return np.outer(means, -np.log(_ABOVE)).ravel(), np.outer(chances, _WEIGHTS).ravel()
        case discrete.Geometric() | discrete.Binomial() | discrete.Poisson():
            return _atoms(distribution)
        case _:
            return _quantiles(distribution).clip(0.0), _WEIGHTS


def generating_function(of: Distribution, z: float) -> float:
    """E[z^X]."""
    match of:  # these may have too many values to list
        case Sum():
            terms = (generating_function(part, z**factor) for factor, part in of.terms)
            return math.pow(z, of.shift) * math.prod(terms)
        case discrete.Geometric():
            return of.p * z / (1 - (1 - of.p) * z)
        case discrete.Binomial():
            return math.exp(of.n * math.log1p(-of.p * (1 - z)))
        case discrete.Poisson():
            return math.exp(-of.mean * (1 - z))
    spread = points(of)
    assert spread is not None
    return float(np.power(z, spread[0]) @ spread[1])


def reaches_the_tail(spread: Points | None, second_moment: float) -> bool:
    """Whether the points give this second moment, and so serve for functions that grow as x²."""
    return spread is not None and math.isclose(
        float(spread[0] ** 2 @ spread[1]), second_moment, rel_tol=1e-7
    )


def _quantiles(distribution: Distribution) -> Any:
    """The values at `_BELOW`. `Distribution.quantile` cannot tell 1 − 10⁻²⁵ from 1."""
    match distribution:
        case continuous.Exponential(mean=mean):
            return -mean * np.log(_ABOVE)
        case continuous.Weibull(scale=scale, shape=shape):
            return scale * (-np.log(_ABOVE)) ** (1 / shape)
        case continuous.Pareto(minimum=minimum, shape=shape):
            return minimum * _ABOVE ** (-1 / shape)
        case continuous.Gamma(mean=mean, shape=shape):
            upper = scipy_special().gammainccinv(shape, _ABOVE) * mean / shape
        case continuous.Lognormal(median=median, sigma=sigma):
            upper = median * np.exp(sigma * -scipy_special().ndtri(_ABOVE))
        case continuous.TruncatedNormal(centre=centre, spread=spread):
            special = scipy_special()
            kept = special.ndtr(centre / spread)
            lower, upper = special.ndtri(1 - kept + kept * _BELOW), -special.ndtri(kept * _ABOVE)
            return centre + spread * np.where(_BELOW < 0.5, lower, upper)
        case _:
            return distribution.quantile(_BELOW)
    return np.where(_BELOW < 0.5, distribution.quantile(_BELOW), upper)


def _atoms(
    distribution: discrete.Geometric | discrete.Binomial | discrete.Poisson,
) -> Points | None:
    from scipy.special import gammaln

    reach = 40 * (math.sqrt(distribution.variance) + 1)
    if 2 * reach > _MOST_ATOMS:
        return None
    k = np.arange(max(math.floor(distribution.mean - reach), 0), distribution.mean + reach)
    if isinstance(distribution, discrete.Geometric):
        k = k[k >= 1]
        logs = k * math.log1p(-distribution.p)
    elif isinstance(distribution, discrete.Binomial):
        n, p = distribution.n, distribution.p
        k = k[k <= n]
        logs = k * math.log(p / (1 - p)) - gammaln(k + 1) - gammaln(n - k + 1)
    else:
        logs = k * math.log(distribution.mean) - gammaln(k + 1)
    weights = np.exp(logs - logs.max())
    return k.astype(np.float64), weights / weights.sum()
