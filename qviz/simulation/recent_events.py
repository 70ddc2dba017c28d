"""The moves and sentences of a run's latest events, kept as they fire or recalled when wanted."""

from __future__ import annotations

from collections import deque
from itertools import takewhile

from qviz.simulation.narration.sentences import NarratedEvent
from qviz.simulation.run import Move, Run, Step

_MOST_MOVES = 20_000
_MOST_SENTENCES = 1000
_RECALLED, _NARRATED, _ENOUGH = 1500, 200, 60


class RecentEvents:
    """A cache of the moves and sentences of the events near the present.

    `moves` has no gaps, and covers the events after number `first` up to number `last`.
    """

    def __init__(self) -> None:
        self.sentences: dict[int, NarratedEvent] = {}  # by number; some may be in the future
        self.moves: deque[Move] = deque(maxlen=_MOST_MOVES)
        self.first = self.last = 0
        self.stepped: Step | None = None  # the latest step whose effects are known

    def add(self, step: Step) -> None:
        number = step.number
        self.rewind(number - 1)
        self.moves.extend(step.moves)
        self.last = number
        self.sentences[number] = step.event
        if step.effects:
            self.stepped = step
        if len(self.sentences) > 2 * _MOST_SENTENCES:
            nearest = sorted(self.sentences, key=lambda each: abs(each - number))[:_MOST_SENTENCES]
            self.sentences = {each: self.sentences[each] for each in nearest}

    def rewind(self, count: int) -> None:
        """Drops the moves after event number `count`, or all of them if they do not reach it."""
        if not self.first <= count <= self.last:
            self.moves.clear()
            self.first = count
        while self.moves and self.moves[-1].event > count:
            self.moves.pop()
        self.last = count

    def forget_after(self, count: int) -> None:
        self.rewind(count)
        self.sentences = {n: event for n, event in self.sentences.items() if n <= count}

    def fill(self, run: Run, events: int = _ENOUGH) -> None:
        """Makes sure that the last `events` are known, recalling them from the run if need be."""
        count = run.event_count
        self.rewind(count)
        if count - self.first < min(count, events):
            self._recall(run, max(events + _NARRATED, _RECALLED))  # with some to step back through

    def moves_of_event(self, number: int) -> list[Move]:
        recent = takewhile(lambda move: move.event >= number, reversed(self.moves))
        return [move for move in recent if move.event == number][::-1]

    def _recall(self, run: Run, events: int) -> None:
        moves, sentences = run.recall(events, _NARRATED)
        self.sentences |= dict(sentences)
        if sentences:
            self.moves = deque(moves, maxlen=max(len(moves), _MOST_MOVES) + 5000)
            self.first = max(self.last - events, 0)
