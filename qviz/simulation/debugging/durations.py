"""The waits, stays and delays that end at one event, for conditions such as `q.wait > 1 h`."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from qviz.kernel.kernel import tick_scale
from qviz.kernel.observer import Move
from qviz.model.model import Model

_ENDED_BY = {"wait": ("started",), "sojourn": ("served", "lost"), "delay": ("absorbed",)}


def duration_words(model: Model, place: str) -> list[str]:
    """Those of "wait", "sojourn" and "delay" that a job can have at a place."""
    metrics = model.spec(place).metric_names()
    return [word for word in _ENDED_BY if word in metrics]


def durations(
    word: str, moves: Iterable[Move], places: Collection[str]
) -> Iterator[tuple[Move, float]]:
    """Each move that ends a wait, sojourn or delay, and that time, rounded as the clock is."""
    for move in moves:
        # A job that resumes has had its wait, and a copy that merges into another does not go on.
        counts = move.target != "again" if word == "wait" else not move.target
        if move.what in _ENDED_BY[word] and move.node in places and counts:
            since, scale = move.born if word == "delay" else move.arrived, tick_scale(move.time)
            yield move, round((move.time - since) * scale) / scale
