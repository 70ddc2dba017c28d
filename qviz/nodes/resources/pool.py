"""A pool of units that stations share, and the units that a job keeps."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from math import inf
from typing import TYPE_CHECKING, cast

from qviz.kernel.event import RELEASE, Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.observer import Move
from qviz.model.model import Model
from qviz.model.schema import PoolSpec
from qviz.model.snapshots import MOST_SERVERS, Fact, PoolSnapshot, UnitSnapshot
from qviz.model.values.display import Scale
from qviz.nodes.base import Gauges, ModelNode
from qviz.nodes.snapshot import MOST_FACTS
from qviz.stats.level import OTHER, SERVED_AT_ONCE, Level, busy_time
from qviz.stats.readings import Reading, read_queue
from qviz.stats.server_time import ServerTime
from qviz.stats.tally import Tally

if TYPE_CHECKING:
    from qviz.nodes.resources.claims import Claim, Entry
    from qviz.nodes.resources.staffed_station import StaffedStation


class Pool(ModelNode):
    """Counts its units, and offers the free ones to the stations' claims in order of urgency."""

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        super().__init__(kernel, name, model)
        self.size = self.in_use = self.kept = self.waiting = 0
        self.claims: list[Entry] = []  # sorted; a station has one for its next job
        self.users: dict[Job, tuple[int, int]] = {}  # in service: the units, and the station
        self.keepers: dict[Job, tuple[int, int]] = {}  # likewise, of those that keep units
        self.linked = [self.index]  # the pools that a station uses together with this one
        self.stations: list[int] = []
        self.paused = False  # while a step or a change alters several nodes at one instant
        self.duty = -1
        self.offer: Event | None = None
        self.restart_statistics()

    def configure(self, spec: PoolSpec) -> None:
        self.spec, self.size = spec, spec.size
        self.record()

    def plan(self, model: Model) -> None:
        super().plan(model)
        states = model.timetable.states(self.name)
        self.most = max(spec.size for spec in states if isinstance(spec, PoolSpec))  # at any step

    @property
    def free(self) -> int:
        return 0 if self.paused else self.size - self.in_use

    def station(self, index: int) -> StaffedStation:
        return cast("StaffedStation", self.kernel.nodes[index])

    def resume(self) -> None:
        """Goes on after a step or a change: sends back jobs whose units have gone, and offers."""
        if self.spec.at_shift_end != "finish" and self.in_use > self.size:
            self._end_shift()
        self.paused = False

    def _end_shift(self) -> None:
        """Sends back the least urgent jobs first, and among those the latest to start."""
        tasks = [(self.station(at), job, units) for job, (units, at) in self.users.items()]
        going = [each for each in tasks if not each[0].is_ending(each[1])]
        excess = self.kept + sum(units for _, _, units in going) - self.size
        going.sort(key=lambda each: each[0].dispensability(each[1]), reverse=True)
        for station, job, units in going:
            if excess > 0:
                station.send_back(job, self.spec.at_shift_end)
                excess -= units

    def lend(self, job: Job, units: int, station: int, *, keeps: bool) -> None:
        holders = self.keepers if keeps else self.users
        holders[job] = (units + holders.get(job, (0, 0))[0], station)
        self.in_use += units
        self.kept += units * keeps
        self.record(SERVED_AT_ONCE)

    def take_back(self, job: Job, *, kept: bool) -> int:
        units = (self.keepers if kept else self.users).pop(job, (0, 0))[0]
        self.in_use -= units
        self.kept -= units * kept
        self.record()
        return units

    def record(self, mark: int = OTHER) -> None:
        now = self.kernel.now
        self.level.record(now, self.waiting + self.in_use, self.in_use, mark)
        if (duty := max(self.size, self.in_use)) != self.duty:
            self.duty = duty
            self.unit_time.record(now, duty)

    def offer_soon(self) -> None:
        """Offers freed units in an event of their own, since the job that freed them is moving."""
        if self.claims and not (self.offer and self.offer.pending):
            self.offer = self.kernel.schedule(0.0, RELEASE, self, None)

    def fire(self, event: Event) -> None:
        allocate(self.kernel, self.linked)

    def grant_next(self) -> Claim | None:
        """Starts the first waiting job that may start, and returns its claim."""
        for *_, claim in self.claims if self.free > 0 else ():
            if claim.try_start():
                return claim
            if claim.holds_back(None):
                break
        return None

    def restart_statistics(self) -> None:
        now = self.kernel.now
        self.level = Level(now, self.waiting + self.in_use, self.in_use, self.periods)
        self.unit_time, self.duty = ServerTime(now, self.periods, batches=False, failures=False), -1
        self.record()

    def reading(self) -> Reading:
        now = self.kernel.now
        reading = read_queue(self.level, Tally(self.level.start, self.periods), self.unit_time, now)
        used, time = reading.ratios["utilization"], reading.ratios["in_system"]
        sums = used.by_period and time.by_period and (used.by_period[0], time.by_period[1])
        reading.ratios["in_use"] = type(used)(used.top, time.bottom, used.observations, inf, sums)
        return reading

    def gauges(self) -> Gauges:
        return {
            "in_use": lambda: self.in_use,
            "in_queue": lambda: self.waiting,
            "free": lambda: max(self.size - self.in_use, 0),
            "size": lambda: self.size,
        }

    def _holders(self) -> Iterator[tuple[Job, int, StaffedStation]]:
        for holders in (self.users, self.keepers):
            for job, (units, at) in holders.items():
                yield job, units, self.station(at)

    def snapshot(self) -> PoolSnapshot:
        now, units = self.kernel.now, list[UnitSnapshot]()
        for job, count, station in islice(self._holders(), MOST_SERVERS):
            server = job.server if station.servers.has(job) else -1
            unit = UnitSnapshot(job.number, job.job_class, station.name, server)
            units += [unit] * min(count, MOST_SERVERS - len(units))
        duty = busy_time(self.unit_time.on_duty, now)
        return PoolSnapshot(
            size=self.size,
            in_use=self.in_use,
            waiting=self.waiting,
            units=units,
            utilization=min(busy_time(self.level, now) / duty, 1.0) if duty else None,
        )

    def facts(self) -> Iterator[Fact]:
        overtime = max(self.in_use - self.size, 0)
        yield (
            "In use",
            f"{self.in_use:,} of {self.size:,}" + f", {overtime:,} in overtime" * bool(overtime),
        )
        for job, units, station in islice(self._holders(), MOST_FACTS):
            how = "in service at" if station.servers.has(job) else "kept since"
            yield f"Held by #{job.number}", f"{units:,}, {how} {station.name}"
        for turn, (*_, claim) in enumerate(self.claims[:MOST_FACTS], 1):
            units = next(units for pool, units in claim.wants if pool == self.index)
            yield f"Next {turn}", f"#{claim.key[-1]} at {claim.station.name}, which needs {units:,}"

    def describe(self, move: Move, at: str, model: Model, unit: Scale) -> list[str]:
        count = "a unit" if move.present == 1 else f"{move.present:,} units"
        units = f"{count} of {model.label(self.name)}"
        if move.what == "freed":
            return [f"gives back {units}"]
        return [f"{'takes' if move.server < 0 else 'uses'} {units}"]

    def describe_pending(self, event: Event, model: Model) -> str:
        return f"What was given back to {model.label(self.name)} is offered to those waiting."


