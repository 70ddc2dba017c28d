"""Fits distributions to a trace's columns, ranks them, and says how far to trust them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qviz.experiments.fitting.correlation import Correlation, correlation_of
from qviz.experiments.fitting.estimators import ESTIMATORS
from qviz.experiments.fitting.sampling import kolmogorov_distance, usual_distance
from qviz.model.distributions.definitions import Distribution, Samples
from qviz.model.distributions.reading import read_distribution
from qviz.model.errors import ModelError
from qviz.model.traces.arrivals import Arrivals
from qviz.model.values.display import PERCENT, Scale, counted, number, readable_scale, scale_for
from qviz.model.values.units import SIZE, TIME, Dimension

FEWEST = 10
POOR = 0.05
"""The Kolmogorov distance below which no fit is called poor, however large the sample."""
_MOST_CELLS = 2_000
_MOST_CHOICES = 12
_UNITLESS = ("k", "shape", "scv")


@dataclass(frozen=True)
class Fit:
    """A fitted distribution. Every figure is that of `text`, with its digits as rounded."""

    family: str
    text: str
    distribution: Distribution
    distance: float  # Kolmogorov's
    score: float | None = None  # Schwarz's criterion (BIC); none for a list of the values


class DataSeries:
    """One quantity of a trace, in order of arrival."""

    def __init__(self, name: str, values: Samples, dimension: Dimension) -> None:
        if len(values) < FEWEST:
            raise ModelError(f"a fit needs at least {FEWEST} {name}; this trace has {len(values)}")
        self.name, self.values, self.dimension = name, values, dimension
        self.rising = np.sort(values)
        self.distinct, self.counts = np.unique(self.rising, return_counts=True)
        self.mean = float(values.mean())
        self.scv = float((values / self.mean).var()) if len(self.distinct) > 1 else 0.0
        self.scale: Scale = scale_for(self.mean, dimension)

    @cached_property
    def correlation(self) -> Correlation:
        return correlation_of(self.values)

    @cached_property
    def fits(self) -> list[Fit]:
        """Every fit, the best first. A few values that recur are best described by a list."""
        size = len(self.distinct)
        few = size <= _MOST_CHOICES and len(self.values) >= 5 * size
        fits = [self._listed()] if few else []
        if self.scv > 1e-18:
            fits += sorted(self._continuous(), key=lambda fit: fit.score or 0)
        return fits or [self._measured("constant", f"constant({self._amount(self.mean, 12)})")]

    def show(self, value: float) -> str:
        """A value in the unit of the mean, or in its own if it is far from that."""
        return readable_scale(self.scale, value, self.dimension).show(value, 4)

    def _amount(self, value: float, digits: int) -> str:
        scale = readable_scale(self.scale, value, self.dimension)
        rounded = float(f"{value / scale.size:.{digits}g}")
        return scale.label(f"{rounded:.15g}")

    def _listed(self) -> Fit:
        values = ", ".join(self._amount(value, 12) for value in self.distinct)
        constant = len(self.distinct) == 1
        text = f"constant({values})" if constant else f"choice([{values}], {self.counts.tolist()})"
        distribution = read_distribution(text, self.dimension, {})
        return Fit(text.partition("(")[0], text, distribution, 0.0)

    def _measured(self, family: str, text: str, parameters: int = 0) -> Fit:
        distribution = read_distribution(text, self.dimension, {})
        score = None
        if parameters:
            edges, counts = self._cells
            chances = -np.diff(distribution.survival(edges), prepend=1, append=0)
            likelihood = float(counts @ np.log(np.maximum(chances, 1e-300)))
            score = parameters * math.log(len(self.values)) - 2 * likelihood
        return Fit(
            family, text, distribution, kolmogorov_distance(distribution, self.rising), score
        )

    @cached_property
    def _cells(self) -> tuple[Samples, Samples]:
        """The edges of cells that divide the values, and the count in each cell.

        A density can be made as high as one likes at a tie or a zero; a cell's chance cannot.
        """
        size = len(self.distinct)
        turns = np.linspace(0, math.pi, _MOST_CELLS)  # cells are finest in the tails
        spaced = np.unique(np.round((1 - np.cos(turns)) / 2 * (size - 2)).astype(int))
        after = spaced if size > _MOST_CELLS else np.arange(size - 1)
        counts = np.diff(np.cumsum(self.counts)[after], prepend=0, append=len(self.values))
        return (self.distinct[after] + self.distinct[after + 1]) / 2, counts.astype(float)

    def _continuous(self) -> list[Fit]:
        """Fits each continuous family. A zero is taken as a value too small to be recorded."""
        least = self.distinct[0] or self.distinct[1] / 4
        values = np.maximum(self.rising, least)
        values /= values.mean()
        digits = 4 + max(math.floor(-math.log10(self.scv) / 2), 0)
        fits = []
        for family, estimate in ESTIMATORS.items():
            if not (arguments := estimate(values)):
                continue
            written = (
                f"{key} = {value:.{digits}g}"
                if key in _UNITLESS
                else f"{key} = {self._amount(value * self.mean, digits)}"
                for key, value in arguments.items()
            )
            try:
                text = f"{family}({', '.join(written)})"
                fits.append(self._measured(family, text, len(arguments)))
            except ModelError:  # beyond what a model may hold
                continue
        return fits

    def is_poor(self, fit: Fit) -> bool:
        return fit.distance > max(POOR, usual_distance(len(self.values)))

    def verdict(self, fit: Fit) -> str:
        apart = f"its CDF is up to {fit.distance:.3f} from the data's"
        if not fit.distance:
            return f"This lists the {self.name} exactly: {counted(len(self.distinct), 'value')}."
        if self.is_poor(fit):
            hopeless = fit is self.fits[0] and all(map(self.is_poor, self.fits))
            best = "Even the best fit" if hopeless else "This fit"
            return f"{best} is poor: {apart}."
        if fit.distance > POOR:
            return f"A rough fit, to only {len(self.values)} {self.name}: {apart}."
        return f"A close fit: {apart}."

    def cautions(self, fit: Fit) -> list[str]:
        found, count = [], len(self.values)
        if self.correlation.found:
            lag, value = self.correlation.strongest
            found.append(
                f"The {self.name} are correlated ({value:+.2g} at lag {lag}). A fit draws them "
                "independently, so its queues may be very different from the trace's."
            )
        if self.mean and abs(error := fit.distribution.mean / self.mean - 1) > 0.05:
            way = "above" if error > 0 else "below"
            share = PERCENT.show(abs(error), 2)
            found.append(f"Its mean is {share} {way} the data's, which changes the load.")
        if fit.score is None:
            return found
        if not 0.5 < (1 + fit.distribution.scv) / (1 + self.scv) < 2:
            found.append(
                f"Its SCV is {number(fit.distribution.scv)} against the data's "
                f"{number(self.scv)}, which changes the waits."
            )
        if not self.distinct[0]:
            found.append(
                f"Zeros: {self.counts[0]:,} of the {count:,} {self.name}. They are taken as too "
                "small to record; this fit never draws 0."
            )
        elif (share := self.counts.max() / count) > POOR and self.counts.max() > 3:
            found.append(
                f"One value makes up {PERCENT.show(share, 2)} of the {self.name}, "
                "which no continuous distribution can match."
            )
        return found


def series_of(arrivals: Arrivals) -> dict[str, DataSeries]:
    """A trace's gaps, service times and sizes, each under the model's key for it."""
    times: Samples = np.array(arrivals.times)
    # Subtraction leaves noise in the last digits, which would hide equal gaps.
    gaps = np.round(np.diff(times), 14 - math.ceil(math.log10(times.max(initial=1e-30))))
    found = {"interarrival": DataSeries("gaps", gaps, TIME)}
    if not gaps.any():
        raise ModelError("every job arrives at the same instant, so there are no gaps to fit")
    if arrivals.services is not None:
        found["service"] = DataSeries("service times", np.array(arrivals.services), TIME)
    if arrivals.sizes is not None:
        found["size"] = DataSeries("sizes", np.array(arrivals.sizes), SIZE)
    return found
