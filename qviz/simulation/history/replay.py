"""The recent past in detail. Nothing is recorded as a run goes: it is replayed when wanted."""

from __future__ import annotations

from qviz.kernel.observer import Move
from qviz.simulation.history.timeline import Timeline
from qviz.simulation.narration.sentences import NarratedEvent, fire_and_narrate
from qviz.simulation.run import Goal

_LONGEST_REPLAY = 150_000


def recall(
    timeline: Timeline, events: int, narrated: int
) -> tuple[list[Move], list[tuple[int, NarratedEvent]]]:
    """The moves of the last `events`, and the last few of those in words, each with its number.

    Both are empty where the nearest checkpoint is so far back that it would take a long time.
    """
    present = timeline.world.kernel.count - (timeline.fault is not None)
    first = max(present - events, 0)
    nearest = timeline.checkpoints.before(first)
    if present - (nearest.count if nearest else 0) > _LONGEST_REPLAY:
        return [], []
    world = timeline.world_before(Goal(last=first))
    world.replay(first)
    moves: list[Move] = []
    with world.kernel.watched_by(moves.append):
        world.replay(max(present - narrated, first))
        numbers = range(world.kernel.count + 1, present + 1)
        return moves, [
            (n, fire_and_narrate(world, lambda: world.replay(world.kernel.count + 1)))
            for n in numbers
        ]
