"""What `qviz run --break` reports of the event at which it stopped."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from qviz.cli.tables import console, plain, table
from qviz.model.values.time_of_day import TimeOfDay
from qviz.simulation.simulation import Simulation, world_of

_MOST_PENDING = 20


def describe_stop(simulation: Simulation, condition: str) -> dict[str, Any]:
    """The event at which the run stopped, and the state then. It steps back to get the words."""
    simulation.back()
    event = simulation.step()
    assert event is not None
    return {
        "condition": condition,
        "event": simulation.event_count,
        **asdict(event),
        "state": {
            name: {term: gauge() for term, gauge in gauges.items()}
            for name, node in world_of(simulation).nodes.items()
            if (gauges := node.gauges())
        },
        "pending": [asdict(due) for due in simulation.pending(_MOST_PENDING)],
    }


def print_stop(stop: dict[str, Any], clock: TimeOfDay | None) -> None:
    def when(time: float) -> str:
        return clock.reading(time, seconds=True) if clock else f"{time:.10g} s"

    out = console()
    time = when(stop["time"]) if clock else f"t = {when(stop['time'])}"
    heading = f"Stopped at event {stop['event']:,}, {time}, on {stop['condition']}"
    out.print(plain(heading, "bold"), plain(f"\n{stop['sentence']}\n"), sep="")
    state, pending = table("Node", "State"), table("Due at", "Kind", "What will happen")
    for name, counts in stop["state"].items():
        state.add_row(plain(name), ", ".join(f"{term} {count:,}" for term, count in counts.items()))
    for due in stop["pending"]:
        pending.add_row(when(due["time"]), due["kind"], plain(due["sentence"]))
    out.print(state, "", pending, "")
