"""A playback that is told how far to run, for films and for two models on one clock."""

from __future__ import annotations

from collections.abc import Callable

from qviz.gui.playback.playback import EVENTS_BETWEEN_LOOKS, MOST_NARRATED, Mode, Playback
from qviz.kernel.event import Event as KernelEvent
from qviz.simulation.history.timeline import Goal
from qviz.simulation.narration.sentences import NarratedEvent
from qviz.simulation.simulation import is_over


class Follower(Playback):
    """It has no timer, so what it shows depends only on the times that it is given."""

    film_time: float | None = None
    """Seconds into a film, which then stand in for the time of day."""

    def watch(self) -> float:
        return super().watch() if self.film_time is None else self.film_time

    @property
    def last_event(self) -> NarratedEvent | None:
        """Only if it fired at this very instant, since the clock moves on between events."""
        return super().last_event if self.world.last_fired == self.simulation.now else None

    def set_mode(
        self, mode: Mode, until: str | None = None, due: KernelEvent | None = None
    ) -> None:
        self.mode = mode
        self.mode_changed.emit()

    def run_to(self, time: float, carry_on: Callable[[], bool] = lambda: True) -> None:
        """Stops short, at the end of an instant, once `carry_on` says no."""
        self._work(lambda: self._follow(time, carry_on))

    def return_to(self, goal: Goal, *, gliding: bool = False) -> None:
        def go() -> None:
            self.timeline.seek(goal)
            if gliding:
                self.journal.fill(self.run)
            else:
                self._moves = None

        self._work(go)

    def _follow(self, time: float, carry_on: Callable[[], bool]) -> None:
        kernel, timeline = self.world.kernel, self.timeline
        if timeline.fault is not None:
            return
        for _ in range(MOST_NARRATED if self.mode in (Mode.PLAY, Mode.PAUSED) else 0):
            if kernel.next_time() > time or is_over(self.simulation):
                break
            self._step()
        if kernel.next_time() <= time:
            self._moves = None
        while not timeline.advance(Goal(time), EVENTS_BETWEEN_LOOKS):
            if not carry_on():
                timeline.advance(Goal(kernel.now))
                return
