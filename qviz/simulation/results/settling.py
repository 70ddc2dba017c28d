"""Judges how long a run must be for its intervals to be believed.

A short run has not yet met a long busy period or a rare long job. Its mean is then too low, and its
interval too narrow as well. So a run must be long beside every time scale that the model tells of,
and beside those that the run itself shows. The multiples here come from measured coverage.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from heapq import nlargest
from typing import NamedTuple

from qviz.model.metrics import METRICS
from qviz.model.model import Model
from qviz.model.network.graph import components, reachable
from qviz.model.network.structure import held_by
from qviz.model.network.traffic import links_of
from qviz.model.schema import PoolSpec
from qviz.model.schema.base import owner
from qviz.model.schema.pool import users_of
from qviz.model.values.display import number
from qviz.stats.correlation_time import correlation_time, relaxation_by_load
from qviz.stats.intervals import EPISODES_TO_SETTLE, Estimate
from qviz.stats.readings import Reading
from qviz.theory.matching.matcher import analyse
from qviz.theory.prediction import Prediction
from qviz.theory.time_scales import TimeScales, time_scales

_FOR_RATES, _FOR_DELAYS, _FOR_WAITS = 100, 500, 400  # relaxation times
_FOR_SKEW = 150  # more of them, times the squared skewness of the number present
_MOST_SKEWNESS = 2  # that of a busy queue; more comes from a backlog, or from light traffic
_FOR_TRANSIENTS = 40  # so that a backlog, or a late start, is over within the first batch
_AS_A_CHECK = 0.3  # where the model has spoken, the run need only not contradict it
_FOR_CYCLES = 100  # of the schedules, so that each batch has several whole ones
_MINOR_SHARE = 0.02  # of the jobs at a node; one upstream that holds fewer counts for less
_MOST_CONSULTED = 16

RATES = frozenset(
    {"throughput", "utilization", "idle", "service", "loss", "processing", "propagation"}
    | {"speed", "crossing_rate", "availability", "in_use"}
)
"""Metrics that hardly depend on how long queues get, and so settle sooner."""
_GROWING = ("in_system", "in_queue", "sojourn", "wait", "delay", "sampled_in_system")


class Need(NamedTuple):
    """Seconds of measurement: for the metrics in `RATES`, for delays, and for waits alone."""

    rates: float = 0.0
    delays: float = 0.0
    waits: float = 0.0

    def of(self, metric: str) -> float:
        if metric in RATES:
            return self.rates
        return max(self) if metric in ("wait", "in_queue") else max(self.rates, self.delays)

    def times(self, factor: float) -> Need:
        return Need(*(factor * each for each in self)) if factor else Need()


def _most(*needs: Need) -> Need:
    return Need(*map(max, zip(Need(), *needs, strict=True)))


class _Inherited(NamedTuple):
    """The lengths of measurement that a node needs because of the nodes upstream of it."""

    needs: Mapping[float, Need]  # by the jobs that those nodes hold, rounded up to a power of two
    transient: float = 0.0

    def joined(self, other: _Inherited) -> _Inherited:
        both = (self.needs, other.needs)
        sizes = self.needs.keys() | other.needs.keys()
        needs = {size: _most(*(each[size] for each in both if size in each)) for size in sizes}
        return _Inherited(needs, max(self.transient, other.transient))

    def need_at(self, jobs: float) -> Need:
        """The need of a node with so many jobs. Nodes that hold far fewer count for less."""
        minor = _MINOR_SHARE * jobs
        weights = (
            (need, min(size / minor, 1) if minor else 1) for size, need in self.needs.items()
        )
        return _most(*(need.times(weight**2) for need, weight in weights))


class Settling:
    """Finds how long each node must be measured, in a stretch of a run with fixed parameters."""

    def __init__(
        self,
        model: Model,
        since: float,
        present: tuple[Mapping[str, int], Mapping[str, int]],
        read: Callable[[str], Reading | None],
    ) -> None:
        """`present` is the number at each node as the stretch began, and as it stands."""
        self.model, self.since, self.read = model, since, read
        self.backlog, self.present = present
        self.scales, self.endless = time_scales(model), not model.runs_dry

    def need(self, place: str, reading: Reading, job_class: str | None = None) -> Need:
        """How long a place, or a class at it, must be measured. `reading` is the whole place's."""
        name = owner(self.model.nodes, place)
        whole = reading if place == name else self.read(name)
        needs = [self._own(name, whole), self._for_waits(name, reading)]
        if place != name or job_class is not None:
            part = reading if job_class is None else reading.classes[job_class]
            needs.append(_need_by_run(part, _AS_A_CHECK))
        upstream = self._inherited[name]
        serves = "utilization" in self.model.nodes[name].metrics  # or delays arise upstream
        rates, delays, _ = upstream.need_at(_jobs_present(whole))
        transient = _FOR_TRANSIENTS * max(upstream.transient, self._transient(name))
        if name in scheduled_nodes(self.model):
            timetable = self.model.timetable
            settles = _FOR_TRANSIENTS * (timetable.last_change - self.since)
            transient = max(transient, settles, _FOR_CYCLES * timetable.longest_cycle)
        return _most(*needs, Need(max(rates, transient), 0.0 if serves else delays))

    def _own(self, name: str, reading: Reading | None) -> Need:
        scales, theory = self.scales[name], analyse(self.model)[name]
        rate = scales.rate if theory.arrivals else _arrival_rate(reading) or scales.rate
        need = _need_by_model(scales, rate)
        if reading is None:
            return need
        if scales.complete:
            return _most(need, _need_by_run(reading, _AS_A_CHECK))
        if theory.otherwise.kind != "unstable":
            relaxation = relaxation_by_load(reading) if scales.unlimited else 0.0
            by_load = Need(_FOR_RATES, _FOR_DELAYS).times(relaxation)
            return _most(need, by_load, _need_by_run(reading, 0.5 if scales.unlimited else 1.0))
        stable = (n for n in reading.classes if theory.of_class(n)["in_system"].kind == "exact")
        return _most(need, *(_need_by_run(reading.classes[each], 1.0) for each in stable))

    def _for_waits(self, name: str, reading: Reading) -> Need:
        """What waits need. Where few jobs wait, only the time in which they do counts."""
        if "wait_probability" not in reading.ratios:
            return Need()
        predicted = analyse(self.model)[name]["wait_probability"].value
        share = predicted or reading.ratios["wait_probability"].value
        return Need(waits=_FOR_WAITS * self.scales[name].relaxation / share) if share else Need()

    def _transient(self, name: str) -> float:
        """How long it takes for the last source to start, or for a backlog to drain."""
        scales = self.scales[name]
        excess = self.backlog.get(name, 0) - 2 * scales.present
        return max(scales.start - self.since, excess / (scales.draining or math.inf), 0.0)

    def _passed_on(self, name: str, reading: Reading | None) -> _Inherited:
        predicted = analyse(self.model)[name]["in_system"].value is not None
        jobs = self.scales[name].present if predicted or reading is None else _jobs_present(reading)
        size = 2.0 ** math.ceil(math.log2(jobs)) if 0 < jobs < math.inf else jobs
        return _Inherited({size: self._own(name, reading)}, self._transient(name))

    @cached_property
    def _inherited(self) -> dict[str, _Inherited]:
        """Each node's needs from upstream. Only the fullest nodes' readings are looked at."""
        groups, links = _influences(self.model)
        doubtful = [n for n, scales in self.scales.items() if links[n] and not scales.complete]
        consulted = nlargest(
            _MOST_CONSULTED, doubtful, key=lambda n: max(self.backlog[n], self.present[n])
        )
        found = dict.fromkeys(links, _Inherited({}))
        for group in groups:
            passed = _Inherited({})
            for name in group:
                passed = passed.joined(found[name])
                if name in self.scales and links[name]:
                    reading = self.read(name) if name in consulted else None
                    passed = passed.joined(self._passed_on(name, reading))
            for target in (target for name in group for target in links[name]):
                found[target] = found[target].joined(passed)
        return found


