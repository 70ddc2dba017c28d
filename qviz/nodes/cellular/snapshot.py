"""A cellular network's state, as a snapshot for its figure and as facts for the inspector."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from qviz.model.snapshots import CellularSnapshot, Fact
from qviz.model.values.display import amount, duration, number
from qviz.model.values.units import LENGTH, SPEED
from qviz.nodes.snapshot import MOST_FACTS

if TYPE_CHECKING:
    from qviz.nodes.cellular.network import Cell, Cellular

_MOST_TRAIL_POINTS = 9000


def cellular_snapshot(network: Cellular) -> CellularSnapshot:
    fleet, now = network.movement.fleet, network.kernel.now
    slots = fleet.slots()
    return CellularSnapshot(
        present=len(network.calls),
        blocked=network.tallies["blocked"],
        now=now,
        busy=[cell.busy for cell in network.cells],
        incidents=list(network.incidents),
        totals=dict(network.tallies),
        numbers=fleet.number[slots],
        cells=fleet.cell[slots],
        calls=fleet.call[slots],
        positions=fleet.positions(slots, now),
        headings=fleet.heading[slots] + math.pi * (fleet.speed[slots] < 0),
        trails=fleet.trail[slots, : _MOST_TRAIL_POINTS // max(len(slots), 1)],
    )


def cellular_facts(network: Cellular) -> Iterator[Fact]:
    yield "Mobiles", f"{len(network.movement.fleet.slots()):,}"
    yield "Calls in progress", f"{len(network.calls):,}"
    yield "Cells", f"{len(network.cells)}, of radius {amount(network.spec.grid.radius, LENGTH)}"


def cell_facts(cell: Cell) -> Iterator[Fact]:
    network, spec = cell.network, cell.network.spec
    fleet = network.movement.fleet
    limit = f" of {spec.channels:,}" if spec.channels < math.inf else ""
    guard = f", {spec.guard} kept for handoffs" if spec.guard else ""
    yield "Channels busy", f"{cell.busy:,}{limit}{guard}"
    here = np.flatnonzero(fleet.active & (fleet.cell == cell.number)).tolist()
    yield "Mobiles here", f"{len(here):,}"
    for slot in islice((slot for slot in here if slot in network.calls), MOST_FACTS):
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
