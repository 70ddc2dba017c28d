"""What the snapshots and the facts of all nodes that hold jobs have in common."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from qviz.kernel.event import Event
from qviz.kernel.job import Job
from qviz.model.snapshots import MOST_WAITING, Fact, JobSnapshot, QueueSnapshot
from qviz.model.values.display import amount, duration
from qviz.model.values.units import SIZE

MOST_FACTS = 40
"""How many rows of one kind, such as waiting jobs, the inspector is given."""


def job_snapshot(job: Job, done: float, now: float | None = None) -> JobSnapshot:
    """A job with a share of its service `done`. Given the time, it also says how long it waited."""
    waited = 0.0 if now is None else max(now - job.arrived - done * job.service, 0.0)
    return JobSnapshot(job.number, job.job_class, job.service, done, waited)


def queue_snapshot(jobs: Iterable[Job], length: int, now: float) -> QueueSnapshot:
    """A queue of `length` jobs. Only the first few of `jobs` are read."""
    first = [
        job_snapshot(job, _share_done(job, job.remaining) if job.started >= 0 else 0.0, now)
        for job in islice(jobs, MOST_WAITING)
    ]
    return QueueSnapshot(length, first)


def served_snapshot(event: Event, now: float) -> JobSnapshot:
    """The job whose turn on a server `event` will end."""
    job = event.job
    assert job is not None
    left = event.time - now + job.remaining
    return job_snapshot(job, _share_done(job, left) if job.service else 1.0, now)


def _share_done(job: Job, left: float) -> float:
    return 1 - left / job.service if job.service else 0.0


def job_text(job: Job, state: str) -> str:
    """A job's number, class and size, followed by `state`."""
    size = f", {amount(job.size, SIZE)}" if job.size else ""
    return f"#{job.number} ({job.job_class}{size}), {state}" + f", keeps {job.kept}" * bool(
        job.kept
    )


def waiting_facts(jobs: Iterable[Job], now: float) -> Iterator[Fact]:
    """A row for each of the first jobs in a queue."""
    for position, job in enumerate(islice(jobs, MOST_FACTS), 1):
        stay = f"here for {duration(now - job.arrived)}, needs {duration(job.service)}"
        yield f"Waiting {position}", job_text(job, stay)
