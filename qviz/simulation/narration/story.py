"""What became of one job, and what each server did, as told by a run's moves."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from qviz.kernel.observer import Move
from qviz.model.network.traffic import Nodes, owner

_ENDS = ("served", "lost", "blocked", "balked", "abandoned", "dropped", "absorbed")
_FREES = ("served", "lost", "preempted", "dropped")


@dataclass
class Visit:
    node: str
    arrived: float
    event: int
    started: float | None = None
    left: float | None = None
    outcome: str = ""
    interruptions: int = 0
    behind: list[int] = field(default_factory=list)  # the jobs that were served while it waited


def visits_of(job: int, moves: Sequence[Move], nodes: Nodes) -> list[Visit]:
    """The job's visits, in order. The model's `nodes` tell which places share a server."""
    visits: list[Visit] = []
    waiting = False
    serving: dict[str, dict[int, None]] = {}  # by node; a ring's queues share one server
    for move in moves:
        server = serving.setdefault(owner(nodes, move.node), {})
        if move.what == "started":
            server[move.job] = None
        elif move.what in _FREES:
            server.pop(move.job, None)
        if move.job != job:
            near = waiting and owner(nodes, move.node) == owner(nodes, visits[-1].node)
            if near and move.what in ("started", *_FREES) and move.job not in visits[-1].behind:
                visits[-1].behind.append(move.job)
        elif move.what in ("queued", "started", "preempted", "held", "handoff", *_ENDS):
            waiting = move.what in ("queued", "preempted")
            _extend(visits, move)
            visits[-1].behind += [
                other for other in server if waiting and other not in visits[-1].behind
            ]
    return visits


def _extend(visits: list[Visit], move: Move) -> None:
    if visits and move.what == "handoff":
        visits[-1].left, visits[-1].outcome = move.time, "handoff"
    if not visits or visits[-1].left is not None:
        arrived = move.time if move.what in ("handoff", "absorbed") else move.arrived
        visits.append(Visit(move.node, arrived, move.event))
    visit = visits[-1]
    if move.started >= 0 and move.what != "absorbed":
        visit.started = max(move.started, visit.arrived)
    visit.interruptions += move.what == "preempted"
    if move.what in _ENDS:
        visit.left, visit.outcome = move.time, move.what


@dataclass
class Spell:
    """One unbroken stretch of service."""

    job: int
    job_class: str
    row: int
    start: float
    end: float | None = None
    held_from: float | None = None


def spells_at(places: Collection[str], moves: Iterable[Move], *, numbered: bool) -> list[Spell]:
    """Where servers are not `numbered`, as under sharing, each takes the first row that is free."""
    spells: list[Spell] = []
    under_way: dict[int, Spell] = {}
    for move in moves:
        if move.what == "handoff" and move.node not in places and move.job in under_way:
            under_way.pop(move.job).end = move.time
        if move.node not in places:
            continue
        begins = move.what in ("started", "handoff")
        unseen = move.what in (*_FREES, "held") and move.job not in under_way
        if (begins or unseen) and move.job not in under_way:
            taken = {spell.row for spell in under_way.values()}
            row = (
                move.server
                if numbered
                else next(n for n in range(len(taken) + 1) if n not in taken)
            )
            if begins or numbered:
                since = (
                    move.time
                    if begins
                    else max(move.started, *(s.end or 0 for s in spells[-99:] if s.row == row), 0)
                )
                under_way[move.job] = Spell(move.job, move.job_class, row, since)
                spells.append(under_way[move.job])
        if move.what == "held" and move.job in under_way:
            under_way[move.job].held_from = move.time
        elif move.what in _FREES and move.job in under_way:
            under_way.pop(move.job).end = move.time
    return spells
