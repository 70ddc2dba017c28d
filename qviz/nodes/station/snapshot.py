"""A station's state: as a snapshot for its figure, as facts, and as the cause of a wait."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import TYPE_CHECKING

from qviz.kernel.job import Job
from qviz.model.snapshots import (
    MOST_DELAYED,
    MOST_LANES,
    MOST_SERVERS,
    MOST_WAITING,
    Fact,
    FrameSnapshot,
    JobSnapshot,
    QueueSnapshot,
    StationSnapshot,
    WaitCause,
)
from qviz.model.values.display import duration
from qviz.nodes.snapshot import (
    MOST_FACTS,
    job_snapshot,
    job_text,
    queue_snapshot,
    served_snapshot,
    waiting_facts,
)
from qviz.nodes.station.fair_queueing import FairQueue
from qviz.nodes.station.queues import ClassQueues
from qviz.nodes.station.tdm import BySlot
from qviz.stats.level import busy_time

if TYPE_CHECKING:
    from qviz.nodes.station.facility import Facility
    from qviz.nodes.station.link import Delay
    from qviz.nodes.station.sharing import ProcessorSharing
    from qviz.nodes.station.station import Station


def _facility_snapshot(node: Facility) -> StationSnapshot:
    """The counts, and the parts that surround the queue and the servers."""
    sample = node.monitor.last_sample if node.monitor else None
    return StationSnapshot(
        present=node.present,
        departed=node.departed,
        blocked=node.blocked,
        abandoned=node.abandoned,
        lost=node.errors.lost if node.errors else 0,
        busy=node.busy,
        working=node.busy,
        processing=_delayed(node.processing),
        propagating=_delayed(node.propagation),
        last_sample=sample and (node.kernel.now - sample[0], sample[1]),
        red_average=node.admission.average,
        utilization=_utilization(node),
        on_duty=node.servers.count,
    )


def _utilization(node: Facility) -> float | None:
    """The share of the servers' time that was busy, for far less than the cost of a reading."""
    now, own = node.kernel.now, node.server_time
    if own is None:
        busy, duty = busy_time(node.level, now), (now - node.level.start) * node.servers.count
    else:
        busy, duty = busy_time(own.working or node.level, now), busy_time(own.on_duty, now)
    return min(busy / duty, 1.0) if 0 < duty < math.inf else None


def _service_level(node: Station) -> float | None:
    judged = node.gauges()["arrived"]() - len(node.undecided()) if node.target else 0
    return min(node.target.on_time / judged, 1.0) if node.target and judged > 0 else None


def station_snapshot(node: Station) -> StationSnapshot:
    snapshot, now, servers = _facility_snapshot(node), node.kernel.now, node.servers
    snapshot.waiting = queue_snapshot(node.line.in_order(), len(node.line.jobs), now)
    snapshot.waiting_bits, snapshot.working = node.bits, servers.working
    if isinstance(node.line, ClassQueues):
        snapshot.lanes = _lane_snapshots(node.line.lanes, now)
    if isinstance(line := node.line, FairQueue):
        heads = {name: next(iter(line.lanes[name]), None) for name in snapshot.lanes}
        snapshot.finish_tags = {name: line.tags[job] for name, job in heads.items() if job}
    events = dict(enumerate(servers.serving[:MOST_SERVERS]))
    snapshot.serving = {server: served_snapshot(e, now) for server, e in events.items() if e}
    held = servers.held
    snapshot.held = {each: job_snapshot(held[each][0], 1.0) for each in events if each in held}
    snapshot.service_level = _service_level(node)
    if node.server_time is not None:
        snapshot.off_duty = servers.off_duty(MOST_SERVERS)
    if isinstance(rule := node.preemption, BySlot):
        snapshot.frame = FrameSnapshot(rule.frame, now % rule.frame, rule.slots)
    return snapshot


def sharing_snapshot(node: ProcessorSharing) -> StationSnapshot:
    snapshot, lanes, shared = _facility_snapshot(node), node.lanes, len(node.active)
    now = node.kernel.now
    snapshot.waiting = queue_snapshot(
        chain.from_iterable(lanes.values()), node.present - shared, now
    )
    snapshot.lanes = _lane_snapshots(lanes, now)
    first = [job_snapshot(job, done, now) for job, done in islice(node.progress(), MOST_WAITING)]
    snapshot.numbered_servers = False
    snapshot.sharing = QueueSnapshot(shared, first)
    return snapshot


def _lane_snapshots(lanes: Mapping[str, Collection[Job]], now: float) -> dict[str, QueueSnapshot]:
    shown = lanes if len(lanes) <= MOST_LANES else {}
    return {job_class: queue_snapshot(jobs, len(jobs), now) for job_class, jobs in shown.items()}


def _delayed(delay: Delay | None) -> list[JobSnapshot]:
    if delay is None:
        return []
    return [
        job_snapshot(event.job, 1 - (event.time - delay.kernel.now) / whole if whole else 1.0)
        for event, whole in islice(delay.under_way.items(), MOST_DELAYED)
        if event.job is not None
    ]


def presence_fact(node: Facility) -> Fact:
    room = f" of {node.admission.capacity:,.0f}" if node.admission.capacity < math.inf else ""
    return "Present", f"{node.present:,}{room}, {node.busy:,} in service"


def duty_facts(node: Facility) -> Iterator[Fact]:
    if node.server_time is not None and (count := node.servers.count) < math.inf:
        overtime = max(node.duty - count, 0)
        yield "On duty", f"{count:,.0f}" + f", and {overtime:,.0f} in overtime" * (overtime > 0)


def _work_facts(node: Station) -> Iterator[Fact]:
    for event in islice(filter(None, node.servers.serving), MOST_FACTS):
        job = event.job
        assert job is not None
        left = event.time - node.kernel.now + job.remaining
        state = f"{duration(left)} of {duration(job.service)} left"
        yield f"Server {job.server + 1}", job_text(job, state)


def station_facts(node: Station, work: Iterable[Fact] | None = None) -> Iterator[Fact]:
    """`work` says what the servers are doing, if they are not of the plain kind."""
    now = node.kernel.now
    yield presence_fact(node)
    yield from duty_facts(node)
    yield from _work_facts(node) if work is None else work
    for server, (job, target) in islice(node.servers.held.items(), MOST_FACTS):
        yield f"Server {server + 1}", job_text(job, f"held for {node.kernel.nodes[target].name}")
    yield from waiting_facts(node.line.in_order(), now)


def sharing_facts(node: ProcessorSharing) -> Iterator[Fact]:
    yield presence_fact(node)
    yield from duty_facts(node)
    for job, done in islice(node.progress(), MOST_FACTS):
        yield "Sharing", job_text(job, f"{done:.0%} of {duration(job.service)} done")
    yield from waiting_facts(chain.from_iterable(node.lanes.values()), node.kernel.now)


def station_wait_cause(node: Station) -> WaitCause:
    servers = node.servers
    if not servers.count:
        return WaitCause("off duty")
    if servers.has_free() and not node.preemption.work_conserving:
        return WaitCause("slot")
    if servers.held and not servers.working:
        _, target = next(iter(servers.held.values()))
        return WaitCause("servers held", node.kernel.nodes[target].name)
    jobs = [event.job for event in servers.serving if event] + [j for j, _ in servers.held.values()]
    return WaitCause("behind", jobs=[job.number for job in jobs if job])
