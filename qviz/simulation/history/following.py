"""Follows one job through a replay of the run, however long ago it was made."""

from __future__ import annotations

from qviz.kernel.event import Event
from qviz.simulation.history.timeline import Timeline
from qviz.simulation.narration.journey import Journey, JourneyLog
from qviz.simulation.run import Goal
from qviz.simulation.world import World

_PIECE = 1000  # events, in searching for the one that made the job
_LATELY = 40_000  # events
_ENOUGH_MOVES = 40
_COST_OF_WATCHING = 10  # a watched event, in unwatched ones


class JobReplay:
    """A second world, which replays the run from a job's birth and keeps up with the present.

    A job in a closed network lives for ever. So for an old job it first tries only the latest
    events, and goes back to the birth if the job did little in those.
    """

    world: World

    def __init__(self, timeline: Timeline, job: int) -> None:
        self.timeline, self.job, self.changes = timeline, job, timeline.changes
        birth = timeline.checkpoints.count_before_job(job)
        if self._present - birth > 4 * _LATELY:
            self._watch_from(self._present - _LATELY, whole=False)
        else:
            self._find_birth()

    @property
    def _present(self) -> int:
        return self.timeline.world.kernel.count - (self.timeline.fault is not None)

    def _find_birth(self) -> None:
        self._watch_from(self.timeline.checkpoints.count_before_job(self.job), whole=True)
        self.searching = self.world.kernel.jobs_made < self.job

    def _watch_from(self, first: int, *, whole: bool) -> None:
        timeline, self.first, self.searching = self.timeline, first, False
        self.log = JourneyLog(self.job, whole=whole)
        if first:
            self.world = timeline.world_before(Goal(last=first))
        else:
            self.world = World(timeline.model, timeline.seed, self.log.add)
            self.world.replan(timeline.changes)
            self._note_cause(None)

    def suits(self, job: int) -> bool:
        """Whether it can still give this job's journey up to the present."""
        known = self.log.whole or self._present >= self.world.kernel.count
        return job == self.job and self.changes is self.timeline.changes and known

    def journey(self, budget: int) -> Journey | None:
        """The journey so far; None if `budget` events were not enough to catch up."""
        present, world = self._present, self.world
        count = world.kernel.count
        if self.searching:
            self._search(min(count + budget, present))
        elif count < self.first:
            world.replay(min(count + budget, self.first))
        elif count < present and not self.log.over:
            self._watch(min(count + budget // _COST_OF_WATCHING + 1, present))
        elif self.log.whole or len(self.log.moves) >= _ENOUGH_MOVES:
            return self.log.journey(present, self.timeline.world.kernel.now)
        else:
            self._find_birth()
        return None

    def _search(self, last: int) -> None:
        kernel = self.world.kernel
        while self.searching and kernel.count < last:
            before = kernel.count
            self.world.replay(min(before + _PIECE, last))
            if kernel.jobs_made >= self.job:
                self._watch_from(before, whole=True)
        self.searching &= kernel.count < self._present

    def _watch(self, last: int) -> None:
        kernel = self.world.kernel
        kernel.watch = self._note_cause
        with kernel.watched_by(self.log.add):
            self.world.replay(last)
        kernel.watch = None

    def _note_cause(self, event: Event | None) -> bool:
        """Is called after each event, and says whether to stop."""
        log, kernel = self.log, self.world.kernel
        if log.waiting_at:
            log.note_cause(self.world.nodes[log.waiting_at].wait_cause(), kernel.now, kernel.count)
        return log.over
