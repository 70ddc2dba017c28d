"""A station's claims on its pools: which of its jobs is next for their units, and when it may go.

No job overtakes an earlier one that needs the same pool, with two exceptions. One that needs more
than is on duty holds nobody back. And one that is waiting for units which other jobs keep does not
hold back the stations that those jobs may be at, since each would then wait for the other.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from typing import TYPE_CHECKING, cast

from qviz.kernel.job import Job
from qviz.model.model import Model
from qviz.model.schema import StationSpec
from qviz.nodes.resources.pool import KeptUnits, Pool

if TYPE_CHECKING:
    from qviz.nodes.resources.staffed_station import StaffedStation

Wants = tuple[tuple[int, int], ...]
"""The index of each pool, with a number of its units."""
Entry = tuple[int, float, int, "Claim"]
"""A job's priority, time of arrival and number, by which claims are sorted; and its claim."""


class Claim:
    """One waiting job's place in the order of each pool that it wants."""

    def __init__(self, station: StaffedStation, *, resumes: bool) -> None:
        self.station = station
        self.resumes = resumes  # its job has begun, so it already keeps whatever it takes
        self.job: Job | None = None
        self.wants: Wants = ()
        self.key = (0, 0.0, 0)

    def _pool(self, index: int) -> Pool:
        return cast("Pool", self.station.kernel.nodes[index])

    def _key_of(self, job: Job) -> tuple[int, float, int]:
        return self.station.priority_of(job), job.arrived, job.number

    def set(self, job: Job | None, wants: Wants) -> None:
        """Makes this the claim of another job, or with None withdraws it."""
        key, wants = (self._key_of(job), wants) if job else (self.key, ())
        if job is self.job and (key, wants) == (self.key, self.wants):
            return
        for index, _ in self.wants:
            claims = self._pool(index).claims
            del claims[bisect_left(claims, self.key)]
        self.job, self.wants, self.key = job, wants, key
        for index, _ in wants:
            insort(self._pool(index).claims, (*key, self))

    def can_have(self, job: Job, wants: Wants) -> bool:
        """Whether the units are free, and no earlier claim stands in the way."""
        key = self._key_of(job)
        for index, units in wants:
            pool = self._pool(index)
            if pool.free < units:
                return False
            for entry in pool.claims:
                if entry[:3] >= key:
                    break
                if entry[3].holds_back(self):
                    return False
        return True

    def short_of(self) -> list[Pool]:
        """The pools that it cannot have until more units come on duty, or kept ones come back."""
        pools = ((self._pool(index), units) for index, units in self.wants)
        return [pool for pool, units in pools if units > pool.size - pool.kept]

    @property
    def is_next(self) -> bool:
        """Whether its job is next at its station. One that has begun may pass one that cannot."""
        fresh = self.station.claims.fresh if self.station.claims else self
        return self is fresh or fresh.job is None or bool(fresh.short_of())

    def holds_back(self, later: Claim | None) -> bool:
        """Whether a later claim must wait for this one. None stands for every later claim."""
        if not self.is_next:
            return False
        for index, units in self.wants:
            pool = self._pool(index)
            if units > pool.size - pool.kept and (
                units > pool.size or later is None or later.resumes or later.may_keep(pool)
            ):
                return False
        return True

    def may_keep(self, pool: Pool) -> bool:
        return self.station.claims is not None and pool.name in self.station.claims.kept_here

    def try_start(self) -> bool:
        return self.job is not None and self.is_next and self.station.try_claim(self, self.job)


class Claims:
    """What a station needs and takes, and its two claims: for a new job, and for one resuming."""

    def __init__(self, station: StaffedStation, model: Model) -> None:
        self.station = station
        self.fresh, self.resuming = Claim(station, resumes=False), Claim(station, resumes=True)
        self.kept_here = {pool for pool, at in model.keeping.items() if station.name in at}
        self.begun: dict[Job, None] = {}  # those in the line that have been on a server
        self.indices: list[int] = []
        self.linked: list[int] = []
        self.waiting = 0

    def pools(self, wants: Wants | None = None) -> list[Pool]:
        indices = self.indices if wants is None else [index for index, _ in wants]
        return [cast("Pool", self.station.kernel.nodes[index]) for index in indices]

    def configure(self, spec: StationSpec) -> None:
        index_of = self.station.kernel.index_of
        self.needs, self.takes, self.both = (
            tuple((index_of[pool], units) for pool, units in (table or {}).items() if units)
            for table in (spec.needs, spec.takes, spec.units)
        )
        if not self.indices:
            self.indices = [index_of[pool] for pool in spec.units]
            for pool in self.pools():
                pool.stations.append(self.station.index)
                pool.linked = list(dict.fromkeys([*pool.linked, *self.indices]))

    def start(self) -> None:
        """Is called once every station has been configured."""
        self.linked = list(dict.fromkeys(at for pool in self.pools() for at in pool.linked))

    def wants(self, job: Job, *, swapping: bool = False) -> Wants:
        """What a job lacks. One that is `swapping` gets what it needs from the job it preempts."""
        if job.worked >= 0:
            return () if swapping else self.needs
        return self.takes if swapping else self.both

    def refresh(self) -> None:
        """Brings the claims, and the pools' counts of those waiting, up to date with the line."""
        station = self.station
        if change := station.line.jobs.length - self.waiting:
            self.waiting += change
            for pool in self.pools():
                pool.waiting += change
                pool.record()
        first = station.next_job()
        fresh, resuming = (None, first) if first and first.worked >= 0 else (first, None)
        if fresh and self.begun and self.takes:
            resuming = min(self.begun, key=lambda job: (station.urgency(job), job.turn))
        free = station.servers.has_free()
        for claim, job in ((self.fresh, fresh), (self.resuming, resuming)):
            placed = job if job and (free or station.victim_of(job)) else None
            claim.set(placed, self.wants(placed, swapping=not free) if placed else ())

    def can_swap(self, claim: Claim, job: Job) -> bool:
        """Whether a job could start with the units of one that it preempts."""
        steady = all(
            pool.in_use <= pool.size and not pool.paused for pool in self.pools(self.needs)
        )
        return steady and claim.can_have(job, self.wants(job, swapping=True))

    def seize(self, job: Job) -> list[tuple[Pool, int, bool]]:
        """Gives a job its units. Returns each pool, with how many, and whether they are kept."""
        station, lent = self.station, []
        for wants, keeps in ((self.needs, False), (self.takes if job.worked < 0 else (), True)):
            for pool, (_, units) in zip(self.pools(wants), wants, strict=True):
                pool.lend(job, units, station.index, keeps=keeps)
                lent.append((pool, units, keeps))
                if keeps:
                    KeptUnits.of(job, station.kernel).indices[pool.index] = None
        return lent

    def release(self, job: Job) -> None:
        """Takes back the units that a job had for its service."""
        for pool in self.pools():
            if job in pool.users:
                pool.take_back(job, kept=False)

    def lacking(self) -> list[str]:
        """The pools that its next job is waiting for."""
        claim = self.fresh if self.fresh.job else self.resuming
        job = claim.job
        wants = (want for want in claim.wants if job and not claim.can_have(job, (want,)))
        return [pool.name for pool in self.pools(tuple(wants))]
