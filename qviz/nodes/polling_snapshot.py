"""A polling system's state, as a snapshot for its figure and as facts for the inspector."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from qviz.kernel.event import POLL
from qviz.model.snapshots import Fact, RingSnapshot
from qviz.nodes.snapshot import queue_snapshot, served_snapshot, waiting_facts
from qviz.nodes.station.snapshot import presence_fact

if TYPE_CHECKING:
    from qviz.nodes.polling import PolledQueue, Polling


def ring_snapshot(ring: Polling) -> RingSnapshot:
    now, event = ring.kernel.now, ring.doing
    return RingSnapshot(
        present=ring.meter.present,
        departed=sum(queue.departed for queue in ring.queues),
        blocked=ring.blocked,
        queues=[queue_snapshot(queue.waiting, len(queue.waiting)) for queue in ring.queues],
        position=_server_position(ring),
        serving=served_snapshot(event, now) if event and event.pending and event.job else None,
        allowed=ring.allowed,
        visit_age=now - ring.visit_began,
    )


def _server_position(ring: Polling) -> float:
    ahead, left, whole = ring.at, 0.0, 0.0
    if ring.coasting is not None:
        _, ahead, left, whole = ring.coasted()
    elif ring.doing and ring.doing.pending and ring.doing.kind == POLL:
        left, whole = ring.doing.time - ring.kernel.now, ring.leg
    return ahead - (left / whole if whole else 0.0)


def ring_facts(ring: Polling) -> Iterator[Fact]:
    yield "Present", f"{ring.meter.present:,}"
    yield "Server", _server_text(ring)
    for queue in ring.queues:
        yield queue.name, f"{len(queue.waiting):,} waiting"


def _server_text(ring: Polling) -> str:
    if ring.coasting is not None:
        return f"moving to queue {ring.coasted()[1] + 1}; the ring is empty"
    if ring.parked:
        return f"waiting at queue {ring.at + 1}"
    if ring.doing and ring.doing.job:
        return f"serving number {ring.doing.job.number} at queue {ring.at + 1}"
    return f"moving to queue {ring.at + 1}"


def polled_queue_facts(queue: PolledQueue) -> Iterator[Fact]:
    yield presence_fact(queue)
    yield from waiting_facts(queue.waiting, queue.kernel.now)
