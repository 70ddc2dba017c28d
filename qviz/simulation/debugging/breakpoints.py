"""Stops a run at the event where a condition comes to hold, or finds where one last did."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

from qviz.kernel.event import Event
from qviz.simulation.debugging.conditions import Condition, Latest
from qviz.simulation.history.timeline import Timeline
from qviz.simulation.run import Goal
from qviz.simulation.world import World

_SEARCH_SLICE = 2000


class Breakpoints:
    """Stops a run where one of some conditions holds.

    A condition on the state stops the run as it becomes true; one on events, every time.
    """

    def __init__(self, texts: Sequence[str], world: World, due: Event | None = None) -> None:
        self.world = world
        self.latest = Latest()
        self.conditions = [Condition(text, world, self.latest) for text in texts]
        self.tests = [(each.text, *test) for each in self.conditions for test in each.tests]
        started = world.kernel.count > 0
        self.held = [
            started and not momentary and bool(test()) for _, test, momentary in self.tests
        ]
        self.due = due  # an event to run to
        self.hit: str | None = None

    def __call__(self, event: Event) -> bool:
        self.latest.event = event
        hit = None
        for index, (text, test, momentary) in enumerate(self.tests):
            holds = bool(test())
            if holds and not self.held[index]:
                hit = hit or text
            self.held[index] = holds and not momentary
        self.latest.moves.clear()
        if self.due is not None and not self.due.pending:
            hit = hit or ("" if event is self.due else "that event was cancelled")
            self.due = None
        if hit is not None:
            self.hit = hit
        return hit is not None

    @contextmanager
    def armed(self) -> Iterator[None]:
        kernel = self.world.kernel
        needs_moves = any(condition.needs_moves for condition in self.conditions)
        with kernel.watched_by(self.latest.moves.append) if needs_moves else nullcontext():
            kernel.watch = self if self.conditions or self.due else None
            try:
                yield
            finally:
                kernel.watch = None


class _LastMatch(Breakpoints):
    """Notes the last event at which one condition held, and the last at which it came to."""

    last_held = last_began = 0

    def __call__(self, event: Event) -> bool:
        began = super().__call__(event)
        if began or any(self.held):
            self.last_held = self.world.kernel.count
        if began:
            self.last_began = self.world.kernel.count
        return False


def search_back(timeline: Timeline, text: str) -> Iterator[int | None]:
    """Finds the last event at which a condition held. It yields None while it works."""
    present = timeline.world.kernel.count
    holding = any(Breakpoints([text], timeline.world).held)
    end, unbroken = present - 1, holding
    while end > 0:
        world = timeline.world_before(Goal(last=end - 1))
        start, seen = world.kernel.count, _LastMatch([text], world)
        with seen.armed():
            while world.kernel.count < end:
                world.replay(min(world.kernel.count + _SEARCH_SLICE, end))
                yield None
        unbroken = unbroken and seen.last_held == end
        if found := seen.last_began if unbroken else seen.last_held:
            yield found
            return
        end = start
