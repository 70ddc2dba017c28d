"""Events in words."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

from qviz.kernel import event as kernel_event
from qviz.kernel.node import Node
from qviz.kernel.observer import Move
from qviz.model.model import Change, Model, describe_settings
from qviz.model.schema import FacilitySpec, TrunkSpec
from qviz.model.values.display import duration
from qviz.nodes.python.host import TIMER, PythonHost, timer_sentence
from qviz.simulation.world import World

_MOST_JOBS_NAMED = 3
_MOST_NODES_NAMED = 8
_OF_PYTHON = {
    "queued": "is held{}",
    "served": "is let through{} {}",
    "blocked": "is dropped{}",
    "abandoned": "is dropped{} {}",
}
_OF_CALLS = {
    "started": ["takes a channel{}"],
    "blocked": ["finds no channel for new calls{}", "is blocked"],
    "handoff": ["is handed off"],
    "dropped": ["finds no channel there", "is dropped"],
    "served": ["ends{} after {}"],
    "exited": [],
}


@dataclass(frozen=True)
class NarratedEvent:
    """An event that has fired, or is due. `str` gives it as a sentence."""

    time: float
    kind: str
    node: str | None  # None for a change of parameters
    job: int | None  # None for an arrival that is still due, since its job is not yet made
    sentence: str

    def __str__(self) -> str:
        return self.sentence


def describe_pending(
    event: kernel_event.Event, world: World, change: Change | None
) -> NarratedEvent:
    """An event that has not fired yet."""
    model, node = world.model, world.kernel.node_of(event)
    job = event.job.number if event.job else None
    if change is None and event.kind == kernel_event.CHANGE:
        return _event(event, node, None, "The parameters change.")
    if change is not None:
        return _event(
            event, node, None, f"The parameters change: {describe_settings(change.settings)}."
        )
    who, where = f"{_capital(model.noun)} {job}", model.label(node.name)
    if isinstance(node, PythonHost) and (due := node.due.get(event.order)):
        return _event(event, node, job, timer_sentence(due[0], where))
    sentence = {
        kernel_event.ARRIVAL: f"The next {model.noun} arrives from {where}.",
        kernel_event.DEPARTURE: f"{who} finishes at {where}.",
        kernel_event.TRANSFER: f"{who} reaches {where}.",
        kernel_event.ABANDONMENT: f"{who} runs out of patience at {where}.",
        kernel_event.RELEASE: f"{who} is let into {where}.",
        kernel_event.SLICE: f"{who} comes to the end of its turn at {where}."
        if job
        else f"A slot begins at {where}.",
        kernel_event.PROCESSED: f"{who} has been processed at {where}.",
        kernel_event.DELIVERY: f"{who} reaches the far end of {where}.",
        kernel_event.BURST: f"A burst from {where} begins or ends.",
        kernel_event.MOVE: f"The mobiles in {where} take their next speeds and headings.",
        kernel_event.CROSSING: f"A mobile in {where} reaches the edge of its cell.",
        kernel_event.WAYPOINT: f"A mobile in {where} comes to a point on its path.",
        kernel_event.CALL: f"A user in {where} dials.",
        kernel_event.SAMPLE: f"The monitor looks at {where}.",
        kernel_event.POLL: f"The server of {where} reaches its next queue.",
    }[event.kind]
    return _event(event, node, job, sentence)


def fire_and_narrate(world: World, fire: Callable[[], object]) -> NarratedEvent:
    """`fire` must fire just the world's next event."""
    event = world.kernel.next_event()
    assert event is not None
    change = world.changes[world.applied] if event.kind == kernel_event.CHANGE else None
    moves: list[Move] = []
    with world.kernel.watched_by(moves.append):
        fire()
    return _narrate(event, moves, world, change)


def _narrate(
    event: kernel_event.Event, moves: Sequence[Move], world: World, change: Change | None
) -> NarratedEvent:
    """An event that has fired, from the moves that it caused."""
    model, node = world.model, world.kernel.node_of(event)
    notes = [m.target.replace("{}", model.label(m.node)) for m in moves if m.what == "noted"]
    moves = [move for move in moves if move.what != "noted"]
    order = {job: place for place, job in enumerate(dict.fromkeys(move.job for move in moves))}
    by_job = groupby(sorted(moves, key=lambda move: order[move.job]), lambda move: move.job)
    sentences = (
        notes
        if (moves or notes) and change is None
        else [describe_pending(event, world, change).sentence]
    )
    for job, own in by_job:
        if order[job] == _MOST_JOBS_NAMED and len(order) > _MOST_JOBS_NAMED + 1:
            sentences.append(f"{len(order) - _MOST_JOBS_NAMED:,} more follow.")
            break
        sentences.append(f"{_capital(model.noun)} {job} {_listed(_clauses(list(own), model))}.")
    job_number = event.job.number if event.job else None
    if job_number is None and change is None and moves and event.kind != kernel_event.POLL:
        job_number = moves[0].job
    return _event(event, node, job_number, " ".join(sentences))


