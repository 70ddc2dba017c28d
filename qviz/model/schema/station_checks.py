"""Refuses, by name, each combination of a station's keys that has no meaning."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from qviz.model.errors import ModelError
from qviz.model.schema.pool import MAX_POOLS_AT_A_STATION

if TYPE_CHECKING:
    from qviz.model.schema.station import StationSpec

SHARING = ("ps", "gps")
ONE_SERVER = ("gps", "fq", "wfq", "tdm")
PREEMPTING = ("preemptive", "lifo-preemptive", "srpt")
INTERRUPTING = (*PREEMPTING, "rr", "tdm")
MAX_FAILING_SERVERS = 10_000

_SLICED = ("rr", "tdm")
_WEIGHTED = ("gps", "wfq", "tdm", "accumulating")
_NOT_WHEN_SHARED = {
    "needs": "no job waits for a pool",
    "takes": "no job waits for a pool",
    "batch": "there are no batches",
    "changeover": "there is no changeover between them",
    "target": "there is no wait before service to hold to a target",
}


def check_station(spec: StationSpec) -> None:
    _check_queue(spec)
    _check_servers(spec)
    _check_discipline(spec)


def _check_queue(spec: StationSpec) -> None:
    order = spec.discipline
    if spec.service and spec.rate:
        raise ModelError("give 'service' or 'rate', not both", ("rate",))
    if spec.capacity < spec.servers < math.inf:
        raise ModelError(
            f"capacity counts the jobs in service too, so with {spec.servers} servers it must "
            f"be at least {spec.servers}, not {spec.capacity}",
            ("capacity",),
        )
    if spec.initial_count > spec.capacity:
        raise ModelError(f"the capacity is only {spec.capacity}", ("initial",))
    if order in _SLICED and not spec.quantum:
        raise ModelError(f"{order!r} needs a 'quantum'", ("discipline",))
    for key, users in (("quantum", _SLICED), ("weights", _WEIGHTED)):
        if getattr(spec, key) and order not in users:
            cause = f"{order!r} takes no {key}; the disciplines that do are {', '.join(users)}"
            raise ModelError(cause, (key,))
    if order in ONE_SERVER and spec.servers > 1:
        raise ModelError(f"{order!r} has one server", ("servers",))
    for key in ("buffer", "patience"):
        if getattr(spec, key) is not None and order in SHARING:
            cause = f"under {order!r} jobs share the server, so there is no {key}"
            raise ModelError(cause, (key,))
    if spec.monitor and not spec.monitor.mean:
        raise ModelError("the gap must be above 0", ("monitor",))
    if spec.processing and spec.holds:
        cause = "a sender cannot hold a job that is already being processed"
        raise ModelError(f'{cause}; drop when_full = "hold"', ("processing",))
    if spec.displaces and spec.buffer is not None:
        cause = "displace pushes out one job for one, so it goes with 'capacity', not with 'buffer'"
        raise ModelError(cause, ("when_full",))


def _check_servers(spec: StationSpec) -> None:
    if isinstance(spec.speed, tuple) and spec.servers > len(spec.speed):
        cause = f"there are {spec.servers:,} servers but {len(spec.speed):,} speeds"
        raise ModelError(cause, ("speed",))
    if spec.failures and spec.servers > MAX_FAILING_SERVERS:
        limit = "a number" if spec.servers == math.inf else f"at most {MAX_FAILING_SERVERS:,}"
        raise ModelError(
            f"each server fails by itself, so 'servers' must be {limit}", ("failures",)
        )
    if (spec.needs or spec.takes) and len(spec.units) > MAX_POOLS_AT_A_STATION:
        raise ModelError(f"a station may use at most {MAX_POOLS_AT_A_STATION} pools")
    if (batch := spec.batch) is None:
        return
    if spec.takes:
        cause = "a batch shares the units that it needs, so none of its jobs can keep them"
        raise ModelError(f"{cause}; use 'takes' at a station with no 'batch'", ("takes",))
    if batch.timeout is None and batch.min > spec.capacity > 0:
        cause = f"a batch needs {batch.min:,} jobs, but the capacity is only {spec.capacity:,}"
        raise ModelError(cause, ("batch",))


def _check_discipline(spec: StationSpec) -> None:
    order = spec.discipline
    if order in SHARING:
        shared = f"under {order!r} jobs share the servers, so"
        for key, why in _NOT_WHEN_SHARED.items():
            if getattr(spec, key) is not None:
                raise ModelError(f"{shared} {why}", (key,))
        if isinstance(spec.speed, tuple):
            raise ModelError(f"{shared} they have one speed, and not a list", ("speed",))
        if spec.at_shift_end != "finish":
            cause = f"{shared} no job has a server that could go off duty"
            raise ModelError(cause, ("at_shift_end",))
    if spec.batch and order in INTERRUPTING:
        cause = f"{order!r} interrupts one job at a time, and a batch is served as a whole"
        raise ModelError(cause, ("batch",))
    for key in ("needs", "takes", "changeover") if order == "tdm" else ():
        if getattr(spec, key) is not None:
            raise ModelError(
                f"a slot under 'tdm' begins on time, so it cannot wait for {key!r}", (key,)
            )
    heeded = order in ("priority", "preemptive") or spec.displaces or spec.needs or spec.takes
    if spec.priorities and not heeded:
        cause = f"{order!r} takes no notice of priorities"
        raise ModelError(f'{cause}; set discipline = "priority" or "preemptive"', ("priorities",))