def judged(
    reading: Reading, metric: str, prediction: Prediction | None, need: Need, *, endless: bool
) -> Estimate:
    """A metric's estimate, with the length of run that both it and its node need.

    A run that is not `endless` has only so many jobs, so it is never told to go on for longer.
    """
    estimate = _judged(reading, metric, prediction, need)
    return estimate if endless or estimate.settled else replace(estimate, length_needed=None)


def _judged(reading: Reading, metric: str, prediction: Prediction | None, need: Need) -> Estimate:
    estimate = reading.estimate(metric)
    if prediction is None or estimate.value is None or not reading.elapsed:
        return estimate
    if prediction.kind == "unstable":  # there is no mean for an interval to hold
        error = None if metric in _GROWING else estimate.error
        return replace(estimate, error=error, length_needed=None)
    if metric not in reading.ratios:  # a percentile, which has an interval only with replications
        return estimate
    needed, own = need.of(metric) / reading.elapsed, estimate.length_needed
    if own is None:  # it has never been seen
        if prediction.kind == "exact" and prediction.value == 0:
            own, needed = 0.0, need.rates / reading.elapsed
        elif prediction.value and METRICS[metric].share:
            chances = prediction.value * max(reading.ratios[metric].observations.sum(), 1.0)
            own = max(EPISODES_TO_SETTLE / float(chances), 2.0)
        else:
            return estimate
    return replace(estimate, length_needed=max(own, needed))


