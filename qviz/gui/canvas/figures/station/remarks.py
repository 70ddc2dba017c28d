"""Sentences that say why a queue is long: one long job, or a burst of arrivals."""

from __future__ import annotations

import numpy as np

from qviz.gui.canvas.figures.figure import NodeToDraw
from qviz.model.network.traffic import sources
from qviz.model.schema import SinkSpec
from qviz.model.snapshots import StationSnapshot
from qviz.model.values.display import counted, duration, number

Remark = tuple[int, str]
"""The job to point at, and what to say."""

_LONG = 2.5  # times the mean, for a job to be remarked on
_BURST, _DENSE = 5, 2.0  # at least so many jobs, at so many times the mean rate


def long_job(subject: NodeToDraw, snapshot: StationSnapshot, mean: float) -> Remark | None:
    job, behind = snapshot.serving.get(0), snapshot.waiting.length
    if not (job and behind > 1 and job.service >= _LONG * mean):
        return None
    noun, at = subject.model.noun, f" at {subject.title}" * subject.compact
    return job.number, (
        f"{noun[:1].upper()}{noun[1:]} {job.number} needs {duration(job.service)}{at}, "
        f"{number(job.service / mean, 2, trim=True)} times the mean. "
        f"{behind:,} are stuck behind it."
    )


def stalled(subject: NodeToDraw, snapshot: StationSnapshot) -> Remark | None:
    """Says why jobs are waiting though nothing is being served, if the servers are the cause."""
    waiting = snapshot.waiting
    if waiting.length < 2 or snapshot.working > len(snapshot.repairs):
        return None
    jobs = f"{counted(waiting.length, subject.model.noun)} are waiting"
    if not snapshot.on_duty:
        return waiting.first[0].number, f"Nobody is on duty at {subject.title}, and {jobs}."
    if sum(server < snapshot.on_duty for server in snapshot.repairs) >= snapshot.on_duty:
        return waiting.first[0].number, f"Work has stopped at {subject.title} for a repair: {jobs}."
    return None


def direct_rate(subject: NodeToDraw) -> float:
    """The rate of arrivals, if they all come straight from the sources and only once; else 0."""
    nodes, makers = subject.model.nodes, sources(subject.model.nodes)
    others = (spec for name, spec in nodes.items() if name != subject.name and name not in makers)
    direct = all(
        list(source.to) == [(subject.name, 1)] and source.rate for source in makers.values()
    )
    again = subject.name in (target for _, target in subject.spec.links())
    if again or not direct or not all(isinstance(spec, SinkSpec) for spec in others):
        return 0.0
    late = subject.spec.initial or subject.spec.processing  # their waits do not date an arrival
    return (
        0.0
        if late or subject.model.timetable.varying
        else sum(source.rate or 0.0 for source in makers.values())
    )


def burst(subject: NodeToDraw, snapshot: StationSnapshot, rate: float) -> Remark | None:
    """The run of waiting jobs that came most densely, if that is well above the mean `rate`."""
    jobs = sorted(snapshot.waiting.first, key=lambda job: (-job.waited, job.number))
    if not rate or len(jobs) < _BURST:
        return None
    leads = np.array([index + _DENSE * rate * job.waited for index, job in enumerate(jobs)])
    last = int((leads - np.minimum.accumulate(leads)).argmax())
    first = int(leads[: last + 1].argmin())
    gaps, span = last - first, jobs[first].waited - jobs[last].waited
    if gaps + 1 < _BURST:
        return None
    came = f"A burst: {counted(gaps + 1, subject.model.noun)} came"
    usual = f"At the mean rate, that takes {duration(gaps / rate, 2)}."
    when = f"within {duration(span, 2)}" if span > 1e-9 / rate else "at once"
    return jobs[first].number, f"{came} {when}. {usual}"
