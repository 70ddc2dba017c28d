"""A playback that is told how far to run, for films and for two models on one clock."""

from __future__ import annotations

from collections.abc import Callable

from qviz.gui.playback.playback import EVENTS_PER_SLICE, MOST_NARRATED, Playback
from qviz.gui.playback.transport import Mode
from qviz.simulation.narration.sentences import NarratedEvent
from qviz.simulation.run import Goal


class Follower(Playback):
    """A playback with no timer: what it shows depends only on the times that it is given."""

    film_time: float | None = None
    """Seconds into a film, which then stand in for the time of day."""

    def wall_time(self) -> float:
        return super().wall_time() if self.film_time is None else self.film_time

    @property
    def last_event(self) -> NarratedEvent | None:
        """The event that fired last, but only if the clock has not moved on since."""
        return super().last_event if self.run.last_time == self.run.now else None

    def set_mode(self, mode: Mode, until: str | None = None) -> None:
        self.mode = mode
        self.mode_changed.emit()

    def run_to(self, time: float, carry_on: Callable[[], bool] = lambda: True) -> None:
        """Runs to `time`, or to the end of an earlier instant once `carry_on` returns False."""
        self._work(lambda: self._follow(time, carry_on))

    def return_to(self, goal: Goal, *, gliding: bool = False) -> None:
        """Goes back to `goal`. With `gliding`, jobs are animated back to where they were."""

        def go() -> None:
            self.run.seek(goal)
            if gliding:
                self.journal.fill(self.run)
            else:
                self._moves = None

        self._work(go)

    def _follow(self, time: float, carry_on: Callable[[], bool]) -> None:
        run = self.run
        if run.fault is not None:
            return
        for _ in range(MOST_NARRATED if self.mode in (Mode.PLAY, Mode.PAUSED) else 0):
            if run.next_time > time or run.over:
                break
            self._step()
        if run.next_time <= time:
            self._moves = None
        while not run.advance(Goal(time), EVENTS_PER_SLICE):
            if not carry_on():
                run.advance(Goal(run.now))
                return