def allocate(kernel: Kernel, pools: Collection[int]) -> None:
    """Starts every job that can start with the free units of these pools, or of those they link."""
    pending = dict.fromkeys(pools)
    while pending:
        pool = cast("Pool", kernel.nodes[next(iter(pending))])
        if (claim := pool.grant_next()) is None:
            del pending[pool.index]
        else:
            pending |= dict.fromkeys(claim.station.claims.linked if claim.station.claims else ())


class KeptUnits:
    """The pools of which a job keeps units. The pools themselves know how many."""

    def __init__(self, kernel: Kernel, job: Job) -> None:
        self.kernel, self.job = kernel, job
        self.indices: dict[int, None] = {}

    @classmethod
    def of(cls, job: Job, kernel: Kernel) -> KeptUnits:
        if not isinstance(job.kept, KeptUnits):
            job.kept = cls(kernel, job)
        return job.kept

    def pools(self) -> list[Pool]:
        return [cast("Pool", self.kernel.nodes[index]) for index in self.indices]

    def give_back(self, job: Job, pools: Collection[str] | None = None) -> None:
        for pool in self.pools():
            if pools is None or pool.name in pools:
                del self.indices[pool.index]
                pool.report("freed", job, present=pool.take_back(job, kept=True))
                pool.offer_soon()
        if not self.indices:
            job.kept = None

    def counts(self) -> dict[int, int]:
        """How many units it keeps, by the index of each pool."""
        return {pool.index: pool.keepers[self.job][0] for pool in self.pools()}

    def pass_to(self, other: Job, most: Mapping[int, int] | None = None) -> None:
        """Leaves the units, or the `most` of each pool, with the job that stands for this one."""
        for pool in self.pools():
            had, station = pool.keepers[self.job]
            if units := had if most is None else min(had, most.get(pool.index, 0)):
                pool.keepers[other] = (units + pool.keepers.get(other, (0, 0))[0], station)
                KeptUnits.of(other, self.kernel).indices[pool.index] = None
                pool.keepers[self.job] = (had - units, station)
            if units == had:
                del pool.keepers[self.job], self.indices[pool.index]
        if not self.indices:
            self.job.kept = None

    def __str__(self) -> str:
        return " and ".join(pool.name for pool in self.pools())
