"""How slowly each node forgets its past, and how rare its longest jobs are, from the model alone.

A run cannot show what it has not yet met, such as the one job in 10,000 that is long. The model
can. These are rough figures, used only to judge when a run's intervals can be believed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from qviz.model.distributions.definitions import Distribution
from qviz.model.distributions.sums import Sum
from qviz.model.model import Model
from qviz.model.network.traffic import sources
from qviz.model.schema import CellularSpec, FacilitySpec, PollingSpec, SourceSpec, StationSpec
from qviz.theory.formulas.quadrature import Points, points
from qviz.theory.matching.flows import Flow
from qviz.theory.matching.matcher import analyse
from qviz.theory.matching.stations.case import Case, class_of, size_of
from qviz.theory.matching.stations.server_kinds import is_plain
from qviz.theory.prediction import NodeTheory

SIGHTINGS = 25
"""How many of the largest values that matter a run must expect to have met."""
_MOST_DRAWS = 1e12  # no run has more
_MINOR_SHARE = 0.05  # of a node's arrivals; a source with less can matter only by its work

WorkArrival = tuple[float, Distribution, float]
"""Work that comes at one go: how many a second, its distribution, and a factor on that."""


@dataclass(frozen=True)
class TimeScales:
    """What a model tells of how slowly one node settles. What it does not tell is 0, or None."""

    relaxation: float = 0.0
    """For how long the length of the queue stays correlated with itself."""
    service: float = 0.0
    """The mean service time, which is all the memory of a node with no queue."""
    jobs_for_rates: float = 0.0
    """The arrivals needed to have met the long jobs that decide a rate, such as utilization."""
    jobs_for_delays: float = 0.0
    """Likewise for a delay. One long job delays many others, so rarer jobs matter here."""
    rate: float = 0.0
    """Arrivals a second; if it is not known, all that the node's sources make."""
    present: float = 0.0
    """The mean number present, or else the mean number in service."""
    draining: float | None = None
    """Jobs a second by which a backlog shrinks."""
    start: float = 0.0
    """When the last of its sources starts."""
    unlimited: bool = False
    """Whether its queue has no bound, so that its load decides how slowly it relaxes."""
    complete: bool = False
    """Whether these figures are enough, with no look at the run."""

    @property
    def heavy_tailed(self) -> bool:
        """Whether no run could meet enough of the long jobs that matter."""
        return self.jobs_for_delays == math.inf


@lru_cache(maxsize=32)
def time_scales(model: Model) -> dict[str, TimeScales]:
    """The time scales of each node that has results."""
    theories = analyse(model)
    return {name: _of_node(model, name, theories) for name in model.nodes if name in theories}


def draws_needed(distribution: Distribution) -> float:
    """How many independent values it takes for Student's interval of their mean to hold."""
    return _needed(((1.0, distribution, 1.0),), 1)


def _spread(of: Distribution) -> Points:
    """A distribution's points. A sum is taken to vary only by its most variable term."""
    if isinstance(of, Sum):
        factor, part = of.terms[0]
        values, weights = _spread(part)
        return of.mean + factor * (values - part.mean), weights
    return points(of) or (np.array([of.mean]), np.ones(1))


@lru_cache(maxsize=256)
def _needed(arrivals: tuple[WorkArrival, ...], power: int) -> float:
    """The time to meet enough of the arrivals that make up half the variance of Σ work^power."""
    spreads = [(rate, _spread(of), factor) for rate, of, factor in arrivals]
    sizes = np.concatenate([np.multiply(values, factor) for _, (values, _), factor in spreads])
    rates = np.concatenate([np.multiply(weights, rate) for rate, (_, weights), _ in spreads])
    if not sizes.any():
        return 0.0
    order = np.argsort(-sizes)
    variances = np.cumsum(rates[order] * (sizes[order] / sizes.max()) ** (2 * power))
    least = sizes[order][np.searchsorted(variances, variances[-1] / 2)]
    often = float(rates[sizes >= least].sum())
    return SIGHTINGS / often if often * _MOST_DRAWS > SIGHTINGS * rates.sum() else math.inf


