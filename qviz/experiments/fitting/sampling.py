"""Samples set against their distribution: histograms, distances, and streams of arrivals."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from qviz.model.distributions.definitions import Distribution, Samples
from qviz.model.distributions.discrete import ListedValues
from qviz.model.distributions.reading import read_distribution
from qviz.model.errors import ModelError
from qviz.model.values.expressions import HOW_TO_DECLARE
from qviz.model.values.units import BIT_RATE, LENGTH, NUMBER, SIZE, SPEED, TIME, WrongUnit
from qviz.stats.intervals import student_t

_UNITS = {NUMBER: "", TIME: "s", SIZE: "bit", LENGTH: "m", SPEED: "m/s", BIT_RATE: "bit/s"}
_MOST_ATOMS = 60


def typed_distribution(text: str) -> tuple[Distribution, str]:
    """Reads a distribution as a model file would. Also gives its base unit, if it names one."""
    errors = []
    for dimension, unit in _UNITS.items():
        try:
            return read_distribution(text, dimension, {}), unit
        except ModelError as error:
            errors.append(error)
    telling = next((each for each in errors if not isinstance(each, WrongUnit)), errors[1])
    raise ModelError(telling.cause.replace(HOW_TO_DECLARE, "Write a number."))


@dataclass(frozen=True)
class HistogramBins:
    """Bars of one width, whose heights are masses if `atoms`, and otherwise densities."""

    centres: Samples
    width: float
    atoms: bool = False

    @property
    def span(self) -> tuple[float, float]:
        reach = self.width * (0.8 if self.atoms else 0.5)
        return float(self.centres[0] - reach), float(self.centres[-1] + reach)

    @property
    def edges(self) -> Samples:
        return np.append(self.centres - self.width / 2, self.centres[-1] + self.width / 2)

    def heights(self, values: Samples) -> Samples:
        """The bars' heights. Values off the plot count in the total, to keep the scale true."""
        if self.atoms:
            rising = np.sort(values)
            counts = rising.searchsorted(self.centres, "right") - rising.searchsorted(self.centres)
            return np.asarray(counts / max(len(values), 1))
        return np.asarray(np.histogram(values, self.edges)[0] / max(len(values), 1) / self.width)

    def expected(self, distribution: Distribution) -> Samples:
        return (
            distribution.density(self.centres)
            if self.atoms
            else np.diff(distribution.cdf(self.edges)) / self.width
        )


def even_bins(
    low: float, high: float, count: int, step: float = 0, origin: float = 0
) -> HistogramBins:
    """Bins of one width. If values are `origin` plus multiples of `step`, each has equally many."""
    if not (high - low > 1e-6 * high and high > 1e-100) and not step:
        raise ModelError("these values lie too close together to draw")
    width = (high - low) / count
    if step:
        width = step * max(math.ceil(width / step), 1)
        low = origin + step * (math.floor((low - origin) / step + 1e-9) - 0.5)
        count = math.ceil((high - low) / width)
    return HistogramBins(low + width * (np.arange(count) + 0.5), width)


def bins_for(distribution: Distribution, count: int = 40) -> HistogramBins:
    """Bins that cover all of a distribution but its far tails."""
    if isinstance(distribution, ListedValues):
        extent = float(np.ptp(distribution.support)) or float(distribution.support[0]) or 1.0
        if extent < 1e-6 * distribution.support[-1]:
            raise ModelError("these values lie too close together to draw")
        gap = float(np.diff(distribution.support).min(initial=extent))
        return HistogramBins(
            distribution.support, min(max(gap, extent / _MOST_ATOMS), extent / 10), atoms=True
        )
    least, low, upper, high, most = distribution.quantile(
        [1e-12, 0.001, 0.9, 0.998, 1 - 1e-12]
    ).tolist()
    if distribution.discrete:
        if high - low > _MOST_ATOMS:
            return even_bins(low, high, count, 1)
        return HistogramBins(np.arange(low, max(high, low + 1) + 1), 1, atoms=True)
    if not low:
        raise ModelError("many of these values are too close to 0 for a computer to hold")
    high = min(high, low + 3 * (upper - low))  # a heavy tail would squeeze the rest into one bar
    near = (high - low) / 5
    return even_bins(
        least if low - least < near else low, most if most - high < near else high, count
    )


def lattice_step(distribution: Distribution) -> float:
    """The spacing of the evenly spaced points on which all values lie; 0 if there is none."""
    if not isinstance(distribution, ListedValues):
        return float(distribution.discrete)
    gaps = np.diff(distribution.support)
    for scale in (10.0**power for power in range(7)):
        if np.allclose(gaps * scale, np.round(gaps * scale), rtol=1e-12, atol=0):
            return math.gcd(*(round(gap * scale) for gap in gaps.tolist())) / scale
    return 0.0


def kolmogorov_distance(distribution: Distribution, values: Samples) -> float:
    """The largest difference between the sample's CDF and the distribution's."""
    points, counts = np.unique(values, return_counts=True)
    reached, cdf = np.cumsum(counts) / len(values), distribution.cdf(points)
    before = cdf - distribution.density(points) if distribution.discrete else cdf
    return float(max((reached - cdf).max(), (before - reached + counts / len(values)).max(), 0))


def usual_distance(count: int) -> float:
    """The distance that 95 % of samples stay within (Dvoretzky, Kiefer, Wolfowitz and Massart)."""
    return min(math.sqrt(math.log(2 / 0.05) / (2 * count)), 1.0)


def half_width(values: Samples) -> float:
    """Half of Student's 95 % interval for the mean."""
    count = len(values)
    return float(student_t(count - 1) * values.std(ddof=1) / math.sqrt(count))


def poisson_arrivals(generator: Generator, rate: float, until: float) -> Samples:
    """Arrival times from exponential gaps, so that their Poisson counts are not built in."""
    times = np.zeros(1)
    while times[-1] < until:
        gaps = generator.exponential(1 / rate, math.ceil(rate * until / 2) + 1)
        times = np.append(times, times[-1] + np.cumsum(gaps))
    return times[1 : times.searchsorted(until)]


def counts_each_second(times: Samples, seconds: int) -> Samples:
    return np.diff(times.searchsorted(np.arange(seconds + 1))).astype(float)
