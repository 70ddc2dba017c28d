"""The job that the user is following."""

from __future__ import annotations

from time import perf_counter

from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.simulation.narration.journey import Journey

_SLICE, _BUDGET = 0.04, 10_000  # seconds before the window has its turn, and events to a call


class FollowedJob:
    """The journey of one job up to the present, or an `excuse` for not having it."""

    def __init__(self, playback: Playback) -> None:
        self.playback = playback
        self.journey: Journey | None = None
        self.excuse = ""

    def catch_up(self, job: int) -> bool:
        """Replays a slice of a job's life, unless `job` is 0. Says whether more remains."""
        run, who = self.playback.run, f"{self.playback.model.noun} {job}"
        self.journey, deadline = None, perf_counter() + _SLICE
        if not job:
            self.excuse = "Click a wait to go to that moment, and see why it was so long."
        elif self.playback.mode not in (Mode.PAUSED, Mode.PLAY):
            self.excuse = f"Pause to see the journey of {who}."
        elif job > run.jobs_made:
            self.excuse = f"At this moment, {who} has not been made yet."
        else:
            self.excuse = f"Replaying the journey of {who}…"
            while self.journey is None and perf_counter() < deadline:
                self.journey = run.journey(job, _BUDGET)
            return self.journey is None
        return False
