"""What the inspector says of a node, a mobile or a visit, as pairs of a label and a value."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable, Iterator
from heapq import nsmallest
from itertools import chain, islice

import numpy as np

from qviz.kernel.job import Job
from qviz.kernel.node import Node
from qviz.model.python import node as api
from qviz.model.values.display import amount, counted, duration, number
from qviz.model.values.units import LENGTH, SIZE, SPEED
from qviz.nodes.cellular.network import Cell, Cellular
from qviz.nodes.polling import PolledQueue, Polling
from qviz.nodes.python.copying import state_of
from qviz.nodes.python.host import PythonHost
from qviz.nodes.router import Router
from qviz.nodes.sink import Sink
from qviz.nodes.source import Source
from qviz.nodes.station.facility import Facility
from qviz.nodes.station.sharing import GeneralisedSharing, ProcessorSharing
from qviz.nodes.station.station import Station
from qviz.simulation.narration.visits import Visit

Fact = tuple[str, str]
_MOST_JOBS, _MOST_AHEAD = 40, 8
_OUTCOMES = {"balked": "would not join", "abandoned": "gave up", "handoff": "was handed off"}


def node_facts(node: Node) -> Iterator[Fact]:
    match node:
        case Source():
            yield "Made so far", f"{sum(copy.made for copy in node.copies):,}"
            due = [copy.next.time for copy in node.copies if copy.next and copy.next.pending]
            yield "Next event", f"in {duration(min(due) - node.kernel.now)}" if due else "none"
        case Sink():
            yield "Taken in", f"{node.absorbed:,}"
        case Router():
            for place, index in enumerate(node.targets):
                target = node.kernel.nodes[index]
                turn = ", next in turn" * (node.policy == "round-robin" and place == node.turn)
                yield f"To {target.name}", f"{target.backlog():,} present{turn}"
        case Polling():
            yield "Present", f"{node.meter.present:,}"
            yield "Server", _polling_server(node)
            yield from ((queue.name, f"{len(queue.waiting):,} waiting") for queue in node.queues)
        case Facility():
            yield from _facility_facts(node)
        case Cellular():
            yield "Mobiles", f"{len(node.movement.fleet.slots()):,}"
            yield "Calls in progress", f"{len(node.calls):,}"
            yield "Cells", f"{len(node.cells)}, of radius {amount(node.spec.grid.radius, LENGTH)}"
        case Cell():
            yield from _cell_facts(node)
        case PythonHost():
            yield from _python_facts(node)


def _python_facts(host: PythonHost) -> Iterator[Fact]:
    now = host.now()
    yield "Class", host.spec.code.name
    for name, value in islice(state_of(host.behaviour).items(), _MOST_JOBS):
        yield f"self.{name}", _BRIEF.repr(value)
    for timer in nsmallest(_MOST_JOBS, host.timers, key=lambda timer: timer.time):
        yield "Timer", f"{timer.name}, in {duration(timer.time - now)}"
    for place, job in enumerate(islice(host.held.values(), _MOST_JOBS), 1):
        yield f"Held {place}", job_text(job, f"here for {duration(now - job.arrived)}")


class _Brief(reprlib.Repr):
    def repr1(self, x: object, level: int) -> str:
        match x:
            case api.Job():
                return f"#{x.number}"
            case api.Timer():
                return f"{x.name}, set for {duration(x.time, 6)}"
            case float():
                return f"{x:.6g}"
        return super().repr1(x, level)


_BRIEF = _Brief()


def _polling_server(ring: Polling) -> str:
    if ring.coasting is not None:
        return f"moving to queue {ring.coasted()[1] + 1}; the ring is empty"
    if ring.parked:
        return f"waiting at queue {ring.at + 1}"
    job = ring.doing.job if ring.doing else None
    return (
        f"serving number {job.number} at queue {ring.at + 1}"
        if job
        else f"moving to queue {ring.at + 1}"
    )


def job_text(job: Job, state: str) -> str:
    size = f", {amount(job.size, SIZE)}" if job.size else ""
    return f"#{job.number} ({job.job_class}{size}), {state}"


def _facility_facts(node: Facility) -> Iterator[Fact]:
    now = node.kernel.now
    room = f" of {node.capacity:,.0f}" if node.capacity < math.inf else ""
    yield "Present", f"{node.present:,}{room}, {node.busy:,} in service"
    waiting: Iterable[Job] = ()
    if isinstance(node, Station):
        waiting = node.line.in_order()
        for event in islice(filter(None, node.serving), _MOST_JOBS):
            assert event.job is not None
            left = duration(event.time - now + event.job.remaining)
            yield (
                f"Server {event.job.server + 1}",
                job_text(event.job, f"{left} of {duration(event.job.service)} left"),
            )
        for server, (job, target) in islice(node.held.items(), _MOST_JOBS):
            yield (
                f"Server {server + 1}",
                job_text(job, f"held for {node.kernel.nodes[target].name}"),
            )
    elif isinstance(node, ProcessorSharing):
        waiting = (
            chain.from_iterable(node.lanes.values()) if isinstance(node, GeneralisedSharing) else ()
        )
        for job, done in islice(node.progress(), _MOST_JOBS):
            yield "Sharing", job_text(job, f"{done:.0%} of {duration(job.service)} done")
    elif isinstance(node, PolledQueue):
        waiting = node.waiting
    for place, job in enumerate(islice(waiting, _MOST_JOBS), 1):
        stay = f"here for {duration(now - job.arrived)}, needs {duration(job.service)}"
        yield f"Waiting {place}", job_text(job, stay)


def _cell_facts(cell: Cell) -> Iterator[Fact]:
    network, spec = cell.network, cell.network.spec
    fleet = network.movement.fleet
    limit = f" of {spec.channels:,}" if spec.channels < math.inf else ""
    yield (
        "Channels busy",
        f"{cell.busy:,}{limit}" + f", {spec.guard} kept for handoffs" * bool(spec.guard),
    )
    here = np.flatnonzero(fleet.active & (fleet.cell == cell.number)).tolist()
    yield "Mobiles here", f"{len(here):,}"
    for slot in islice((slot for slot in here if slot in network.calls), _MOST_JOBS):
        yield f"Mobile {network.movement.name_of(slot)}", _call_text(network, slot)


def _call_text(network: Cellular, slot: int) -> str:
    now = network.kernel.now
    if call := network.calls.get(slot):
        return f"in call #{call.job.number}, with {duration(call.end.time - now)} to go"
    dials = network.next_calls.get(slot)
    return f"idle; dials in {duration(dials.time - now)}" if dials else "idle"


def mobile_facts(network: Cellular, mobile: int) -> Iterator[Fact]:
    fleet = network.movement.fleet
    slot = fleet.slot_of(mobile)
    if slot is None:
        yield "Mobile", "not in the field at this moment"
        return
    x, y = fleet.position(slot, network.kernel.now)
    yield "Mobile", network.movement.name_of(slot)
    yield "Cell", network.cells[fleet.cell[slot]].name
    yield "Position", f"{x:,.0f} m east, {y:,.0f} m north"
    yield "Speed", amount(float(fleet.speed[slot]), SPEED)
    yield "Heading", f"{number(math.degrees(fleet.heading[slot]) % 360)}° anticlockwise from east"
    yield "Call", _call_text(network, slot)


def visit_text(visit: Visit, now: float) -> str:
    end = now if visit.left is None else visit.left
    waited = (end if visit.started is None else visit.started) - visit.arrived
    parts = []
    if waited or visit.behind:
        ahead = ", ".join(f"#{job}" for job in visit.behind[:_MOST_AHEAD])
        more = f" and {len(visit.behind) - _MOST_AHEAD:,} more" * (len(visit.behind) > _MOST_AHEAD)
        verb = "has waited" if visit.started is None and visit.left is None else "waited"
        parts.append(f"{verb} {duration(waited)}" + f" behind {ahead}{more}" * bool(ahead))
    if visit.started is not None:
        stay = (
            duration(end - visit.started) + " more" * bool(parts) + " so far" * (visit.left is None)
        )
        parts.append(f"stayed {stay}" if parts else f"started at once, and stayed {stay}")
    if visit.interruptions:
        parts.append(f"was interrupted {counted(visit.interruptions, 'time')}")
    if visit.outcome not in ("", "served"):
        parts.append(_OUTCOMES.get(visit.outcome, f"was {visit.outcome}"))
    return "; ".join(parts) or "has just joined the queue"
