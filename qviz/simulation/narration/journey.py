"""One job's journey: where it waited and why, and where it was served."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from qviz.kernel.observer import ASIDES, Move
from qviz.model.model import Model
from qviz.model.snapshots import WaitCause
from qviz.model.values.display import duration_in, listed, unit_for
from qviz.simulation.narration.visits import Visit, VisitLog
from qviz.simulation.pace import time_unit

WAITS = {
    "behind": ("in the queue", "behind {jobs}"),
    "off duty": ("nobody on duty", "because nobody was on duty"),
    "pool": ("for {name}", "for {name}, in use by {jobs}"),
    "pool off duty": ("no {name} on duty", "because {name} had nobody on duty"),
    "repair": ("repair", "for a repair"),
    "changeover": ("changeover", "for its server to change over"),
    "batch": ("batch filling", "for its batch to fill"),
    "slot": ("for its slot", "for its class's slot"),
    "poll": ("for the server", "for the server to come round"),
    "held": ("no room at {name}", "for room at {name}"),
    "servers held": ("{name} is full", "because the servers held finished work for {name}"),
    "copies": ("for its copies", "for its other copies"),
    "kept": ("waiting", "until the node let it go"),
}
"""Each kind of wait: as a label on a timeline, and as the end of "It waited …"."""

_BEGINS = {"started": "service", "handoff": "service", "changeover": "changeover", "held": "held"}
_ENDS_ITS_LIFE = ("absorbed", "exited", "abandoned", "balked", "blocked", "lost", "dropped")
_MOST_MOVES, _MOST_NAMED = 4000, 5


@dataclass
class Leg:
    """A part of a journey, spent on one thing: a kind of wait, "service", "shared" or a delay."""

    node: str
    kind: str
    name: str
    arrived: float  # when the visit that it is part of began
    start: float
    event: int  # at which it began
    jobs: dict[int, int] = field(default_factory=dict)  # those in its way, and from which event
    end: float = 0.0

    @property
    def length(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class Journey:
    """What a job has done so far. One that is not `whole` lacks its early visits."""

    job: int
    job_class: str
    born: float
    whole: bool
    over: bool
    visits: Sequence[Visit]
    legs: Sequence[Leg]

    @property
    def place(self) -> str:
        """Where it is now, if it is at any node."""
        return self.visits[-1].node if self.visits and self.visits[-1].left is None else ""

    def waits_in(self, visit: Visit) -> list[Leg]:
        return [
            each
            for each in self.legs
            if each.kind in WAITS and (each.node, each.arrived) == (visit.node, visit.arrived)
        ]


class JourneyLog:
    """Builds a job's journey from a run's moves, and from why it waits after each event."""

    def __init__(self, job: int, *, whole: bool) -> None:
        """If it is not to be `whole`, it begins when the job next leaves a node."""
        self.job, self.whole = job, whole
        self.moves: list[Move] = []
        self.legs: list[Leg] = []
        self.waiting_at = ""

    @property
    def over(self) -> bool:
        return bool(self.moves) and _is_last(self.moves[-1])

    def add(self, move: Move) -> None:
        if move.job != self.job or move.what in (*ASIDES, "became"):
            return
        if not (self.whole or self.moves or move.what == "sent"):
            return
        self.moves.append(move)
        what, how = move.what, move.target
        waits = what == "queued" or (what == "preempted" and how != "failure")
        self.waiting_at = move.node if waits else ""
        kind = {"preempted": "repair", "delayed": how}.get(what) or _BEGINS.get(what, "")
        kind = "kept" if waits else "shared" if (what, how) == ("started", "shared") else kind
        self._begin(WaitCause(kind, how * (what == "held")), move.time, move.event)
        if len(self.moves) > _MOST_MOVES:
            self._forget_the_oldest()

    def note_cause(self, cause: WaitCause, now: float, event: int) -> None:
        """Takes in why the job is waiting, after an event."""
        self._begin(cause, now, event)
        for job in cause.jobs:
            self.legs[-1].jobs.setdefault(job, event)

    def _begin(self, cause: WaitCause, now: float, event: int) -> None:
        move, last = self.moves[-1], self.legs[-1] if self.legs else None
        state = (move.node, cause.kind, cause.name, move.arrived)
        if last is None or state != (last.node, last.kind, last.name, last.arrived):
            self.legs.append(Leg(*state, now, event))

    def _forget_the_oldest(self) -> None:
        half = self.moves[_MOST_MOVES // 2 :]
        self.moves = half[next((at for at, m in enumerate(half) if m.what == "sent"), 0) :]
        self.legs = [each for each in self.legs if each.event >= self.moves[0].event]
        self.whole = False

    def journey(self, event: int, now: float) -> Journey:
        """The journey as it stood after an event, which may be earlier than the last one heard."""
        moves, log = [move for move in self.moves if move.event <= event], VisitLog()
        for move in moves:
            log.add(move)
        begun = [each for each in self.legs if each.event <= event]
        legs = [
            replace(each, end=end, jobs={j: at for j, at in each.jobs.items() if at <= event})
            for each, end in zip(begun, [*(each.start for each in begun[1:]), now], strict=False)
            if each.kind and end > each.start
        ]
        job_class, born = (moves[-1].job_class, moves[0].born) if moves else ("", now)
        over = bool(moves) and _is_last(moves[-1])
        return Journey(self.job, job_class, born, self.whole, over, log.visits, legs)


def _is_last(move: Move) -> bool:
    """Whether a job does nothing more, if this is its last move of an event."""
    return move.what in _ENDS_ITS_LIFE or (move.what == "served" and bool(move.target))


def total(legs: Iterable[Leg]) -> float:
    return sum(each.length for each in legs)


def jobs_ahead(legs: Iterable[Leg]) -> list[int]:
    return sorted({job for each in legs for job in each.jobs})


def why_it_waited(journey: Journey, model: Model, place: str = "") -> str:
    """One sentence on a job's longest wait: at `place`, if it waited there, or else anywhere."""
    who = f"{model.noun.capitalize()} {journey.job}"
    waits = [(visit, own) for visit in journey.visits[-40:] if (own := journey.waits_in(visit))]
    if not waits:
        return _without_waiting(journey, model, who)
    here = [each for each in waits if place and model.spec(each[0].node) is model.spec(place)]
    visit, legs = max(here or waits, key=lambda each: total(each[1]))
    causes: dict[tuple[str, str], list[Leg]] = {}
    for each in legs:
        causes.setdefault((each.kind, each.name), []).append(each)
    scale = unit_for(time_unit(model), total(legs))
    groups = sorted(causes.values(), key=total, reverse=True)
    still = visit.left is None and legs[-1] is journey.legs[-1] and visit.started is None
    head = f"{who} {'has ' * still}waited {scale.show(total(legs), trim=True)}"
    head += f" at {model.label(visit.node)}"
    if len(groups) == 1:
        return f"{head}, {_reason(groups[0], model)}."
    parts = [f"{scale.show(total(own), trim=True)} {_reason(own, model)}" for own in groups]
    return f"{head}: {'; '.join(parts[:-1])}; and {parts[-1]}."


def _reason(legs: Sequence[Leg], model: Model) -> str:
    first, jobs = legs[0], jobs_ahead(legs)
    named = listed([*map(str, jobs)], _MOST_NAMED)
    others = f"{model.noun}{'s' * (len(jobs) > 1)} {named}" if jobs else "others"
    return WAITS[first.kind][1].format(name=first.name and model.label(first.name), jobs=others)


def _without_waiting(journey: Journey, model: Model, who: str) -> str:
    if shared := [each for each in journey.legs if each.kind == "shared"]:
        longest = max(shared, key=lambda each: each.length)
        return (
            f"{who} did not queue, but shared the service at {model.label(longest.node)} "
            f"for {duration_in(time_unit(model), longest.length)}."
        )
    if journey.visits and not (last := journey.visits[-1]).admitted:
        return f"{who} did not wait: it never got into {model.label(last.node)}."
    return f"{who} did not wait." if journey.over else f"{who} has not waited so far."
