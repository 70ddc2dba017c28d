"""What the inspector says of a node, a mobile or a visit, as pairs of a label and a value."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from qviz.model.values.display import amount, counted, duration, number
from qviz.model.values.units import LENGTH, SPEED
from qviz.nodes.base import ModelNode
from qviz.nodes.cellular.network import Cell, Cellular
from qviz.simulation.narration.visits import Visit

Fact = tuple[str, str]
_MOST_JOBS, _MOST_AHEAD = 40, 8
_OUTCOMES = {"balked": "would not join", "abandoned": "gave up", "handoff": "was handed off"}


def node_facts(node: ModelNode) -> Iterator[Fact]:
    match node:
        case Cellular():
            yield "Mobiles", f"{len(node.movement.fleet.slots()):,}"
            yield "Calls in progress", f"{len(node.calls):,}"
            yield "Cells", f"{len(node.cells)}, of radius {amount(node.spec.grid.radius, LENGTH)}"
        case Cell():
            yield from _cell_facts(node)
        case _:
            yield from node.facts()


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
