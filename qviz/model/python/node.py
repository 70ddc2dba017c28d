"""`qviz.Node`, the class that users extend, and what it is handed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol


@dataclass(frozen=True, slots=True)
class Job:
    """A job, as a Python node sees it. It was created at `born`, and came here at `arrived`."""

    number: int
    job_class: str
    size: float
    priority: int
    born: float
    arrived: float


@dataclass(frozen=True, slots=True, eq=False)
class Timer:
    """A call of `Node.wake` that is due at `time`. `Node.schedule` makes one."""

    name: str
    time: float
    job: Job | None


class Host(Protocol):
    """The simulator's side of a Python node."""

    def now(self) -> float: ...
    def settings(self) -> Mapping[str, float]: ...
    def send(self, job: Job) -> None: ...
    def drop(self, job: Job) -> None: ...
    def schedule(self, delay: float, job: Job | None, name: str) -> Timer: ...
    def cancel(self, timer: Timer | None) -> None: ...
    def draw(self, setting: str) -> float: ...
    def random(self) -> float: ...
    def record(self, metric: str, value: float) -> None: ...


class Node:
    """A node written in Python. Override `receive`, and any of `start`, `wake` and `changed`.

    Keep all state in attributes of `self`, and take all randomness from `draw` and `random`, so
    that a run can be repeated and stepped back.
    """

    __slots__ = ("_qviz",)
    _qviz: Host

    metrics: ClassVar[Sequence[str]] = ()
    """The names that `record` may be given."""

    def start(self) -> None:
        """Called at time 0, to set up the state."""

    def receive(self, job: Job) -> None:
        """Called as a job arrives. The node holds it until `send` or `drop`."""
        raise NotImplementedError(f"{type(self).__name__} needs a method receive(self, job)")

    def wake(self, timer: Timer) -> None:
        """Called as a timer goes off."""
        raise NotImplementedError(f"{type(self).__name__} needs a method wake(self, timer)")

    def changed(self) -> None:
        """Called once a slider, or a planned change, has altered the node's settings."""

    @property
    def now(self) -> float:
        """The simulated time, in seconds."""
        return self._qviz.now()

    @property
    def settings(self) -> Mapping[str, float]:
        """The node's `set` table as it stands, in seconds and bits; of a distribution, its mean."""
        return self._qviz.settings()

    def send(self, job: Job) -> None:
        """Sends a job to the node's `to`, as soon as the present method returns."""
        self._qviz.send(job)

    def drop(self, job: Job) -> None:
        """Discards a job. It counts as blocked if it has just come, and else as abandoned."""
        self._qviz.drop(job)

    def schedule(self, delay: float, job: Job | None = None, *, name: str = "timer") -> Timer:
        """Has `wake` called after `delay` seconds."""
        return self._qviz.schedule(delay, job, name)

    def cancel(self, timer: Timer | None) -> None:
        """Cancels a timer. It does nothing to None, or to a timer that is no longer due."""
        self._qviz.cancel(timer)

    def draw(self, setting: str) -> float:
        """The next value of a setting that is a distribution, from a stream of its own."""
        return self._qviz.draw(setting)

    def random(self) -> float:
        """A uniform number from 0 to 1, from a stream of its own."""
        return self._qviz.random()

    def record(self, metric: str, value: float) -> None:
        """Adds a value, 0 or more, to one of `metrics`. The results give their mean."""
        self._qviz.record(metric, value)
