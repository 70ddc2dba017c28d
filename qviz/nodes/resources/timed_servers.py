"""Servers whose work takes more or less time than the job's service time, or stops part-way."""

from __future__ import annotations

from bisect import insort
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from qviz.kernel.event import CHANGEOVER, DEPARTURE, SLICE
from qviz.kernel.job import Job
from qviz.kernel.node import Node
from qviz.kernel.streams import Stream
from qviz.nodes.resources.failures import Failures
from qviz.nodes.station.servers import OVERRUN, Servers


@dataclass(eq=False, slots=True)
class Task:
    """A job on a server. What is left of it does not count what its pending event covers."""

    job: Job
    changeover: float = 0.0  # its whole length; 0 once it is over
    changeover_left: float = 0.0
    turn_left: float = inf  # seconds, until the discipline takes the server back
    speed: float = 1.0
    suspended: bool = False  # its server has failed
    finished: bool = False  # and so is only waiting to leave


class TimedServers(Servers):
    """Like servers that may have a speed and changeovers. When fewer are wanted, any may go."""

    def __init__(self, node: Node) -> None:
        super().__init__(node)
        self.tasks: dict[int, Task] = {}  # by server
        self.speeds: float | tuple[float, ...] = 1.0
        self.changeovers: Stream | None = None
        self.last_class: dict[int, str] = {}  # by server
        self.failures: Failures | None = None

    @property
    def on_duty(self) -> float:
        """How many are at work, counting those in overtime."""
        return max(self.count, self.busy)

    def has(self, job: Job) -> bool:
        return job.server in self.tasks and self.tasks[job.server].job is job

    def acquire(self, job: Job) -> None:
        self._pick(job)
        self.tasks[job.server] = task = Task(job)
        if self.changeovers and self.last_class.get(job.server, job.job_class) != job.job_class:
            task.changeover = task.changeover_left = self.changeovers.draw()

    def _pick(self, job: Job) -> None:
        super().acquire(job)

    def release(self, job: Job) -> None:
        self._stop_wear(job.server)
        del self.tasks[job.server]
        self._free(job)

    def _free(self, job: Job) -> None:
        super().release(job)

    def _stop_wear(self, server: int) -> None:
        if self.failures is not None:
            self.failures.rest(server)

    def run(self, job: Job, limit: float) -> None:
        self.tasks[job.server].turn_left = limit
        self.last_class[job.server] = job.job_class
        self.go_on(job.server)

    def go_on(self, server: int) -> None:
        """Schedules the end of the server's changeover, or of its work or its turn."""
        task = self.tasks[server]
        job = task.job
        if task.changeover:
            delay, kind, task.changeover_left = task.changeover_left, CHANGEOVER, 0.0
        else:
            task.speed = self.speeds[server] if isinstance(self.speeds, tuple) else self.speeds
            delay, kind = job.remaining / task.speed, DEPARTURE
            if delay > task.turn_left * OVERRUN:
                delay, kind = task.turn_left, SLICE
            job.remaining = 0.0 if kind == DEPARTURE else job.remaining - delay * task.speed
            task.turn_left = max(task.turn_left - delay, 0.0)
            job.worked += delay
            if self.failures is not None:
                self.failures.wear(server)
        self.serving[server] = self.node.kernel.schedule(delay, kind, self.node, job)

    def time_left(self, server: int) -> float:
        """The seconds until the server's pending event."""
        event = self.serving[server]
        return self.work_until(event) if event is not None and event.pending else 0.0

    def work_left(self, task: Task) -> float:
        """The service that its job still needs, at a speed of 1."""
        job = task.job
        if job.started < 0:
            return job.service
        return job.remaining + (0 if task.changeover else self.time_left(job.server) * task.speed)

    def pause(self, server: int) -> None:
        """Withdraws the server's pending event, and adds back what that would have covered."""
        task, event, left = self.tasks[server], self.serving[server], self.time_left(server)
        if task.changeover:
            task.changeover_left += left
        else:
            task.job.remaining += left * task.speed
            task.job.worked -= left
            task.turn_left += left
        if event is not None:
            self.node.kernel.cancel(event)
        self.serving[server] = None

    def interrupt(self, job: Job) -> None:
        self.pause(job.server)
        self.release(job)

    def hold(self, job: Job, target: int) -> None:
        super().hold(job, target)
        self._stop_wear(job.server)

    def hand_over(self, job: Job, following: Job) -> None:
        """Gives a server to the next job of its finished batch, which leaves at once."""
        following.server = server = job.server
        self.tasks[server] = Task(following, finished=True)
        self.serving[server] = self.node.kernel.schedule(0.0, DEPARTURE, self.node, following)

    def set_speeds(self, speeds: float | tuple[float, ...]) -> None:
        """Changes the speeds, for the jobs in service too."""
        if speeds == self.speeds:
            return
        self.speeds = speeds
        for task in [task for task in self.unfinished() if not (task.suspended or task.changeover)]:
            if (event := self.serving[task.job.server]) is not None and event.pending:
                self.pause(task.job.server)
                self.go_on(task.job.server)

    def is_ending(self, task: Task) -> bool:
        """Whether its job has finished, or does so at this very instant."""
        event = self.serving[task.job.server]
        return task.finished or bool(
            event and event.kind == DEPARTURE and event.time <= self.node.kernel.now
        )

    def unfinished(self) -> Iterator[Task]:
        return (task for task in self.tasks.values() if not self.is_ending(task))

    def stays(self, task: Task) -> bool:
        """Whether its server is sure to stay on duty."""
        return True

    def surplus(self) -> tuple[list[Task], int]:
        """The tasks whose servers could be sent off duty, and how many of them must be."""
        tasks = list(self.unfinished())
        return tasks, int(max(len(tasks) - self.count, 0))


class NumberedServers(TimedServers):
    """Servers that differ, in speed or in when they fail. Those on duty have the lowest numbers."""

    def __init__(self, node: Node) -> None:
        super().__init__(node)
        self.overtime = 0

    def resize(self, count: float) -> None:
        self.count = count
        self.serving += [None] * (int(count) - len(self.serving))
        down = self.failures.down if self.failures else {}
        self.idle = [at for at in range(int(count)) if at not in self.tasks and at not in down]
        self.overtime = sum(at >= count for at in self.tasks)

    @property
    def on_duty(self) -> float:
        return self.count + self.overtime

    @property
    def in_overtime(self) -> bool:
        return self.overtime > 0

    def has_free(self) -> bool:
        return bool(self.idle)

    def off_duty(self, shown: int) -> set[int]:
        return set(range(int(self.count), shown))

    def _pick(self, job: Job) -> None:
        job.server = self.idle.pop(0)
        self.busy += 1

    def _free(self, job: Job) -> None:
        self.serving[job.server] = None
        self.busy -= 1
        self.overtime -= job.server >= self.count
        self.offer(job.server)

    def offer(self, server: int) -> None:
        """Makes a server free, unless it is off duty, has a job or is under repair."""
        down = self.failures is not None and server in self.failures.down
        if server < self.count and server not in self.tasks and not down:
            insort(self.idle, server)

    def stays(self, task: Task) -> bool:
        return task.job.server < self.count

    def surplus(self) -> tuple[list[Task], int]:
        tasks = [task for task in self.unfinished() if not self.stays(task)]
        return tasks, len(tasks)
