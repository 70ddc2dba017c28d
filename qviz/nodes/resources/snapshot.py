"""A staffed station's state, as a snapshot for its figure and as facts for the inspector."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

from qviz.model.snapshots import (
    MOST_SERVERS,
    MOST_WAITING,
    Fact,
    QueueSnapshot,
    StationSnapshot,
    WaitCause,
)
from qviz.model.values.display import duration, number
from qviz.nodes.snapshot import MOST_FACTS, job_snapshot, job_text
from qviz.nodes.station.snapshot import station_facts, station_snapshot, station_wait_cause

if TYPE_CHECKING:
    from qviz.nodes.resources.staffed_station import StaffedStation


def staffed_snapshot(node: StaffedStation) -> StationSnapshot:
    snapshot, servers, now = station_snapshot(node), node.servers, node.kernel.now
    serving, changeovers, batches = {}, {}, {}
    for server, task in servers.tasks.items():
        if server >= MOST_SERVERS:
            continue
        job, *others = node.on_server(task.job)
        done = 1.0 if task.finished else 1 - servers.work_left(task) / (job.service or 1.0)
        if server not in servers.held:
            serving[server] = job_snapshot(job, done, now)
        if task.changeover:
            left = task.changeover_left + servers.time_left(server)
            changeovers[server] = 1 - left / task.changeover
        if node.spec.batch:
            first = [job_snapshot(each, done) for each in others[:MOST_WAITING]]
            batches[server] = QueueSnapshot(len(others), first)
    snapshot.serving, snapshot.changeovers, snapshot.batches = serving, changeovers, batches
    repairs = servers.failures.progress(MOST_SERVERS) if servers.failures else {}
    snapshot.repairs = {
        at: done for at, done in repairs.items() if at < servers.count or at in servers.tasks
    }
    snapshot.speed = 1.0 if isinstance(servers.speeds, tuple) else servers.speeds
    snapshot.lacking = node.claims.lacking() if node.claims else []
    return snapshot


def staffed_facts(node: StaffedStation) -> Iterator[Fact]:
    return station_facts(node, _work_facts(node))


def _work_facts(node: StaffedStation) -> Iterator[Fact]:
    servers = node.servers
    if node.claims and (lacking := node.claims.lacking()):
        yield "Waiting for", " and ".join(lacking)
    if node.spec.batch and node.line.jobs.length and servers.has_free() and not node.next_job():
        yield "Waiting for", f"a batch of {node.spec.batch.min:,}"
    yield from servers.failures.facts() if servers.failures else ()
    for server, task in islice(sorted(servers.tasks.items()), MOST_FACTS):
        job, *others = node.on_server(task.job)
        if server in servers.held:
            continue
        if task.changeover:
            state = (
                f"{duration(task.changeover_left + servers.time_left(server))} of changeover left"
            )
        else:
            left = 0.0 if task.finished else servers.work_left(task)
            state = f"{duration(left)} of {duration(job.service)} left"
            state += f", at a speed of {number(task.speed, trim=True)}" * (task.speed != 1)
        state += f", with {len(others):,} more" * bool(others) + ", stopped" * task.suspended
        yield f"Server {server + 1}", job_text(job, state)


def staffed_wait_cause(node: StaffedStation) -> WaitCause:
    servers, claims = node.servers, node.claims
    if servers.has_free() and node.spec.batch and node.next_job() is None:
        return WaitCause("batch")
    if servers.has_free() and claims and (lacking := claims.lacking()):
        pool = min((each for each in claims.pools() if each.name in lacking), key=lambda p: p.size)
        holders = [job.number for job in (*pool.users, *pool.keepers)]
        return WaitCause("pool" if pool.size else "pool off duty", pool.name, holders)
    down = servers.failures.down if servers.failures else {}
    if servers.count and sum(at < servers.count for at in down) >= servers.count:
        return WaitCause("repair")
    if (cause := station_wait_cause(node)).kind != "behind":
        return cause
    jobs = (job for task in servers.tasks.values() for job in node.on_server(task.job))
    return WaitCause("behind", jobs=[job.number for job in jobs])
