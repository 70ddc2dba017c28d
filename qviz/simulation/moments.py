"""A moment of a run, saved as its model with a [moment] table."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qviz.model.files.saving import save
from qviz.simulation.run import Goal
from qviz.simulation.simulation import Simulation, timeline_of


def save_moment(simulation: Simulation, breakpoints: Sequence[str], path: Path) -> None:
    timeline = timeline_of(simulation)
    moment = {
        "event": simulation.event_count,
        "time": simulation.now,
        "fingerprint": simulation.fingerprint,
        "breakpoints": list(breakpoints),
    }
    save(timeline.model.with_run(seed=timeline.seed), timeline.live, path, moment, timeline.planned)


def moment_goal(simulation: Simulation) -> Goal | None:
    """The goal for the model's moment, if any. It may lie among events that only mark time."""
    timeline = timeline_of(simulation)
    if (moment := timeline.model.moment) is None:
        return None
    timeline.furthest = Goal(timeline.furthest.until, max(moment.event, timeline.furthest.last))
    return Goal(last=moment.event)


def arrive_at_moment(simulation: Simulation) -> str:
    """Sets the clock to the saved time. Returns a warning if this is not the run saved."""
    timeline, kernel = timeline_of(simulation), timeline_of(simulation).world.kernel
    moment = timeline.model.moment
    assert moment is not None
    timeline.furthest = Goal(kernel.now, kernel.count)
    if moment.fingerprint not in ("", simulation.fingerprint):
        return (
            f"This is not the run that was saved: at event {kernel.count:,} its fingerprint is "
            f"{simulation.fingerprint}, not {moment.fingerprint}. The model, a file that it reads, "
            "or the version of qviz or NumPy has changed."
        )
    if not timeline.fault and kernel.now < moment.time < kernel.next_time():
        timeline.advance(Goal(moment.time))
    return ""
