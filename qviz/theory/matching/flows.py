"""What is known of the jobs that travel along a link."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from qviz.model.distributions.definitions import Distribution
from qviz.model.distributions.families import constant
from qviz.model.schema import SourceSpec
from qviz.model.schema.source import is_silent
from qviz.theory.prediction import Prediction

_KINDS_WORST_FIRST = ("unstable", "none", "approximate", "exact")
_EXACT = Prediction("exact")
_GAPS_OF_DELAY_IGNORED = 10


@dataclass(frozen=True)
class Flow:
    """The jobs on one link: their rates, and which of the formulas' assumptions they meet.

    Each text field is empty where its assumption is proved, and otherwise says why it is not.
    """

    rates: Mapping[str, float] = field(default_factory=dict)
    """Jobs a second, by the source that made them."""
    unknown: str = ""
    """Why there is no long-run rate to give."""
    rough: str = ""
    """Why the rates are only approximate."""
    ending: str = ""
    """Why these jobs will stop coming."""
    irregular: str = ""
    """Why this is not a Poisson process."""
    gaps: Distribution | None = None
    """The distribution of gaps between arrivals, where they are independent and it is known."""
    batch: Distribution | None = None
    """With `gaps`, how many jobs come at each arrival, if not one."""
    scv: float = 1.0
    """Roughly how variable the gaps are, for approximations; infinite if that would mislead."""
    sized_at: str = ""
    """A node whose service time has already depended on these jobs' sizes."""
    biased: str = ""
    """Why their sizes no longer have the distribution that the source gave them."""
    branches: frozenset[tuple[str, int]] = frozenset()
    """Each node that copied these jobs, with the number of the branch that they took."""
    ages: Mapping[str, float] = field(default_factory=dict)
    """By source, the rate times the mean time since a job was made."""
    age_statuses: Mapping[str, Prediction] = field(default_factory=dict)
    """By source, how far `ages` can be trusted. It is exact for a source that is not here."""

    @property
    def rate(self) -> float:
        return math.fsum(self.rates.values())

    @property
    def empty(self) -> bool:
        return not self.rates and not self.unknown

    @property
    def age_status(self) -> Prediction:
        """How far the mean age of all these jobs can be trusted."""
        return worst([_EXACT, *(self.age_statuses.get(source, _EXACT) for source in self.rates)])

    def with_age_statuses(self, statuses: Mapping[str, Prediction]) -> Flow:
        """The flow after a stay whose mean, for each source, is known as well as `statuses` say."""
        earlier = self.age_statuses
        worse = {s: worst([earlier.get(s, _EXACT), statuses[s]]) for s in self.rates}
        return replace(self, age_statuses=worse)

    def ages_doubted(self, reason: str) -> Flow:
        statuses = {s: self.age_statuses.get(s, _EXACT).doubted(reason) for s in self.rates}
        return replace(self, age_statuses=statuses)

    def picked_by_timing(self, how: str) -> Flow:
        """What is still known of jobs that were picked out by when they came, as a full node does.

        When a job comes depends on its earlier delays, and on its size if any service did. So the
        picked jobs are no fair sample of either. `how` begins a sentence, such as "Loss at 'a'".
        """
        flow = self
        if any(self.ages.values()) or self.age_status.kind != "exact":
            flow = flow.ages_doubted(f"{how} may depend on a job's earlier delays.")
        if self.sized_at and not self.biased:
            reason = (
                f"{how} may pick long jobs more or less often than short ones, since a job's size "
                f"decided when it left {self.sized_at!r}."
            )
            flow = replace(flow, biased=reason)
        return flow

    def thinned(self, share: float) -> Flow:
        """What is left when each job is kept with probability `share`."""
        return self.thinned_by(dict.fromkeys(self.rates, share)) if share else Flow()

    def thinned_by(self, shares: Mapping[str, float]) -> Flow:
        """What is left when each job is kept with its own source's probability."""
        if all(shares[source] == 1 for source in self.rates):
            return self
        rates = {s: rate * shares[s] for s, rate in self.rates.items() if rate * shares[s]}
        kept = math.fsum(rates.values()) / self.rate
        ages = {
            source: age * shares[source] for source, age in self.ages.items() if source in rates
        }
        scv = kept * self.scv + 1 - kept if kept else 1.0
        return replace(self, rates=rates, ages=ages, gaps=None, batch=None, scv=scv)

    def only(self, sources: Collection[str]) -> Flow:
        return self.thinned_by({source: source in sources for source in self.rates})

    def aged(self, stays: Mapping[str, float]) -> Flow:
        ages = {s: self.ages.get(s, 0.0) + rate * stays[s] for s, rate in self.rates.items()}
        return replace(self, ages=ages)

    def delayed(self, delay: Distribution | None) -> Flow:
        """The flow after each job is delayed independently, which leaves a Poisson flow Poisson."""
        if delay is None:
            return self
        flow = self.aged(dict.fromkeys(self.rates, delay.mean))
        return replace(flow, gaps=None, batch=None) if delay.variance else flow

    def disturbed(self, reason: str) -> Flow:
        return replace(self, irregular=self.irregular or reason, gaps=None, batch=None)


