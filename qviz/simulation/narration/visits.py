"""Rebuilds jobs' visits to nodes from a run's moves."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from qviz.kernel.observer import Move

_REFUSALS = ("blocked", "balked")
_ENDS = frozenset({"served", "lost", "abandoned", "dropped", "absorbed", *_REFUSALS})
_IN_A_VISIT = _ENDS | {"queued", "started", "changeover", "preempted", "held", "handoff"}


@dataclass(slots=True)
class Visit:
    """One job's stay at one place. What has not happened yet is None."""

    job: int
    node: str
    arrived: float
    started: float | None = None
    service: float | None = None
    left: float | None = None
    outcome: str = ""
    interruptions: int = 0

    @property
    def admitted(self) -> bool:
        return self.outcome not in _REFUSALS


class VisitLog:
    """Turns moves into visits, which it lists in the order in which it first heard of them."""

    def __init__(self) -> None:
        self.visits: list[Visit] = []
        self._unfinished: dict[int, Visit] = {}  # by job

    def add(self, move: Move) -> Visit | None:
        """Takes in the next move. Returns the visit that it is part of, if there is one."""
        what = move.what
        if what not in _IN_A_VISIT:
            return None
        visit = self._unfinished.get(move.job)
        if visit and what == "handoff":
            visit.left, visit.outcome = move.time, what
        if visit is None or what == "handoff":
            arrived = move.time if what in ("handoff", "absorbed") else move.arrived
            visit = self._unfinished[move.job] = Visit(move.job, move.node, arrived)
            self.visits.append(visit)
        if move.started >= 0 and what != "absorbed":
            visit.started, visit.service = max(move.started, visit.arrived), move.service
        visit.interruptions += what == "preempted"
        if what in _ENDS:
            visit.left, visit.outcome = move.time, what
            del self._unfinished[move.job]
        return visit


def visits_to(places: Collection[str], moves: Iterable[Move]) -> list[Visit]:
    """Every job's visits to these places, in order of arrival."""
    log = VisitLog()
    for move in moves:
        if move.node in places:
            log.add(move)
    return sorted(log.visits, key=lambda visit: (visit.arrived, visit.job))


@dataclass(frozen=True)
class Staircases:
    """The times of arrivals and departures after `start`, when `present` jobs were there."""

    start: float
    present: int
    arrivals: list[float]
    departures: list[float]


def staircases(visits: list[Visit], known_from: float, present_now: int, most: int) -> Staircases:
    """The last `most` arrivals and departures, or so. `visits` lacks none after `known_from`."""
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
