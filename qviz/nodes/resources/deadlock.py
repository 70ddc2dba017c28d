"""Finds jobs that keep units of pools, and wait only for each other to give them back."""

from __future__ import annotations

import math
from collections import Counter
from typing import TYPE_CHECKING, NamedTuple, cast

from qviz.kernel.event import CHANGE
from qviz.kernel.faults import RunStopped
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.nodes.resources.pool import Pool
from qviz.nodes.station.station import Station

if TYPE_CHECKING:
    from qviz.nodes.resources.claims import Claims


class Stall(NamedTuple):
    """A station at which nothing is under way, with what its jobs wait for."""

    wants: list[tuple[Pool, int]]  # of its next job; it is stuck if any one cannot be had
    full: list[Station]  # for which it holds finished jobs; it is stuck only if all are


def _stall_at(station: Station) -> Stall | None:
    servers, nodes = station.servers, station.kernel.nodes
    if servers.working or station.timers or not station.present:
        return None
    if station.displacement and (station.spec.capacity < math.inf or "capacity" in station.varies):
        return None  # an arrival may yet push out a job that keeps units
    full = [cast("Station", nodes[index]) for _, index in servers.held.values()]
    if any(
        "capacity" in each.varies or (each.blocked_jobs and each.blocked_jobs.opening)
        for each in full
    ):
        return None
    first = next(station.line.in_order(), None)
    claims = cast("Claims | None", getattr(station, "claims", None))
    if first is None or (servers.held and not station.may_start_more()):
        return Stall([], full)
    if claims is None:
        return None
    wants = claims.needs if claims.begun else claims.both
    pairs = list(zip(claims.pools(wants), (units for _, units in wants), strict=True))
    return Stall(pairs, full) if pairs else None


def _is_at(job: Job, station: Station) -> bool:
    slots, held = station.line.jobs.slots, station.servers.held.get(job.server)
    waiting = job.position < len(slots) and slots[job.position] is job
    return waiting or (held is not None and held[0] is job)


def check_pools(start: Station, stations: list[int]) -> None:
    """Stops the run if `start` is one of some `stations` that can only wait for each other."""
    kernel = start.kernel
    if (first := _stall_at(start)) is None or not (
        first.full or any(units > pool.most - pool.kept for pool, units in first.wants)
    ):
        return
    every = (cast("Station", kernel.nodes[index]) for index in stations)
    stuck = {each: stall for each in every if (stall := _stall_at(each)) is not None}
    kept = {
        pool: _kept_at(pool, list(stuck))
        for pool in {pool for stall in stuck.values() for pool, _ in stall.wants}
    }

    def awaited(stall: Stall) -> Pool | None:
        for pool, units in stall.wants:
            if pool.most >= units > pool.most - sum(kept[pool][each] for each in stuck):
                return pool
        return None

    while moving := [
        each
        for each, stall in stuck.items()
        if (stall.wants and not awaited(stall)) or any(other not in stuck for other in stall.full)
    ]:
        for each in moving:
            del stuck[each]
    if start in stuck and not _change_is_planned(kernel):
        raise _deadlock(start, {each: (awaited(s), s.full) for each, s in stuck.items()}, kept)


def _kept_at(pool: Pool, stations: list[Station]) -> Counter[Station]:
    kept: Counter[Station] = Counter()
    for job, (units, _) in pool.keepers.items():
        if station := next((each for each in stations if _is_at(job, each)), None):
            kept[station] += units
    return kept


def _change_is_planned(kernel: Kernel) -> bool:
    return any(event.pending and event.kind == CHANGE for event in kernel.events)


def _deadlock(
    start: Station,
    waits: dict[Station, tuple[Pool | None, list[Station]]],
    kept: dict[Pool, Counter[Station]],
) -> RunStopped:
    path, steps = [start], []
    while path[-1] not in path[:-1]:
        pool, full = waits[path[-1]]
        other = next(each for each in kept[pool] if each in waits) if pool else full[0]
        what = f"{pool.name}, kept by jobs at" if pool else "room at"
        steps.append((f"{path[-1].name} waits for {what} {other.name}", pool))
        path.append(other)
    first = path.index(path[-1])
    pools = [pool.name for _, pool in steps[first:] if pool]
    return RunStopped(
        f"deadlock at {start.kernel.now:.10g} s: {'; '.join(text for text, _ in steps[first:])}. "
        "Add units, take them all at one station, or free one pool before taking another",
        (*(each.name for each in path[first:-1]), *dict.fromkeys(pools)),
    )
