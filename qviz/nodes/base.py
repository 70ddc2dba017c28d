"""What the simulation asks of every node in a model."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from qviz.kernel.event import KIND_NAMES, Event
from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from qviz.kernel.observer import Move
from qviz.model.model import Model
from qviz.model.snapshots import Fact, Snapshot, WaitCause
from qviz.model.values.display import Scale
from qviz.nodes.wording import move_clauses, pending_sentence
from qviz.stats.longest_waits import LongWait
from qviz.stats.readings import Reading

Gauges = dict[str, Callable[[], float]]


class ModelNode(Node):
    """The behaviour of one node of a model, or of one part of a node."""

    __slots__ = ("periods", "varies")

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        """Takes from the model only what no parameter can alter."""
        super().__init__(kernel, name)
        self.periods = model.periods
        self.varies = model.timetable.varying.get(name, set())  # the fields that follow a schedule

    def parts(self) -> list[ModelNode]:
        """The places within it that have results of their own. It configures them itself."""
        return []

    def configure(self, spec: Any) -> None:
        """Takes on a description: before the run, and again whenever a parameter alters it."""

    def connect(self) -> None:
        """Is called once, when every node has been configured and before any has started."""

    def plan(self, model: Model) -> None:
        """Learns what its schedules will do: before the run, and again at each change."""
        self.varies = model.timetable.varying.get(self.name, set())

    def follow(self, spec: Any) -> None:
        """Takes on a description that a step of a schedule has altered, in `varies` alone."""
        self.configure(spec)

    def restart_statistics(self) -> None:
        """Forgets what was measured, but not the jobs that are present."""

    def reading(self) -> Reading | None:
        return None

    def longest_waits(self) -> list[LongWait] | None:
        """Its longest waits for service since statistics restarted, if it serves jobs."""
        return None

    def wait_cause(self) -> WaitCause:
        """Why the jobs that are waiting here cannot go on at present."""
        return WaitCause("kept")

    def gauges(self) -> Gauges:
        """The counts that a breakpoint may test. Totals date from when statistics restarted."""
        return {}

    def describe(self, move: Move, at: str, model: Model, unit: Scale) -> list[str]:
        """Clauses that say what a job did here, with times in the clock's `unit`.

        `at` is " at NODE", or empty if that has just been said.
        """
        return move_clauses(move, at, model, unit)

    def describe_pending(self, event: Event, model: Model) -> str:
        """A sentence that says what one of its events will do."""
        return pending_sentence(event, model.label(self.name), model)

    def kind_name(self, event: Event) -> str:
        return KIND_NAMES[event.kind]

    def snapshot(self) -> Snapshot:
        """Its state, for its figure to draw. The cost must not grow with a queue."""
        return Snapshot(present=self.population())

    def facts(self) -> Iterable[Fact]:
        """Its state in words, for the inspector."""
        return ()

    def mobile_facts(self, number: int) -> Iterable[Fact]:
        """The state of one of its mobiles in words, if it is a node that has them."""
        return ()
