"""Recent visits to one place, put together from moves, for the views that show single jobs."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from qviz.kernel.observer import Move

_ENDS = ("served", "lost", "abandoned", "dropped")
_REFUSALS = ("blocked", "balked")


@dataclass
class Visit:
    job: int
    arrived: float
    started: float | None = None
    service: float | None = None
    left: float | None = None
    outcome: str = ""

    @property
    def admitted(self) -> bool:
        return self.outcome not in _REFUSALS


def visits_to(places: Collection[str], moves: Iterable[Move]) -> list[Visit]:
    """In order of arrival."""
    visits: list[Visit] = []
    current: dict[int, Visit] = {}
    for move in moves:
        ends = move.what in _ENDS or move.what in _REFUSALS
        if move.node not in places or not (ends or move.what in ("queued", "started")):
            continue
        if move.job not in current:
            current[move.job] = Visit(move.job, move.arrived)
            visits.append(current[move.job])
        visit = current[move.job]
        if move.started >= 0:
            visit.started, visit.service = move.started, move.service
        if ends:
            visit.left, visit.outcome = move.time, move.what
            del current[move.job]
    return sorted(visits, key=lambda visit: (visit.arrived, visit.job))


@dataclass(frozen=True)
class Staircases:
    """From just after `start`, when `present` jobs were there."""

    start: float
    present: int
    arrivals: list[float]
    departures: list[float]


def staircases(visits: list[Visit], known_from: float, present_now: int, most: int) -> Staircases:
    """The last `most` steps or so. Every move after `known_from` is in `visits`."""
    arrivals = [visit.arrived for visit in visits if visit.admitted]
    departures = sorted(v.left for v in visits if v.admitted and v.left is not None)
    steps = sorted(arrivals + departures)
    start = max(known_from, steps[-most - 1]) if len(steps) > most else known_from
    if start == known_from or any(time > start for time in steps):
        arrivals, departures = ([t for t in each if t > start] for each in (arrivals, departures))
    else:  # one burst has more steps than that
        return staircases(visits, known_from, present_now, 2 * most)
    present = present_now - len(arrivals) + len(departures)
    return Staircases(max(start, 0.0), present, arrivals, departures)