def _event(event: kernel_event.Event, node: Node, job: int | None, sentence: str) -> NarratedEvent:
    timer = event.kind == TIMER and isinstance(node, PythonHost)
    kind = "timer" if timer else kernel_event.KIND_NAMES[event.kind]
    return NarratedEvent(event.time, kind, node.name or None, job, sentence)


def _clauses(moves: list[Move], model: Model) -> list[str]:
    clauses: list[str] = []
    here = ""  # the node last mentioned
    for move, following in zip(moves, [*moves[1:], None], strict=True):
        if move.what == "created":
            if following is None or following.what != "sent":
                clauses.append(f"is made at {model.label(move.node)}")
        elif move.what == "sent":
            if not clauses and moves[0].what != "created":
                clauses.append(f"reaches the far end of {model.label(move.node)}")
            if following is None or following.what != "absorbed":
                here = following.node if following else move.target
                clauses.append(f"{'goes on to' if clauses else 'arrives at'} {model.label(here)}")
        else:
            at = "" if move.node == here else f" at {model.label(move.node)}"
            clauses += _deeds(move, at, model)
            here = move.node
    return _shortened(clauses)


def _shortened(clauses: list[str]) -> list[str]:
    """Of a long way through many nodes, only the first two and the last."""
    steps = [at for at, clause in enumerate(clauses) if clause.startswith(("goes on", "arrives"))]
    if len(steps) <= _MOST_NODES_NAMED:
        return clauses
    skipped = f"passes through {len(steps) - 3:,} more nodes"
    return [*clauses[: steps[2]], skipped, *clauses[steps[-1] :]]


def _deeds(move: Move, at: str, model: Model) -> list[str]:
    spec = model.spec(move.node)
    trunk = isinstance(spec, TrunkSpec)
    if spec.type == "cellular" and move.what in _OF_CALLS:
        return [
            deed.format(at.replace(" at ", " in "), duration(move.time - move.arrived))
            for deed in _OF_CALLS[move.what]
        ]
    if spec.type == "python" and move.what in _OF_PYTHON:
        stay = move.time - move.arrived
        when = f"after {duration(stay)}" if stay else "at once"
        return [] if move.target == "through" else [_OF_PYTHON[move.what].format(at, when)]
    match move.what:
        case "queued":
            in_order = spec.type != "polling" and getattr(spec, "discipline", "fifo") == "fifo"
            return [f"finds {move.present:,} {'ahead' if in_order else 'present'}{at}", "waits"]
        case "blocked" if move.target:
            return [f"is dropped early by RED{at}"]
        case "balked":
            return [f"finds {move.present:,} present{at}", "will not join"]
        case "abandoned":
            return [f"gives up{at} after waiting {duration(move.time - move.arrived)}"]
        case "preempted":
            return [f"loses its server{at}", "goes back to wait"]
        case "held":
            return [f"finishes{at}", f"keeps its server until {model.label(move.target)} takes it"]
        case "lost":
            return [f"finishes{at}", "is lost to an error"]
        case "delayed":
            return [f"is being processed{at}" if move.target == "processing" else "sets off"]
        case "started" if move.target:
            return [f"resumes{at}" if move.target == "again" else f"starts to share the server{at}"]
        case "blocked":
            found = "every circuit busy" if trunk else "no room"
            return [f"finds {found}{at}", "is blocked"]
        case "started":
            several = isinstance(spec, FacilitySpec) and spec.as_station().servers > 1
            deed = f"takes server {move.server + 1}" if several else "starts service"
            deed = f"takes circuit {move.server + 1}" if trunk else deed
            waited = move.time - move.arrived
            return [deed + at + (f" after waiting {duration(waited)}" if waited else " at once")]
        case "served":
            deed = f"frees circuit {move.server + 1}" if trunk else "finishes"
            return [f"{deed}{at} after {duration(move.time - move.arrived)}"]
        case _:
            return ["leaves"]


def _listed(clauses: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))


def _capital(word: str) -> str:
    return word[:1].upper() + word[1:]