def _of_node(model: Model, name: str, theories: Mapping[str, NodeTheory]) -> TimeScales:
    spec, theory = model.nodes[name], theories[name]
    rates = theory.arrivals or _nominal_rates(model, name)
    rate, feeding = math.fsum(rates.values()), sources({o: model.nodes[o] for o in rates})
    cases = list(_cases(model, name, rates, theories))
    # The arrivals' rates are for each arrival here, so that what they need is a number of arrivals.
    arrivals = tuple((r / rate, *rest) for case in cases for r, *rest in _work_arrivals(case))
    others = [draws_needed(each) for each in _other_times(spec)]
    others += [
        rate * _time_for_gaps(source)
        for origin, source in feeding.items()
        if rates[origin] >= _MINOR_SHARE * rate
    ]
    if (failures := getattr(spec, "failures", None)) and (servers := getattr(spec, "servers", 0)):
        lives = max(draws_needed(failures.up), draws_needed(failures.repair), SIGHTINGS)
        busy = math.fsum(case.load for case in cases) if failures.clock == "busy" else 1.0
        life = failures.up.mean / min(busy or 1.0, 1.0) + failures.repair.mean
        others.append(rate * lives * life / servers)
    for_rates = max([_needed(arrivals, 1) if arrivals else 0.0, *others])
    blocks = any(map(_long_job_blocks, cases))
    lone = cases[0] if isinstance(spec, FacilitySpec) and cases and theory.arrivals else None
    lone = lone if lone and is_plain(lone) else None
    erlangs = math.fsum(case.erlangs for case in cases)
    unlimited, exact = any(map(_unlimited, cases)), theory["in_system"].kind == "exact"
    relaxation = _relaxation(lone) if lone else 0.0
    if isinstance(spec, PollingSpec) and theory.arrivals:
        relaxation = _ring_relaxation(spec, cases)
    return TimeScales(
        relaxation=relaxation,
        service=erlangs / rate if rate else 0.0,
        jobs_for_rates=for_rates,
        jobs_for_delays=max(for_rates, _needed(arrivals, 2) if blocks else 0.0),
        rate=rate,
        present=theory["in_system"].value or erlangs,
        draining=_draining(lone) if lone else None,
        start=max((source.start for source in feeding.values()), default=0.0),
        unlimited=unlimited,
        complete=unlimited and bool(lone and lone.order != "tdm" and exact),
    )


def _nominal_rates(model: Model, name: str) -> dict[str, float]:
    """Rates for where theory has lost the flow, as if each source sent all its jobs this way."""
    specs = {traffic.origin: model.nodes[traffic.origin] for traffic in model.traffic(name)}
    drawn = {o: s.rate for o, s in sources(specs).items() if s.interarrival and s.rate}
    return drawn or {o: 1.0 for o, spec in specs.items() if not isinstance(spec, SourceSpec)}


def _cases(
    model: Model, name: str, rates: Mapping[str, float], theories: Mapping[str, NodeTheory]
) -> Iterator[Case]:
    """The node as one or more stations, each with the jobs whose service times are drawn."""
    spec, queues = model.nodes[name], []
    if isinstance(spec, FacilitySpec):
        queues = [(spec.as_station(), rates)]
    elif isinstance(spec, CellularSpec):
        queues = [(StationSpec.model_construct(servers=math.inf, service=spec.holding), rates)]
    elif isinstance(spec, PollingSpec):
        even = {origin: rate / spec.queues for origin, rate in rates.items()}
        for index, part in enumerate(spec.parts(name)):
            own = theories[part].arrivals if theories[name].arrivals else even
            queues.append((spec.queue(index), own))
    for station, own in queues:
        drawn = {
            origin: rate
            for origin, rate in own.items()
            if station.service_for(class_of(model, origin))
            or (station.rate and size_of(model, origin))
        }
        if drawn:
            yield Case(model, name, station, Flow(drawn))


def _work_arrivals(case: Case) -> Iterator[WorkArrival]:
    """The ways in which work comes at one go: single jobs, batches and bursts."""
    for origin, part in case.work.parts.items():
        rate, source = case.inflow.rates[origin], case.model.nodes[origin]
        yield rate, part.distribution, part.scale
        if isinstance(source, SourceSpec) and source.rate:
            each = part.mean * rate / source.rate  # the work here of each job that it makes
            if source.batch:
                yield source.rate / source.batch.mean, source.batch, each
            if source.on and source.off and source.off.mean:
                bursts = source.copies / (source.on.mean + source.off.mean)
                yield bursts, source.on, each * source.rate / (bursts * source.on.mean)


