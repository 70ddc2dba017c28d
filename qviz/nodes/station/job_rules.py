"""What a station may do with a job besides serving it: push it out, time it, change its class."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import takewhile
from typing import TYPE_CHECKING

from qviz.kernel.job import Job
from qviz.nodes.routing import UNIT_UNIFORM
from qviz.stats.readings import Reading
from qviz.stats.service_level import ServiceLevel

if TYPE_CHECKING:
    from qviz.nodes.station.facility import Facility


class Displacement:
    """The jobs that an arrival could push out, by priority and in order of arrival."""

    def __init__(self, station: Facility) -> None:
        self.station = station
        self.levels: dict[int, dict[Job, None]] = {}

    def add(self, job: Job) -> None:
        self.levels.setdefault(self.station.priority_of(job), {})[job] = None

    def discard(self, job: Job) -> None:
        priority = self.station.priority_of(job)
        if job in (level := self.levels.get(priority, {})):
            del level[job]
            if not level:
                del self.levels[priority]

    def rank_again(self) -> None:
        jobs = sorted(
            (job for level in self.levels.values() for job in level), key=lambda j: j.turn
        )
        self.levels = {}
        for job in jobs:
            self.add(job)

    def victim_of(self, job: Job) -> Job | None:
        """The newest of the least urgent, if that is less urgent than `job`."""
        least = max(self.levels, default=None)
        if least is None or least <= self.station.priority_of(job):
            return None
        return next(reversed(self.levels[least]))


class WaitTarget:
    """Holds the start of each job's service to the station's `target`."""

    def __init__(self, station: Facility) -> None:
        self.station = station
        self.restart()

    def restart(self) -> None:
        station = self.station
        now = station.kernel.now
        self.levels = {key: ServiceLevel(now, station.periods) for key in (None, *station.by_class)}
        self.on_time = 0

    def _in_time(self, job: Job, at: float) -> bool:
        return at - job.arrived <= (self.station.spec.target or 0.0) + 2e-13 * at

    def started(self, job: Job, change: int = 1) -> None:
        """Counts a job that has begun. A `change` of −1 takes that back, for one pushed out."""
        if job.started >= 0 and self._in_time(job, job.started):
            self.on_time += change * (job.arrived >= self.station.level.start)
            for key in {None, job.job_class} & self.levels.keys():
                self.levels[key].count(self.station.kernel.now, job.arrived, change)

    def undecided(self, newest_first: Iterable[Job], on_servers: Iterable[Job]) -> list[Job]:
        """The jobs that have not started, and still could in time."""
        now = self.station.kernel.now
        young = takewhile(lambda job: job.started >= 0 or self._in_time(job, now), newest_first)
        return [job for job in (*young, *on_servers) if job.started < 0 and self._in_time(job, now)]

    def add_to(self, reading: Reading, undecided: list[Job]) -> None:
        station = self.station
        for key, own in self.levels.items():
            level = station.level if key is None else station.by_class[key].level
            times = [job.arrived for job in undecided if key in (None, job.job_class)]
            part = reading if key is None else reading.classes[key]
            part.ratios["service_level"] = own.ratio(level, times, station.kernel.now)


class Leaving:
    """What becomes of a job as it leaves: its new class, and the units that it gives back."""

    def __init__(self, station: Facility) -> None:
        self.station = station
        self.chosen: dict[Job, str] = {}  # for jobs that are held after their service

    def new_class(self, job: Job) -> str:
        """The class that the job will leave with. It is drawn only once."""
        if job not in self.chosen:
            shares = self.station.spec.new_classes(job.job_class)
            certain = not shares or shares[0][1] == 1
            chance = 0.0 if certain else self.station.stream("becomes", UNIT_UNIFORM).draw()
            self.chosen[job] = job.job_class
            for name, share in shares:
                if (chance := chance - share) < 0:
                    self.chosen[job] = name
                    break
        return self.chosen[job]

    def apply(self, job: Job) -> None:
        new, station = self.new_class(job), self.station
        del self.chosen[job]
        if new != job.job_class:
            job.job_class = new
            station.report("became", job)
        if job.kept is not None and station.spec.frees:
            job.kept.give_back(job, station.spec.frees)
