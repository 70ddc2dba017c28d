"""The distributions that a model can name, and the checks on their arguments.

A special case becomes its simplest form (`erlang(1, m)` is exponential, `uniform(a, a)` is
constant), so that theory sees what a distribution is rather than what it was called.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from qviz.model.distributions import continuous, discrete, estimates
from qviz.model.distributions.definitions import Distribution
from qviz.model.errors import ModelError, NotWhole

LARGEST = 1e30
"""Bounds every argument, and the reciprocal bounds every mean, so that moments stay finite."""


def _require(holds: bool, name: str, value: float, rule: str) -> None:
    if not holds:
        raise ModelError(f"{name} must be {rule}, not {value:g}")


def _require_whole(holds: bool, name: str, value: float, limits: str) -> None:
    if not (holds and value.is_integer()):
        raise NotWhole(f"{name} must be a whole number {limits}, not {value:g}")


def _positive(**arguments: float) -> None:
    for name, value in arguments.items():
        _require(value > 0, name, value, "above 0")
        _require(value >= 1 / LARGEST, name, value, f"at least {1 / LARGEST:g}")


def _not_negative(**arguments: float) -> None:
    for name, value in arguments.items():
        _require(value >= 0, name, value, "0 or more")
        if value:
            _positive(**{name: value})


def _probability(p: float) -> None:
    _require(0 <= p <= 1, "p", p, "a probability, from 0 to 1")


def constant(x: float) -> Distribution:
    _not_negative(**{"the value": x})
    return discrete.Constant(x, 0.0)


def exponential(*, mean: float | None = None, rate: float | None = None) -> Distribution:
    if rate is not None and mean is None:
        _positive(rate=rate)
        mean = 1 / rate
    elif mean is None or rate is not None:
        raise ModelError("give exactly one of mean= and rate=")
    _positive(mean=mean)
    return continuous.Exponential(mean, mean**2)


def uniform(low: float, high: float) -> Distribution:
    _not_negative(low=low)
    _require(high >= low, "high", high, f"at least low, {low:g}")
    _not_negative(high=high)
    if low == high:
        return constant(low)
    return continuous.Uniform((low + high) / 2, (high - low) ** 2 / 12, low, high)


def _three_points(low: float, mode: float, high: float) -> None:
    _not_negative(low=low, mode=mode, high=high)
    _require(mode >= low, "mode", mode, f"at least low, {low:g}")
    _require(high >= mode, "high", high, f"at least the mode, {mode:g}")


def triangular(low: float, mode: float, high: float) -> Distribution:
    _three_points(low, mode, high)
    if low == high:
        return constant(low)
    variance = ((high - low) ** 2 - (mode - low) * (high - mode)) / 18
    return estimates.Triangular((low + mode + high) / 3, variance, low, mode, high)


def pert(low: float, mode: float, high: float) -> Distribution:
    _three_points(low, mode, high)
    if low == high:
        return constant(low)
    a = 1 + 4 * (mode - low) / (high - low)
    variance = a * (6 - a) * (high - low) ** 2 / 252
    return estimates.Pert((low + 4 * mode + high) / 6, variance, low, high, a, 6 - a)


def erlang(k: float, mean: float) -> Distribution:
    _require_whole(k >= 1, "k", k, "from 1")
    return gamma(k, mean)


def gamma(shape: float, mean: float) -> Distribution:
    _positive(shape=shape, mean=mean)
    return exponential(mean=mean) if shape == 1 else continuous.Gamma(mean, mean**2 / shape, shape)


def hyperexponential(mean: float, scv: float) -> Distribution:
    _positive(mean=mean)
    _require(scv >= 1, "scv", scv, "at least 1 (for less variation, use erlang or gamma)")
    return exponential(mean=mean) if scv == 1 else continuous.Hyperexponential(mean, scv * mean**2)


def weibull(shape: float, *, scale: float | None = None, mean: float | None = None) -> Distribution:
    _require(shape >= 0.05, "shape", shape, "at least 0.05")
    first, second = math.gamma(1 + 1 / shape), math.gamma(1 + 2 / shape)
    if mean is not None and scale is None:
        _positive(mean=mean)
        scale = mean / first
    elif scale is None or mean is not None:
        raise ModelError("give exactly one of scale= and mean=")
    _positive(scale=scale)
    if shape == 1:
        return exponential(mean=scale)
    return continuous.Weibull(scale * first, scale**2 * max(second - first**2, 0.0), shape, scale)


def lognormal(mean: float, sd: float) -> Distribution:
    _positive(mean=mean)
    _not_negative(sd=sd)
    return continuous.Lognormal(mean, sd**2) if sd else constant(mean)


def normal(mean: float, sd: float) -> Distribution:
    _not_negative(mean=mean, sd=sd)
    if not sd:
        return constant(mean)
    z = mean / sd
    hazard = math.sqrt(2 / math.pi) * math.exp(-z * z / 2) / math.erfc(-z / math.sqrt(2))
    return continuous.TruncatedNormal(
        mean + sd * hazard, sd**2 * (1 - hazard * (z + hazard)), mean, sd
    )


def pareto(shape: float, mean: float) -> Distribution:
    _require(shape > 1, "shape", shape, "above 1 for the mean to exist")
    _positive(mean=mean)
    return continuous.Pareto(
        mean, mean**2 / (shape * (shape - 2)) if shape > 2 else math.inf, shape
    )


def bernoulli(p: float) -> Distribution:
    return binomial(1.0, p)


def geometric(p: float) -> Distribution:
    _probability(p)
    _require(p >= 1e-12, "p", p, "at least 1e-12")
    return discrete.Geometric(1 / p, (1 - p) / p**2, p) if p < 1 else constant(1.0)


def binomial(n: float, p: float) -> Distribution:
    _require_whole(0 <= n <= 1e12, "n", n, "from 0 to 1e12")
    _probability(p)
    _not_negative(p=p)
    variance = n * p * (1 - p)
    return discrete.Binomial(n * p, variance, int(n), p) if variance else constant(n * p)


def poisson(mean: float) -> Distribution:
    _not_negative(mean=mean)
    _require(mean <= 1e12, "mean", mean, "at most 1e12")
    return discrete.Poisson(mean, mean) if mean else constant(0.0)


def choice(values: list[float], weights: list[float] | None = None) -> Distribution:
    weights = [1.0] * len(values) if weights is None else weights
    if len(weights) != len(values):
        raise ModelError(f"there are {len(values)} values but {len(weights)} weights")
    for value, weight in zip(values, weights, strict=True):
        _not_negative(**{"each value": value, "each weight": weight})
    total = math.fsum(weights)
    if not total:
        raise ModelError("at least one value needs a weight above 0")
    pairs = [(x, weight / total) for x, weight in zip(values, weights, strict=True) if weight]
    if len({x for x, _ in pairs}) == 1:
        return constant(pairs[0][0])
    mean = math.fsum(x * p for x, p in pairs)
    variance = math.fsum((x - mean) ** 2 * p for x, p in pairs)
    return discrete.Choice(mean, variance, tuple(x for x, _ in pairs), tuple(p for _, p in pairs))


FAMILIES: dict[str, Callable[..., Distribution]] = {
    family.__name__: family
    for family in (
        *(constant, exponential, uniform, erlang, hyperexponential, gamma, weibull, lognormal),
        *(normal, pareto, triangular, pert, bernoulli, geometric, binomial, poisson, choice),
    )
}


def require_finite(value: float) -> float:
    _require(abs(value) <= LARGEST, "each number", value, f"finite and below {LARGEST:g}")
    return value
