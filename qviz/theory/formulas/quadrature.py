"""A distribution as weighted points, so that an expectation is a dot product.

The points leave out values rarer than about 1 in 10²⁵. That is nothing to a bounded function, but a
heavy tail can hold much of a mean out there: 6 % of it, for a Pareto shape of 1.05.
"""

from __future__ import annotations

import math

import numpy as np

from qviz.model.distributions import continuous, discrete
from qviz.model.distributions.definitions import Distribution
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
    """None for a discrete distribution with too many values to list."""
    match distribution:
        case discrete.Constant():
            return np.array([distribution.mean]), np.ones(1)
        case discrete.Choice():
            return np.array(distribution.values), np.array(distribution.probabilities)
        case continuous.Hyperexponential():
            chances, means = np.array(distribution.branches).T
            return np.outer(means, -np.log(_ABOVE)).ravel(), np.outer(chances, _WEIGHTS).ravel()
        case discrete.Geometric() | discrete.Binomial() | discrete.Poisson():
            return _atoms(distribution)
        case _:
            return _quantiles(distribution), _WEIGHTS


def reaches_the_tail(spread: Points | None, second_moment: float) -> bool:
    """Whether the points give this second moment, and so serve for functions that grow as x²."""
    return spread is not None and math.isclose(
        float(spread[0] ** 2 @ spread[1]), second_moment, rel_tol=1e-7
    )


def _quantiles(distribution: Distribution) -> Floats:
    values: Floats
    match distribution:
        case continuous.Exponential():
            values = -distribution.mean * np.log(_ABOVE)
        case continuous.Uniform():
            values = distribution.low + (distribution.high - distribution.low) * _BELOW
        case continuous.Weibull():
            values = distribution.scale * (-np.log(_ABOVE)) ** (1 / distribution.shape)
        case continuous.Pareto():
            values = distribution.minimum * _ABOVE ** (-1 / distribution.shape)
        case _:
            values = _special_quantiles(distribution)
    return np.asarray(values.clip(0.0))


def _special_quantiles(distribution: Distribution) -> Floats:
    """Those that need SciPy, which is slow to import."""
    from scipy import special

    lower = _BELOW < 0.5
    values: Floats
    match distribution:
        case continuous.Gamma():
            k = distribution.shape
            unit = np.where(lower, special.gammaincinv(k, _BELOW), special.gammainccinv(k, _ABOVE))
            values = unit * distribution.mean / k
        case continuous.Lognormal():
            z = np.where(lower, special.ndtri(_BELOW), -special.ndtri(_ABOVE))
            values = distribution.median * np.exp(distribution.sigma * z)
        case continuous.TruncatedNormal():
            kept = special.ndtr(distribution.centre / distribution.spread)
            z = np.where(
                lower, special.ndtri(1 - kept + kept * _BELOW), -special.ndtri(kept * _ABOVE)
            )
            values = distribution.centre + distribution.spread * z
        case _:
            raise TypeError(f"no quantiles for {distribution}")
    return np.asarray(values)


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