def rounded_up(value: float) -> float:
    """A value rounded up to two digits, so that a run of an advised length is not just short."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / step * (1 + 1e-9)) * step:.3g}")


def times_as_long(length_needed: float) -> str:
    return f"{number(rounded_up(length_needed), 2, trim=True)} times as long"


@lru_cache(maxsize=32)
def _influences(model: Model) -> tuple[list[list[str]], dict[str, list[str]]]:
    """Which nodes each one affects, and the groups that affect each other, upstream first."""
    links = links_of(model.nodes)
    for name in model.nodes:
        for holder in held_by(model.nodes, name):
            links[holder].append(name)
        for user in users_of(name, model.nodes) if isinstance(model.nodes[name], PoolSpec) else ():
            links[name].append(user)
            links[user].append(name)
    return components(links), links


@lru_cache(maxsize=32)
def scheduled_nodes(model: Model) -> set[str]:
    """The nodes that follow a schedule, and all that they affect."""
    varying = model.timetable.varying
    return set(reachable(varying, _influences(model)[1].__getitem__)) if varying else set()


def _need_by_model(scales: TimeScales, rate: float) -> Need:
    """How long a node must be measured, going by the model's time scales alone."""
    memory = _FOR_RATES * max(scales.relaxation, scales.service)
    jobs = Need(scales.jobs_for_rates, scales.jobs_for_delays).times(1 / rate if rate else 0.0)
    return _most(jobs, Need(memory, _FOR_DELAYS * scales.relaxation))


def _need_by_run(reading: Reading, weight: float) -> Need:
    """How long a node must be measured, going by how its number present varied in the run."""
    memory, skewness = correlation_time(reading)
    for_skew = _FOR_SKEW * min(abs(skewness), _MOST_SKEWNESS) ** 2
    return Need(_FOR_RATES, _FOR_RATES + for_skew).times(weight * memory)


def _arrival_rate(reading: Reading | None) -> float:
    arrived = reading and reading.values.get("arrived")
    return arrived / reading.elapsed if reading and arrived and reading.elapsed else 0.0


def _jobs_present(reading: Reading | None) -> float:
    """The mean number at a node; for a sink, of those on their way to it (Little's law)."""
    if reading is None or not reading.elapsed:
        return 0.0
    stays = reading.ratios["in_system" if "in_system" in reading.ratios else "delay"]
    return float(stays.top.sum()) / reading.elapsed
