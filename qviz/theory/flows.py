"""What is known of the jobs that travel along a link."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from qviz.model.distributions import Distribution, Exponential
from qviz.model.schema import SourceSpec
from qviz.theory.prediction import Prediction

_KINDS_WORST_FIRST = ("unstable", "none", "approximate", "exact")


@dataclass(frozen=True)
class Flow:
    """Each text field is empty where all is well, and otherwise says why not, in a sentence."""

    rates: Mapping[str, float] = field(default_factory=dict)
    """Jobs a second, by the source that made them."""
    unknown: str = ""
    """Why there is no long-run rate to give."""
    rough: str = ""
    """Why the rates are only approximate."""
    irregular: str = ""
    """Why this is not a Poisson process."""
    gaps: Distribution | None = None
    """The distribution of gaps, where they are independent and it is known."""
    sized_at: str = ""
    """A node whose service time has already depended on these jobs' sizes."""
    ages: Mapping[str, float] = field(default_factory=dict)
    """By source, the rate times the mean time since a job was made."""
    age_status: Prediction = Prediction("exact")  # noqa: RUF009 (it is frozen)
    """How far `ages` can be trusted."""

    @property
    def rate(self) -> float:
        return math.fsum(self.rates.values())

    @property
    def empty(self) -> bool:
        return not self.rates and not self.unknown

    def thinned(self, share: float) -> Flow:
        """What is left when each job is kept with probability `share`."""
        if share == 1:
            return self
        if share == 0:
            return Flow()
        return replace(
            self,
            rates={source: rate * share for source, rate in self.rates.items() if rate * share},
            ages={source: age * share for source, age in self.ages.items()},
            gaps=None,
        )


def worst(statuses: Sequence[Prediction]) -> Prediction:
    least = min(statuses, key=lambda status: _KINDS_WORST_FIRST.index(status.kind))
    return replace(least, heavy_tailed=any(status.heavy_tailed for status in statuses))


def merged(flows: Sequence[Flow]) -> Flow:
    flows = [flow for flow in flows if not flow.empty]
    if len(flows) <= 1:
        return flows[0] if flows else Flow()

    def first(text: Callable[[Flow], str]) -> str:
        return next(filter(None, map(text, flows)), "")

    def summed(column: Callable[[Flow], Mapping[str, float]]) -> dict[str, float]:
        totals: dict[str, float] = {}
        for flow in flows:
            for source, value in column(flow).items():
                totals[source] = totals.get(source, 0.0) + value
        return totals

    return Flow(
        rates=summed(lambda flow: flow.rates),
        unknown=first(lambda flow: flow.unknown),
        rough=first(lambda flow: flow.rough),
        irregular=first(lambda flow: flow.irregular),
        sized_at=first(lambda flow: flow.sized_at),
        ages=summed(lambda flow: flow.ages),
        age_status=worst([flow.age_status for flow in flows]),
    )


def source_flow(name: str, spec: SourceSpec) -> Flow:
    gaps = spec.interarrival
    if gaps is None:
        return Flow(unknown=f"The jobs from {name!r} are a fixed list, which has no long run.")
    if gaps.mean == 0 or spec.limit == 0:
        return Flow(unknown=f"{name!r} makes its jobs all at once, so there is no long run.")
    return Flow(
        rates={name: 1 / gaps.mean},
        rough="" if spec.endless else f"{name!r} stops at its limit, and theory assumes no end.",
        irregular=""
        if isinstance(gaps, Exponential)
        else f"The gaps from {name!r} are not exponential, so arrivals are not Poisson.",
        gaps=gaps,
    )
