"""Events in words."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from qviz.kernel import event as kernel_event
from qviz.kernel.observer import ASIDES, Move
from qviz.model.model import Change, describe_settings
from qviz.model.values.display import listed
from qviz.nodes.wording import job_name
from qviz.simulation.pace import time_unit
from qviz.simulation.world import World

_MOST_JOBS_NAMED = 3
_MOST_NODES_NAMED = 8


@dataclass(frozen=True)
class NarratedEvent:
    """An event that has fired, or is due. `str` gives it as a sentence."""

    time: float
    kind: str
    node: str | None  # None for a change of parameters, or a step of a schedule
    job: int | None  # None for an arrival that is still due, since its job is not yet made
    sentence: str

    def __str__(self) -> str:
        return self.sentence


def describe_pending(
    event: kernel_event.Event, world: World, change: Change | None
) -> NarratedEvent:
    """Says what an event will do. `change` is what it sets, if it is a change of parameters."""
    if event.kind == kernel_event.CHANGE:
        what = f": {describe_settings(change.settings)}" if change else ""
        return NarratedEvent(event.time, "change", None, None, f"The parameters change{what}.")
    if event.kind == kernel_event.STEP:
        return NarratedEvent(event.time, "step", None, None, world.stepper.describe(event))
    node = world.nodes[world.kernel.node_of(event).name]
    job = event.job.number if event.job else None
    sentence = node.describe_pending(event, world.model)
    return NarratedEvent(event.time, node.kind_name(event), node.name, job, sentence)


def fire_and_narrate(world: World, fire: Callable[[], object]) -> NarratedEvent:
    """Calls `fire`, which must fire just the world's next event, and says what that did."""
    event = world.kernel.next_event()
    assert event is not None
    change = world.changes[world.applied] if event.kind == kernel_event.CHANGE else None
    moves: list[Move] = []
    pending = describe_pending(event, world, change)
    with world.kernel.watched_by(moves.append):
        fire()
    return _narrate(pending, moves, world)


def _narrate(pending: NarratedEvent, moves: Sequence[Move], world: World) -> NarratedEvent:
    """Describes an event that has fired, from the moves that it caused."""
    model, at_a_node = world.model, pending.node is not None
    notes = [m.target.replace("{}", model.label(m.node)) for m in moves if m.what == "noted"]
    moves = [move for move in moves if move.what != "noted"]
    order = {job: place for place, job in enumerate(dict.fromkeys(move.job for move in moves))}
    by_job = groupby(sorted(moves, key=lambda move: order[move.job]), lambda move: move.job)
    sentences = notes if (moves or notes) and at_a_node else [pending.sentence]
    for job, own in by_job:
        if order[job] == _MOST_JOBS_NAMED and len(order) > _MOST_JOBS_NAMED + 1:
            sentences.append(f"{len(order) - _MOST_JOBS_NAMED:,} more follow.")
            break
        sentences.append(f"{job_name(model, job)} {listed(_clauses(list(own), world))}.")
    job_number = pending.job
    if job_number is None and at_a_node and moves and pending.kind != "poll":
        job_number = moves[0].job
    return replace(pending, job=job_number, sentence=" ".join(sentences))


def _clauses(moves: list[Move], world: World) -> list[str]:
    model, unit, clauses = world.model, time_unit(world.first_model), list[str]()
    here = ""  # the node last mentioned
    for move, following in zip(moves, [*moves[1:], None], strict=True):
        spec, label = model.spec(move.node), model.label(move.node)
        if move.what == "created":
            if following is None or following.what != "sent" or spec.copies_jobs:
                clauses += world.nodes[move.node].describe(move, f" at {label}", model, unit)
        elif move.what in ASIDES:
            clauses += world.nodes[move.node].describe(move, "", model, unit)
        elif move.what == "sent":
            if not clauses and moves[0].what != "created":
                clauses.append(f"reaches {'' if spec.passes_at_once else 'the far end of '}{label}")
            if following is None or following.what != "absorbed":
                here = following.node if following else move.target
                clauses.append(f"{'goes on to' if clauses else 'arrives at'} {model.label(here)}")
        else:
            at = "" if move.node == here else f" at {label}"
            clauses += world.nodes[move.node].describe(move, at, model, unit)
            here = move.node
    return _shortened(clauses)


def _shortened(clauses: list[str]) -> list[str]:
    """The clauses, with a long way through many nodes cut to its first two and its last."""
    steps = [at for at, clause in enumerate(clauses) if clause.startswith(("goes on", "arrives"))]
    if len(steps) <= _MOST_NODES_NAMED:
        return clauses
    skipped = f"passes through {len(steps) - 3:,} more nodes"
    return [*clauses[: steps[2]], skipped, *clauses[steps[-1] :]]
