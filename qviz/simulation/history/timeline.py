"""A run that can go back: by returning to a checkpoint, and replaying from there."""

from __future__ import annotations

from bisect import insort
from collections.abc import Collection
from time import perf_counter

from qviz.kernel.faults import RunStopped
from qviz.kernel.kernel import on_grid
from qviz.model.changes import by_declared_name
from qviz.model.model import Change, Model, Settings
from qviz.model.overrides import Override, Pins, override_notes, without_overrides
from qviz.simulation.history.checkpoints import Checkpoint, Checkpoints, freeze
from qviz.simulation.run import NO_LIMIT, Goal
from qviz.simulation.world import Epoch, World
from qviz.stats.longest_waits import LongWait

_STRIDE = 4096
_MOST_EVENTS_APART = 8 * _STRIDE
_MOST_SECONDS_APART = 0.06
_WORK_FOR_EACH_COST = 16  # so that checkpoints take about a sixteenth of the time, at most
_SEEK_MARGINS = (4096, 512, 48)  # events before its goal at which a seek leaves checkpoints


class Timeline:
    """A `World` with its checkpoints, and the changes of parameters made along the way."""

    def __init__(self, model: Model, seed: int) -> None:
        self.model, self.seed = model, seed
        self.world = World(model, seed)
        self.changes = list(model.changes)
        self.live: list[Change] = []  # those of them that were made during the run
        self.overrides: list[Override] = []  # of the values that those pinned
        self.fault: RunStopped | None = None
        self.checkpoints = Checkpoints()
        self.takes_checkpoints = True
        self.furthest = Goal(0.0, 0)
        self.replaced_epochs: list[Epoch] = []  # the future before the last change in the past
        self._at_furthest: Checkpoint | None = None  # kept while the run is behind it
        self._furthest_waits: dict[str, list[LongWait]] = {}
        self._worked, self._checked = 0.0, 0
        self._quick = False  # whether events, rather than seconds, bring checkpoints due

    def advance(self, goal: Goal, budget: int = NO_LIMIT, *, idle_on: bool = True) -> bool:
        """Runs toward `goal` for at most `budget` events, and returns False if more remain.

        It also returns True on stopping at a breakpoint, or for lack of events.
        Without `idle_on`, the clock stays at the last event instead of going on to the goal's time.
        """
        if self.fault is not None:
            raise self.fault
        kernel = self.world.kernel
        last = min(goal.last, kernel.count + budget)
        try:
            while True:
                stride = self._next_pause() if self.takes_checkpoints else last
                before, started = kernel.count, perf_counter()
                self.world.advance(
                    goal.until, min(stride, last), idle_on=idle_on, replay=self.furthest.last
                )
                self._worked += perf_counter() - started
                if kernel.halted or kernel.count < min(stride, last):
                    return True
                if self.takes_checkpoints and kernel.count > before:
                    self._consider_checkpoint()
                if kernel.count >= last:
                    return kernel.count >= goal.last
        except RunStopped as fault:
            self.fault = fault
            raise
        finally:
            if kernel.count > self.furthest.last or kernel.now > self.furthest.until:
                self.furthest, self._at_furthest = Goal(kernel.now, kernel.count), None

    def _next_pause(self) -> int:
        soonest = self._checked + _MOST_EVENTS_APART - 1 if self._quick else 0
        return (max(self.world.kernel.count, soonest) // _STRIDE + 1) * _STRIDE

    def _consider_checkpoint(self) -> None:
        count = self.world.kernel.count
        due = count - self._checked >= _MOST_EVENTS_APART or self._worked >= _MOST_SECONDS_APART
        if due and self._worked >= _WORK_FOR_EACH_COST * self.checkpoints.cost:
            self.checkpoints.take(self.world)
            self._quick = self._worked < _MOST_SECONDS_APART
            self._worked, self._checked = 0.0, count

    def world_before(self, goal: Goal) -> World:
        """A separate world, at the latest checkpoint that is not past `goal`."""
        checkpoint = self.checkpoints.before(goal.last, goal.until)
        world = checkpoint.thaw() if checkpoint else World(self.model, self.seed)
        world.replan(self.changes)
        return world

    def approach(self, goal: Goal) -> None:
        """Jumps as near to `goal` as checkpoints allow. `advance` covers the rest."""
        kernel = self.world.kernel
        passed = kernel.count > goal.last or kernel.now > goal.until
        passed = passed or (
            kernel.count == goal.last and kernel.now > max(self.world.last_fired, 0)
        )
        nearest = self.checkpoints.before(goal.last, goal.until)
        if not passed and not (nearest and nearest.count > kernel.count + _SEEK_MARGINS[1]):
            return
        if self._at_furthest is None and Goal(kernel.now, kernel.count) == self.furthest:
            self._at_furthest = freeze(self.world)
        if kernel.count >= self.furthest.last:
            self._furthest_waits = self.world.longest_waits()
        self.world, self.fault = self.world_before(goal), None
        self._worked, self._checked = 0.0, self.world.kernel.count

    def pursue(self, goal: Goal, budget: int = NO_LIMIT) -> bool:
        """Advances, leaving checkpoints ever nearer the goal so that a step back is short."""
        kernel = self.world.kernel
        end = min(kernel.count + budget, NO_LIMIT)
        for stop in (goal.last - margin for margin in _SEEK_MARGINS if goal.last < NO_LIMIT):
            if self.takes_checkpoints and kernel.count + _SEEK_MARGINS[-1] < stop <= end:
                started = perf_counter()
                self.advance(Goal(goal.until, stop))
                if kernel.count == stop and perf_counter() - started > self.checkpoints.cost:
                    self.checkpoints.take(self.world)
        return (kernel.count >= goal.last) or self.advance(goal, end - kernel.count)

    def seek(self, goal: Goal) -> None:
        self.approach(goal)
        self.pursue(goal)

    def longest_waits(self, place: str) -> list[LongWait] | None:
        """Those of the furthest moment reached, so that going to one leaves the list as it is."""
        if self.world.kernel.count < self.furthest.last:
            return self._furthest_waits.get(place)
        return self.world.nodes[place].longest_waits()

    @property
    def planned(self) -> list[Change]:
        """The model's own changes, less those that a pinned value has left out."""
        return [change for change in self.changes if change.table is not None]

    def override_notes(self, names: Collection[str] | None = None) -> list[str]:
        """What was left out for values pinned during the run: all of them, or those named."""
        pinned = [name for change in self.live for name in change.pinned]
        chosen = [each for each in self.overrides if names is None or each.name in names]
        return list(override_notes(chosen, Pins(tuple(pinned))))

    def change(self, settings: Settings, *, pin: bool = False) -> None:
        """Sets parameters from now on. With `pin`, no later change of the model overrides them.

        In the past, this starts a new future: the changes made later in the old one go.
        """
        if self.fault is not None:
            raise self.fault
        world, kernel = self.world, self.world.kernel
        done = self.changes[: world.applied]
        change = self._pinning(settings) if pin else Change(world.next_instant(), dict(settings))
        live = [*(each for each in done if each.table is None), change]
        planned, overrides = self._still_planned(done, live)
        insort(planned, change, key=lambda each: on_grid(each.at))
        world.model.after_all(planned)  # refuses it now, rather than when it fires
        if kernel.count < self.furthest.last:
            self.replaced_epochs = (
                self._at_furthest.thaw().all_epochs() if self._at_furthest else []
            )
        self.checkpoints.forget_after(kernel.count)
        self.changes, self.live, self.overrides = done + planned, live, overrides
        self.furthest, self._at_furthest = Goal(kernel.now, kernel.count), None
        world.replan(self.changes)
        while not any(change is each for each in self.changes[: world.applied]):
            self.advance(Goal(on_grid(change.at), kernel.count + 1))

    def _pinning(self, settings: Settings) -> Change:
        """A change that pins its settings, and gives back the formulas that they act through."""
        model = self.world.model
        named = by_declared_name(settings, model.parameters)
        restored = model.dependencies.to_restore(named, model.settings)
        formulas = {key: model.parameters[key].declared for key in restored}
        return Change(self.world.next_instant(), {**named, **formulas}, pinned=tuple(named))

    def _still_planned(
        self, done: list[Change], live: list[Change]
    ) -> tuple[list[Change], list[Override]]:
        """The model's changes yet to come after the last of `live`, and what is left out."""
        model, now = self.world.model, on_grid(self.world.kernel.now)
        applied = {change.table for change in done}
        ahead = [c for c in self.model.changes if c.table not in applied and on_grid(c.at) >= now]
        names: dict[str, None] = {}
        for change in live:  # one that has been given its formula back is pinned no longer
            names = {n: None for n in names if n not in change.settings}
            names |= dict.fromkeys(change.pinned)
        found = model.dependencies.overrides(names, {**model.settings, **live[-1].settings}, ahead)
        tables = {change.table for change in ahead}
        past = [each for each in self.overrides if each.change.table not in tables]
        return without_overrides(ahead, found), past + found
