"""Maximum-likelihood estimates of the arguments of each continuous family.

Each estimator takes values above 0, in rising order, with a mean of 1. It returns None where the
family has no member of its own for them.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq, minimize, minimize_scalar
from scipy.special import digamma, log_ndtr

from qviz.model.distributions.continuous import Hyperexponential
from qviz.model.distributions.definitions import Samples

Arguments = dict[str, float] | None
_MOST_GROUPS = 5_000


def _exponential(values: Samples) -> Arguments:
    return {"mean": 1.0}


def _uniform(values: Samples) -> Arguments:
    return {"low": values[0], "high": values[-1]}


def _root(function: Callable[[float], float], low: float, high: float) -> float | None:
    if function(low) * function(high) >= 0:
        return None
    return math.exp(brentq(lambda t: function(math.exp(t)), math.log(low), math.log(high)))


def _gamma(values: Samples) -> Arguments:
    spread = -np.log(values).mean()
    shape = _root(lambda k: math.log(k) - digamma(k) - spread, 1e-3, 1e9)
    return {"shape": shape, "mean": 1.0} if shape else None


def _erlang(values: Samples) -> Arguments:
    if not (free := _gamma(values)):
        return None
    slope, below = np.log(values).mean() - 1, max(math.floor(free["shape"]), 1)
    k = max(below, below + 1, key=lambda k: k * (math.log(k) + slope) - math.lgamma(k))
    return {"k": k, "mean": 1.0} if k > 1 else None


def _hyperexponential(values: Samples) -> Arguments:
    """Fits the SCV, keeping the sample's mean. A large sample's values are taken in groups."""
    starts = np.arange(0, len(values), math.ceil(len(values) / _MOST_GROUPS))
    counts = np.diff(starts, append=len(values))
    centres = np.add.reduceat(values, starts) / counts

    def minus_log_likelihood(log_scv: float) -> float:
        branches = Hyperexponential(1.0, math.exp(log_scv)).branches
        return -float(counts @ np.logaddexp(*(math.log(p / m) - centres / m for p, m in branches)))

    near = min(np.arange(0, 12, 0.25).tolist(), key=minus_log_likelihood)
    best = minimize_scalar(
        minus_log_likelihood, bounds=(max(near - 0.25, 0), near + 0.25), method="bounded"
    )
    return {"mean": 1.0, "scv": math.exp(best.x)} if best.x > 0.001 else None


def _weibull(values: Samples) -> Arguments:
    logs = np.log(values / values[-1])
    mean_log = logs.mean()

    def slope(shape: float) -> float:
        powers = np.exp(shape * logs)
        return float(1 / shape + mean_log - (powers * logs).sum() / powers.sum())

    if not (shape := _root(slope, 0.05, 1e5)):
        return None
    return {"shape": shape, "scale": values[-1] * np.exp(shape * logs).mean() ** (1 / shape)}


def _lognormal(values: Samples) -> Arguments:
    logs = np.log(values)
    if (variance := logs.var()) > 100:
        return None
    mean = math.exp(logs.mean() + variance / 2)
    return {"mean": mean, "sd": mean * math.sqrt(math.expm1(variance))}


def _normal(values: Samples) -> Arguments:
    """Fits a normal that is truncated at 0, with a centre that is not negative."""
    sd = float(values.std())
    if sd < 0.1:  # nothing is cut off
        return {"mean": 1.0, "sd": sd}

    def minus_log_likelihood(at: Samples) -> float:
        centre, spread = at
        squares = (sd**2 + (1 - centre) ** 2) / (2 * spread**2)
        return float(math.log(spread) + squares + log_ndtr(centre / spread))

    best = minimize(minus_log_likelihood, [1.0, sd], bounds=[(0, None), (sd / 2, None)], tol=1e-12)
    return {"mean": best.x[0], "sd": best.x[1]}


def _pareto(values: Samples) -> Arguments:
    shape = 1 / np.log(values / values[0]).mean()
    return {"shape": shape, "mean": values[0] * shape / (shape - 1)} if shape > 1.01 else None


ESTIMATORS: dict[str, Callable[[Samples], Arguments]] = {
    "exponential": _exponential,
    "erlang": _erlang,
    "gamma": _gamma,
    "hyperexponential": _hyperexponential,
    "weibull": _weibull,
    "lognormal": _lognormal,
    "normal": _normal,
    "uniform": _uniform,
    "pareto": _pareto,
}