def _other_times(spec: object) -> list[Distribution]:
    """What a node draws besides service times, about once for each job."""
    times = [getattr(spec, k, None) for k in ("processing", "propagation", "idle", "changeover")]
    return [*filter(None, times), *getattr(spec, "switchover", ())]


def _time_for_gaps(source: SourceSpec) -> float:
    """The time that a source takes to draw enough gaps, and enough silences."""
    gaps = source.interarrival
    needed = draws_needed(gaps) * gaps.mean / source.duty if gaps else 0.0
    if source.on and source.off and source.off.mean:
        needed = max(needed, draws_needed(source.off) * (source.on.mean + source.off.mean))
    return needed / source.copies


def _long_job_blocks(case: Case) -> bool:
    """Whether the queue behind a long job grows for as long as the job lasts."""
    bunched = any(source.batch or source.on for source in _sources(case))
    overtaken = case.order in ("ps", "rr", "srpt") and not bunched
    return _unlimited(case) and not overtaken


def _unlimited(case: Case) -> bool:
    return case.lossless and case.servers < math.inf and bool(_sources(case))


def _sources(case: Case) -> list[SourceSpec]:
    return list(sources({o: case.model.nodes[o] for o in case.inflow.rates}).values())


def _relaxation(case: Case) -> float:
    """A station's relaxation time: that of a Brownian motion that moves as its work does.

    For M/M/1 it is 2ρE[S] / (1 − ρ)². A finite room cuts it short.
    """
    spec = case.spec
    if case.servers == math.inf or not _sources(case) or spec.impatient or spec.red:
        return 0.0
    variance = math.fsum(_work_variance(case, origin) for origin in case.inflow.rates)
    if not variance or case.capacity is None:
        return 0.0
    spare = abs(case.servers - case.erlangs)
    unlimited = variance / spare**2 if spare > 1e-12 else math.inf
    if case.capacity == math.inf:
        return unlimited
    return min(unlimited, 0.2 * ((case.capacity - case.servers) * case.work.mean) ** 2 / variance)


def _ring_relaxation(spec: PollingSpec, cases: list[Case]) -> float:
    """A polled ring's relaxation time. Under limited service, laps take up capacity."""
    lap = math.fsum(each.mean for each in spec.switchovers)
    spare = 1 - math.fsum(case.erlangs for case in cases)
    if spec.policy == "limited":
        spare -= lap * max((case.inflow.rate for case in cases), default=0.0) / spec.limit
    variance = math.fsum(_work_variance(case, o) for case in cases for o in case.inflow.rates)
    return (variance + lap) / spare**2 if variance and abs(spare) > 1e-12 else 0.0


def _work_variance(case: Case, origin: str) -> float:
    """The variance that a second adds to the work that has come from one source."""
    rate, part = case.inflow.rates[origin], case.work.parts[origin]
    source = case.model.nodes[origin]
    if not (isinstance(source, SourceSpec) and source.rate and source.interarrival and part.mean):
        return 0.0
    batch = source.batch
    dispersion = (batch.mean if batch else 1.0) * (
        source.interarrival.scv + (batch.scv if batch else 0.0)
    )
    if source.on and source.off and source.off.mean:
        on, off, peak = source.on, source.off, source.rate / source.copies / source.duty
        spread = off.mean**2 * on.variance + on.mean**2 * off.variance
        dispersion += peak * spread / (on.mean * (on.mean + off.mean) ** 2)
    visits = rate / source.rate  # below 1 after a split, and above 1 on a feedback loop
    dispersion = visits * dispersion + abs(1 - visits)
    return rate * (part.distribution.variance * part.scale**2 + dispersion * part.mean**2)


def _draining(case: Case) -> float | None:
    spare = case.servers - case.erlangs
    return spare / case.work.mean if _unlimited(case) and spare > 1e-12 and case.work.mean else None
