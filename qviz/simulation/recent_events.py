"""The moves and sentences of a run's latest events, kept as they fire or recalled when wanted."""

from __future__ import annotations

from collections import deque

from qviz.simulation.narration.sentences import NarratedEvent
from qviz.simulation.run import Move, Run, Step

_MOST_MOVES = 20_000
_MOST_SENTENCES = 1000
_RECALLED, _NARRATED, _ENOUGH = 1500, 200, 60
_LONGEST_LIFE = 60_000


class RecentEvents:
    """A cache of the moves and sentences of the events near the present.

    `moves` has no gaps, and covers the events after number `first` up to number `last`.
    """

    def __init__(self) -> None:
        self.sentences: dict[int, NarratedEvent] = {}  # by number; some may be in the future
        self.moves: deque[Move] = deque(maxlen=_MOST_MOVES)
        self.first = self.last = 0
        self.stepped: Step | None = None  # the latest step whose effects are known
        self._sought = 0  # the job whose life was last looked for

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
            self.first, self._sought = count, 0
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

    def moves_of_life(self, run: Run, job: int) -> list[Move]:
        """The moves of all jobs since `job` was created, if that is not too long ago."""
        self.fill(run)
        own = next((move for move in self.moves if move.job == job), None)
        whole = own is not None and (own.time == own.born or self.first == 0)
        if not whole and self._sought != job:
            born = run.events_since(own.born) if own else _LONGEST_LIFE
            self._sought = job
            self._recall(run, min(born, _LONGEST_LIFE), job)
        return list(self.moves)

    def _recall(self, run: Run, events: int, job: int | None = None) -> None:
        moves, sentences = run.recall(events, _NARRATED)
        self.sentences |= dict(sentences)
        if sentences:
            start = next((at for at, move in enumerate(moves) if move.job == job), 0)
            self.moves = deque(moves[start:], maxlen=max(len(moves) - start, _MOST_MOVES) + 5000)
            self.first = moves[start].event - 1 if start else max(self.last - events, 0)
