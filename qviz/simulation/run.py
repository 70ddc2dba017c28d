"""The `Run` protocol: all that the window knows of what it shows.

A simulation is one `Run` (see `simulated_run.py`). Everything that a run hands out is plain data,
so one that has no kernel behind it, such as a recording, can be shown in the same way.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from enum import Flag, auto
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

from qviz.kernel.faults import RunStopped
from qviz.kernel.observer import ASIDES, Move
from qviz.simulation.world import Epoch

if TYPE_CHECKING:
    from qviz.model.model import Model, Settings
    from qviz.model.snapshots import Fact, Snapshot
    from qviz.simulation.narration.journey import Journey
    from qviz.simulation.narration.sentences import NarratedEvent
    from qviz.simulation.results.results import NodeResults, Results
    from qviz.simulation.simulation import Simulation
    from qviz.stats.longest_waits import LongWait
    from qviz.stats.readings import Reading

__all__ = [
    "ASIDES", "NO_LIMIT", "Capability", "Epoch", "Goal", "Measurement", "Move", "PendingEvent",
    "Run", "RunStopped", "Step", "StepEffects", "Watch",
]  # fmt: skip

NO_LIMIT = sys.maxsize


@dataclass(frozen=True)
class Goal:
    """Where a run is to stop: at a time or an event number, whichever comes first."""

    until: float = math.inf
    last: int = NO_LIMIT


class Capability(Flag):
    """What a run can do besides being played, stepped and measured."""

    SLIDERS = auto()  # its parameters can change as it goes
    THEORY = auto()  # its results come with predictions
    EDITING = auto()  # it comes from a model file, which can be edited, saved and run again


class PendingEvent(NamedTuple):
    """An event that is due. `key` tells it from every other event of the run."""

    key: Hashable
    event: NarratedEvent


class StepEffects(NamedTuple):
    """What one event did to the event list, and the random numbers that it drew."""

    scheduled: Collection[Hashable]  # the keys of pending events
    cancelled: list[NarratedEvent]
    draws: list[tuple[str, str, float]]  # node, purpose and value


class Step(NamedTuple):
    """One fired event, with its number and the moves that it caused."""

    number: int
    event: NarratedEvent
    moves: list[Move]
    effects: StepEffects | None = None


class Measurement(NamedTuple):
    """What has been measured at one place, and the results that follow from it."""

    reading: Reading
    results: NodeResults


class Watch(Protocol):
    """Breakpoints set on a run. A seek makes them stale."""

    @property
    def hit(self) -> str | None:
        """The condition that stopped the run; empty for the event that it was to run to."""

    def armed(self) -> AbstractContextManager[None]:
        """Within this, the run stops at a breakpoint."""


class Run(Protocol):
    """A system that moves through time, event by event, and can go back."""

    # What it is

    @property
    def model(self) -> Model:
        """The nodes, links and parameters as they are now; a new object whenever they change."""

    @property
    def places(self) -> Collection[str]:
        """The names of the nodes, and of their parts that have results."""

    @property
    def capabilities(self) -> Capability: ...

    def copy(self) -> Run:
        """An independent run, at the same moment."""

    # The clock

    @property
    def now(self) -> float: ...

    @property
    def event_count(self) -> int: ...

    @property
    def last_time(self) -> float:
        """When the latest event fired; below 0 if none has."""

    @property
    def next_time(self) -> float:
        """When the next event is due; infinite if there is none."""

    @property
    def furthest(self) -> Goal:
        """The latest moment that the run has reached."""

    @property
    def exhausted(self) -> bool:
        """Whether all that is pending only marks time, as polls of empty queues do."""

    @property
    def over(self) -> bool:
        """Whether there is no event left to step to."""

    @property
    def fault(self) -> RunStopped | None:
        """What stopped the run here. Going on raises it again; going back clears it."""

    # Moving

    def advance(self, goal: Goal, budget: int = NO_LIMIT, *, idle_on: bool = True) -> bool:
        """Runs toward `goal`, and returns False if `budget` events were not enough.

        Without `idle_on`, the clock stays at the last event instead of going on to the goal's time.
        """

    def seek(self, goal: Goal, budget: int = NO_LIMIT) -> bool:
        """Goes back or forward to `goal`, and returns False if `budget` events were not enough."""

    def step(self, *, with_effects: bool = False) -> Step | None:
        """Fires the next event, unless the run is over."""

    # Events

    def pending(self, most: int) -> tuple[list[PendingEvent], int]:
        """The first events that are due, in firing order, and how many are due in all."""

    def recall(
        self, events: int, narrated: int
    ) -> tuple[list[Move], list[tuple[int, NarratedEvent]]]:
        """The moves of the last `events`, and the last `narrated` in words, with their numbers.

        Both are empty if finding them would take too long.
        """

    def journey(self, job: int, budget: int) -> Journey | None:
        """What a job has done so far; None if this takes more work, and must be asked again.

        Each call replays at most `budget` events.
        """

    def longest_waits(self, place: str) -> Sequence[LongWait] | None:
        """The longest waits up to the furthest moment reached; None where no job is served."""

    # Breakpoints

    def vocabulary(self) -> list[str]:
        """Every name that a condition may use."""

    def check_condition(self, condition: str) -> list[str]:
        """Returns the places that a condition names, or raises `ModelError` if it is not valid."""

    def watch(self, conditions: Sequence[str], due: Hashable = None) -> Watch:
        """Sets breakpoints on `conditions`, and on the pending event whose key is `due`.

        Raises `KeyError` if that event is no longer pending.
        """

    def subject_of(self, condition: str, moves: Sequence[Move]) -> tuple[str, int]:
        """The place and the job that made a condition hold, given the latest event's moves.

        They are empty and 0 where it is about none.
        """

    def search_back(self, condition: str) -> Iterator[int | None]:
        """Yields None while it works, and then the last event at which `condition` held, if any."""

    # The present state

    @property
    def jobs_made(self) -> int: ...

    def snapshot(self, place: str) -> Snapshot:
        """The state of a place, for its figure to draw."""

    def population(self, place: str) -> int:
        """How many jobs a place holds, for less than the cost of a snapshot."""

    def facts(self, place: str, mobile: int | None = None) -> list[Fact]:
        """The state of a place, or of one of its mobiles, in words for the inspector."""

    def counts(self, place: str) -> dict[str, float]:
        """The numbers of a place that a condition can name, such as `in_queue`."""

    # Results

    @property
    def since(self) -> float:
        """When statistics last restarted."""

    @property
    def epochs(self) -> Sequence[Epoch]:
        """The stretches of the run before that, oldest first."""

    @property
    def replaced_epochs(self) -> Sequence[Epoch]:
        """The stretches of the future that the last change made in the past replaced."""

    def measure(self, places: Iterable[str], only: str = "") -> dict[str, Measurement]:
        """The measurements of those of `places` that have any: of all metrics, or `only` one."""

    def results(self) -> Results:
        """The results of every place, with warnings."""

    # With `Capability.SLIDERS`

    @property
    def slider_settings(self) -> Settings:
        """The parameters that `change` has set, at their latest values."""

    def change(self, settings: Settings) -> list[str]:
        """Pins parameters from now on, and returns notes on what else that affects.

        Raises `ModelError` for a bad value, or `NeedsRestart`, and then changes nothing.
        """

    # With `Capability.EDITING`

    def save(self, path: Path) -> None:
        """Writes a model file that repeats this run, slider moves included."""

    def save_moment(self, path: Path, breakpoints: Sequence[str]) -> None:
        """Writes a model file that opens at this event."""

    def moment_goal(self) -> Goal | None:
        """Where the model's saved moment is, if it has one."""

    def arrive_at_moment(self) -> str:
        """Ends the seek to the saved moment. Returns a warning if this is not the run saved."""

    def repeat(self) -> Simulation:
        """A new simulation that will repeat this run from its start, for writers to follow."""
