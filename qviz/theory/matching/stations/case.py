"""A station together with its traffic: the facts that decide which formulas hold."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from qviz.model.distributions.definitions import Distribution
from qviz.model.model import Model
from qviz.model.network.traffic import class_names
from qviz.model.schema import SourceSpec, StationSpec
from qviz.theory.formulas.markov import SteadyState
from qviz.theory.matching.flows import Flow, is_random
from qviz.theory.matching.keys import keys_set
from qviz.theory.matching.stations.work import Part, Work

FULL = 1 - 1e-12
"""A load from here up counts as 1, so that rounding cannot make ρ = 1 look stable."""

BLIND = ("fifo", "lifo", "random")
"""These look at neither class nor size, and never interrupt. All give the same mean wait."""
_SIZE_BLIND = (
    *BLIND,
    "priority",
    "preemptive",
    "rr",
    "ps",
    "gps",
    "lifo-preemptive",
    "accumulating",
)


@dataclass(frozen=True)
class Solution:
    """What one formula says. `waits` are by source, over served jobs, where it knows them."""

    formula: str
    steady: SteadyState
    waits: Mapping[str, float] = field(default_factory=dict)
    doubt: str = ""  # why it is only approximate


def class_of(model: Model, origin: str) -> str:
    spec = model.nodes[origin]
    if isinstance(spec, SourceSpec):
        return spec.job_class or origin
    return next(iter(spec.initial_jobs)) if isinstance(spec, StationSpec) else origin


def group_by_class(model: Model, origins: Iterable[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for origin in origins:
        groups.setdefault(class_of(model, origin), []).append(origin)
    return groups


def size_of(model: Model, origin: str) -> Distribution | None:
    spec = model.nodes[origin]
    return spec.size if isinstance(spec, SourceSpec) else None


@dataclass(frozen=True)
class Case:
    """A station together with the flow that comes to it."""

    model: Model
    name: str
    spec: StationSpec
    inflow: Flow

    @cached_property
    def keys(self) -> set[str]:
        """The keys that are set, less any that `work` accounts for, or that can have no effect."""
        keys, speed = set(keys_set(self.spec)), self.spec.speed
        if isinstance(speed, float) or (isinstance(speed, tuple) and len(set(speed)) == 1):
            keys.discard("speed")
        if len(class_names(self.model.traffic(self.name))) == 1:
            keys.discard("changeover")
        return keys

    @property
    def speed(self) -> float:
        """The speed of the servers, if they all have one that never varies; otherwise 1."""
        speed = self.spec.speed
        if isinstance(speed, tuple) and len(set(speed)) == 1:
            return speed[0]
        return speed if isinstance(speed, float) else 1.0

    def priority(self, origin: str) -> int:
        own: int = getattr(self.model.nodes[origin], "priority", 0)
        return (self.spec.priorities or {}).get(class_of(self.model, origin), own)

    @cached_property
    def work(self) -> Work:
        def part(origin: str, share: float) -> Part:
            if (own := self.spec.service_for(class_of(self.model, origin))) is not None:
                return Part(share, own, 1 / self.speed)
            size = size_of(self.model, origin)
            assert size is not None
            assert self.spec.rate is not None
            return Part(share, size, 1 / self.spec.rate / self.speed)

        total = self.inflow.rate
        return Work({origin: part(origin, r / total) for origin, r in self.inflow.rates.items()})

    @cached_property
    def classes(self) -> dict[str, list[str]]:
        """The sources of each class."""
        return group_by_class(self.model, self.inflow.rates)

    @cached_property
    def sizes(self) -> list[Distribution]:
        """The distribution of size from each source that gives one."""
        return [size for origin in self.inflow.rates if (size := size_of(self.model, origin))]

    @cached_property
    def levels(self) -> list[list[str]]:
        """The sources at each priority, most urgent first."""
        ranks = {o: self.priority(o) for o in self.inflow.rates}
        return [[o for o in ranks if ranks[o] == rank] for rank in sorted(set(ranks.values()))]

    @cached_property
    def order(self) -> str:
        """The discipline, or FIFO where it has nothing to choose between."""
        order = self.spec.discipline
        moot = (
            (order in ("priority", "preemptive") and len(self.levels) == 1)
            or (order in ("gps", "fq", "wfq") and len(self.classes) == 1)
            or (order == "accumulating" and len(set(map(self.spec.weight, self.classes))) == 1)
            or (order in ("sjf", "srpt") and self.work.letter == "D")
            or (order != "tdm" and self.servers == self.spec.capacity)
        )
        return "fifo" if moot else order

    @property
    def erlangs(self) -> float:
        return self.inflow.rate * self.work.mean

    @property
    def servers(self) -> float:
        return min(self.spec.servers, self.spec.capacity)

    @property
    def load(self) -> float:
        return self.erlangs / self.servers

    @cached_property
    def capacity(self) -> float | None:
        """Kendall's K. A buffer in bits comes to a number of jobs only if all have one size."""
        if self.spec.buffer is None or self.servers == math.inf:
            return self.spec.capacity
        size = self.sizes[0].mean
        if not size or any(each.variance or each.mean != size for each in self.sizes):
            return None
        return min(self.spec.capacity, self.servers + int(self.spec.buffer / size * (1 + 1e-12)))

    @property
    def lossless(self) -> bool:
        return not self.spec.refuses and not self.spec.impatient

    @property
    def poisson(self) -> bool:
        return not self.inflow.irregular

    @property
    def memoryless(self) -> bool:
        """Whether the number present falls as in a birth-death process."""
        return self.work.letter == "M" and self.order in _SIZE_BLIND

    @property
    def deterministic(self) -> bool:
        """Whether gaps, batches and service are constant, and each batch ends before the next."""
        gaps, batch = self.inflow.gaps, self.inflow.batch
        if not gaps or gaps.letter != "D" or self.work.letter != "D" or self.capacity is None:
            return False
        if self.order not in BLIND or self.spec.impatient or self.spec.red:
            return False
        # With no time to spare, a backlog never drains.
        backlog = self.model.changed or any(
            isinstance(self.model.nodes[t.origin], StationSpec)
            for t in self.model.traffic(self.name)
        )
        spare = FULL if backlog else 1 / FULL
        if batch is None:
            return self.load <= spare
        rounds = max(math.ceil(batch.mean / self.servers), 1)
        fits = not batch.variance and batch.mean <= self.capacity
        return fits and rounds * self.work.mean <= gaps.mean * spare

    @property
    def overloaded(self) -> bool:
        """Whether it loses no jobs, and is offered more work than it can keep up with."""
        return self.lossless and self.exceeds(self.load, self.inflow.rates)

    def exceeds(self, load: float, origins: Iterable[str]) -> bool:
        """Whether the jobs from `origins` pile up without bound at this load.

        At a load of exactly 1 they do only if their work is random. Regular traffic can be kept up.
        """
        return load > 1 / FULL or (load >= FULL and any(map(self.brings_random_work, origins)))

    def brings_random_work(self, origin: str) -> bool:
        """Whether the work from a source is proved to stray ever further from its mean.

        Random routing is no proof, since the branches of a split may join again.
        """
        part, source = self.work.parts[origin], self.model.nodes[origin]
        random_times = isinstance(source, SourceSpec) and is_random(source)
        return bool(part.distribution.variance or (part.mean and random_times))

    @property
    def quasi_reversible(self) -> bool:
        """Whether Poisson arrivals leave as Poisson: Burke's theorem, and its like."""
        fair = self.memoryless and self.order in (*BLIND, "rr")
        symmetric = self.order == "ps" or (self.order == "lifo-preemptive" and self.servers == 1)
        return self.lossless and (fair or self.servers == math.inf or symmetric)

    @property
    def uses_size(self) -> bool:
        """Whether service times depend on sizes that vary."""
        return self.spec.rate is not None and any(size.variance for size in self.sizes)

    @property
    def dependence(self) -> str:
        """Why service times here are not independent of arrivals, if they are not."""
        if not self.uses_size or not self.inflow.sized_at:
            return ""
        return (
            f"Jobs keep the size that they had at {self.inflow.sized_at!r}, so their service "
            "times there and here are not independent; this is Kleinrock's approximation."
        )

    def notation(self, service: str = "") -> str:
        """Kendall's notation, with `service` in place of the service letter if it is given."""
        gaps = self.inflow.gaps
        arrivals = "M" if self.poisson else gaps.letter if gaps else "G"
        servers = "∞" if self.servers == math.inf else "1" if self.servers == 1 else "m"
        room = f"/{servers}" if self.capacity == self.servers else "/K"
        room = "" if self.capacity == math.inf else room
        order = "" if self.order == "fifo" else f"-{self.order.upper()}"
        batches = "[X]" if self.inflow.batch else ""
        return f"{arrivals}{batches}/{service or self.work.letter}/{servers}{room}{order}"

    def alike(self, wait: float) -> dict[str, float]:
        """The same wait for the jobs of every source."""
        return dict.fromkeys(self.inflow.rates, wait)
