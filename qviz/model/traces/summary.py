"""A trace in a few figures, and how many of its jobs arrive in each hour of the day."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qviz.model.traces.arrivals import Arrivals
from qviz.model.traces.cells.bulk_parsing import Floats
from qviz.model.values.display import amount, counted, duration
from qviz.model.values.time_of_day import DAY
from qviz.model.values.units import SIZE

HOUR = 3600.0
_LEAST_WATCHED, _FEWEST_HOURS, _CHANCE, _NOTABLE = 300.0, 3, 0.001, 1.5


class TraceSummary(NamedTuple):
    """Times are in seconds, and sizes in bits. What the trace lacks is None."""

    jobs: int
    span: float
    mean_gap: float | None
    mean_service: float | None
    mean_size: float | None
    recorded_wait: float | None

    def __str__(self) -> str:
        means = {"gap": self.mean_gap, "service": self.mean_service}
        means |= {"recorded wait": self.recorded_wait}
        parts = [
            f"mean {name} {duration(mean)}" for name, mean in means.items() if mean is not None
        ]
        parts += [] if self.mean_size is None else [f"mean size {amount(self.mean_size, SIZE, 4)}"]
        return ", ".join([f"{counted(self.jobs, 'job')} over {duration(self.span)}", *parts])


def summary_of(arrivals: Arrivals) -> TraceSummary:
    jobs, span = len(arrivals.times), arrivals.times[-1] - arrivals.times[0]
    service, size = (
        sum(own) / jobs if own else None for own in (arrivals.services, arrivals.sizes)
    )
    wait = arrivals.reading.recorded_wait if arrivals.reading else None
    return TraceSummary(jobs, span, span / (jobs - 1) if jobs > 1 else None, service, size, wait)


@dataclass(frozen=True)
class DailyRates:
    """For each hour of the day, its arrivals, and the seconds of it that the trace covers."""

    counts: Floats
    watched: Floats
    days: int

    @property
    def rates(self) -> Floats:
        """Arrivals a second; 0 in an hour that the trace hardly covers."""
        return np.where(
            self.watched >= _LEAST_WATCHED, self.counts / np.maximum(self.watched, 1), 0
        )

    @property
    def vary(self) -> bool:
        """Whether the hours differ by a factor that matters, and by more than Poisson's would."""
        from scipy.special import chdtrc

        seen = self.watched >= _LEAST_WATCHED
        counts, watched, rates = self.counts[seen], self.watched[seen], self.rates[seen]
        if len(counts) < _FEWEST_HOURS or rates.max() <= _NOTABLE * rates.min():
            return False
        expected = watched * counts.sum() / watched.sum()
        return bool(chdtrc(len(counts) - 1, ((counts - expected) ** 2 / expected).sum()) < _CHANCE)


def daily_rates(arrivals: Arrivals) -> DailyRates | None:
    """None if the trace has no times of day. A day on which nothing arrives is left out."""
    if arrivals.reading is None or arrivals.reading.clock is None:
        return None
    times = np.array(arrivals.times) + arrivals.reading.clock
    days = np.unique(times // DAY)
    starts = days[:, None] * DAY + np.arange(24) * HOUR
    watched = np.minimum(starts + HOUR, times[-1]) - np.maximum(starts, times[0])
    counts = np.bincount((times % DAY // HOUR).astype(int), minlength=24).astype(float)
    return DailyRates(counts, np.maximum(watched, 0).sum(axis=0), len(days))