def worst(statuses: Sequence[Prediction]) -> Prediction:
    return min(statuses, key=lambda status: _KINDS_WORST_FIRST.index(status.kind))


def merged(flows: Sequence[Flow]) -> Flow:
    flows = [flow for flow in flows if not flow.empty]
    if len(flows) <= 1:
        return flows[0] if flows else Flow()

    def summed(column: Callable[[Flow], Mapping[str, float]]) -> dict[str, float]:
        totals: dict[str, float] = {}
        for flow in flows:
            for source, value in column(flow).items():
                totals[source] = totals.get(source, 0.0) + value
        return totals

    def first(name: str) -> str:
        return next(filter(None, (getattr(flow, name) for flow in flows)), "")

    statuses: dict[str, Prediction] = {}
    for flow in flows:
        for source in flow.rates.keys() & flow.age_statuses.keys():
            statuses[source] = worst([statuses.get(source, _EXACT), flow.age_statuses[source]])
    branches = frozenset().union(*(flow.branches for flow in flows))
    copied = sorted(name for name, count in Counter(n for n, _ in branches).items() if count > 1)
    meeting = copied and f"Copies from {copied[0]!r} come together, so arrivals are not Poisson."
    total = math.fsum(flow.rate for flow in flows)
    return Flow(
        rates=summed(lambda flow: flow.rates),
        unknown=first("unknown"),
        rough=first("rough"),
        ending=first("ending"),
        irregular=first("irregular") or meeting or "",
        scv=math.inf if meeting else sum(f.scv * f.rate / total for f in flows if f.rate),
        branches=branches,
        sized_at=first("sized_at"),
        biased=first("biased"),
        ages=summed(lambda flow: flow.ages),
        age_statuses=statuses,
    )


def is_random(spec: SourceSpec) -> bool:
    """Whether the number of jobs that a source has made strays ever further from its mean."""
    periods = (spec.on, spec.off) if spec.off and spec.off.mean else ()
    return any(each and each.variance for each in (spec.interarrival, spec.batch, *periods))


def source_flow(name: str, spec: SourceSpec, warmup: float, *, restructured: bool) -> Flow:
    gaps, rate = spec.interarrival, spec.rate
    if gaps is None:
        return Flow(unknown=f"The jobs from {name!r} are a fixed list, which has no long run.")
    if is_silent(spec):
        return Flow()
    if rate is None or spec.limit == 0:
        return Flow(unknown=f"{name!r} makes its jobs all at once, so there is no long run.")
    end = "its limit" if spec.stop is None else "a set time"
    ending = "" if spec.endless else f"{name!r} stops at {end}, and theory assumes no end."
    late = spec.start - warmup > _GAPS_OF_DELAY_IGNORED * gaps.mean
    rough = f"{name!r} starts late, and theory assumes that it has always been running." * late
    flow = Flow({name: rate}, rough=ending or rough, ending=ending, gaps=gaps, scv=gaps.scv)
    if gaps.letter != "M":
        reason = f"The gaps from {name!r} are not exponential, so arrivals are not Poisson."
        flow = replace(flow, irregular=reason)
    if spec.off and spec.off.mean:
        reason = f"Arrivals from {name!r} come in bursts, so they are not Poisson."
        return replace(flow, irregular=reason, gaps=None, scv=math.inf)
    flow = _grouped(name, spec, flow, gaps)
    out_of_step = restructured and spec.copies > 1 and gaps.letter == "D"
    return replace(flow, gaps=None, batch=None) if out_of_step else flow


def _grouped(name: str, spec: SourceSpec, flow: Flow, gaps: Distribution) -> Flow:
    batch = None if spec.batch == constant(1.0) else spec.batch
    if spec.copies > 1 and gaps.letter == "D" and not (batch and batch.variance):
        batch = constant(spec.copies * (batch.mean if batch else 1.0))  # they keep in step
    elif spec.copies > 1 and gaps.letter == "M":
        flow = replace(flow, gaps=replace(gaps, mean=(m := gaps.mean / spec.copies), variance=m**2))
    elif spec.copies > 1:
        flow = replace(flow, gaps=None)
    if batch is None:
        return flow
    return replace(
        flow,
        irregular=f"Jobs from {name!r} come several at once, so arrivals are not Poisson.",
        batch=batch if flow.gaps else None,
        scv=batch.mean * (gaps.scv + batch.scv),
    )
