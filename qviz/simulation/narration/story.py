"""What each server did, as told by a run's moves."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from qviz.kernel.observer import Move

_FREES = ("served", "lost", "preempted", "dropped")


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
    """The spells of service at these places, each in its server's row.

    Where servers are not `numbered`, as under sharing, a spell takes the first row that is free.
    """
    spells: list[Spell] = []
    under_way: dict[int, Spell] = {}  # by job
    for move in moves:
        here, spell = move.node in places, under_way.get(move.job)
        if here and spell is None:
            if move.what in ("started", "changeover", "handoff"):
                row = move.server if numbered else _first_free_row(under_way.values())
                spell = Spell(move.job, move.job_class, row, move.time)
            elif numbered and move.what in (*_FREES, "held"):  # it began before the first move
                ends = (each.end or 0 for each in spells[-99:] if each.row == move.server)
                spell = Spell(move.job, move.job_class, move.server, max(move.started, *ends, 0))
            if spell:
                spells.append(under_way.setdefault(move.job, spell))
        if spell and here and move.what == "held":
            spell.held_from = move.time
        elif spell and move.what in (_FREES if here else ("handoff",)):
            under_way.pop(move.job).end = move.time
    return spells


def _first_free_row(spells: Iterable[Spell]) -> int:
    taken = {spell.row for spell in spells}
    return next(row for row in range(len(taken) + 1) if row not in taken)
