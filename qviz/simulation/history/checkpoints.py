"""Copies of a run's state, kept in memory and thinned with distance from the present."""

from __future__ import annotations

import io
import pickle
from bisect import bisect_right, insort
from collections import deque
from dataclasses import dataclass
from functools import lru_cache
from time import perf_counter
from typing import Any

import numpy as np

from qviz.model.distributions.definitions import Distribution
from qviz.model.model import Change, Model
from qviz.model.movement.grid import Grid
from qviz.model.schema.by_number import ByNumberPresent
from qviz.model.tables import Table
from qviz.model.traces.arrivals import Arrivals
from qviz.nodes.python.copying import uncopyable
from qviz.nodes.python.host import PythonHost
from qviz.simulation.world import Epoch, World

BUDGET = 110_000_000
"""Bytes. Taking a checkpoint needs room of its own, so this is well below the 200 MB promised."""
MOST_JOBS = 150_000
_MOST_KEPT = 160
# NumPy takes its fast paths only for its own dtype objects, and not for copies of them.
_IMMUTABLE = (Model, Table, Distribution, Arrivals, ByNumberPresent, Grid, Epoch, Change, np.dtype)


def _shared(index: int) -> object:
    """Stands, in a pickle, for one of the objects that the checkpoint shares with the run."""
    raise NotImplementedError


def _is_foreign(kind: type) -> bool:
    """Whether a class is a user's. Such a class is shared, since its name may not lead to it."""
    return kind.__module__.partition(".")[0] not in ("qviz", "builtins", "numpy")


@lru_cache(maxsize=256)
def _is_immutable(kind: type) -> bool:
    return issubclass(kind, _IMMUTABLE)


class _SharingPickler(pickle.Pickler):
    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, pickle.HIGHEST_PROTOCOL)
        self.shared: list[object] = []

    def reducer_override(self, value: Any) -> Any:
        kind: type = type(value)
        if not (_is_immutable(kind) or (isinstance(value, type) and _is_foreign(value))):
            return NotImplemented
        self.shared.append(value)
        return _shared, (len(self.shared) - 1,)


class _SharingUnpickler(pickle.Unpickler):
    def __init__(self, state: bytes, shared: tuple[object, ...]) -> None:
        super().__init__(io.BytesIO(state))
        self.shared = shared

    def find_class(self, module: str, name: str) -> Any:
        ours = (module, name) == (__name__, "_shared")
        return self.shared.__getitem__ if ours else super().find_class(module, name)


@dataclass(frozen=True)
class Checkpoint:
    """A pickled `World`. The bytes are only ever those made here: none is read from a file."""

    count: int
    time: float
    jobs_made: int
    state: bytes
    shared: tuple[object, ...]

    def __deepcopy__(self, memo: object) -> Checkpoint:
        return self

    def thaw(self) -> World:
        world = _SharingUnpickler(self.state, self.shared).load()
        assert isinstance(world, World)
        return world


def freeze(world: World) -> Checkpoint | None:
    """Takes a checkpoint; None if the world is too large, or a user's node cannot be copied."""
    kernel = world.kernel
    if sum(node.population() for node in kernel.nodes) > MOST_JOBS:
        return None
    stream = io.BytesIO()
    pickler = _SharingPickler(stream)
    try:
        with kernel.unwatched():
            pickler.dump(world)
    except Exception:
        hosts = (node for node in kernel.nodes if isinstance(node, PythonHost))
        if any(uncopyable(host.behaviour) for host in hosts):
            return None  # the node's own next check says so, at the same event in every run
        raise
    state = stream.getvalue()
    if len(state) >= BUDGET / 3:
        return None
    return Checkpoint(kernel.count, kernel.now, kernel.jobs_made, state, tuple(pickler.shared))


class Checkpoints:
    """A run's checkpoints, in order and within a budget. Each is of just after an event."""

    def __init__(self) -> None:
        self.kept: list[Checkpoint] = []
        self._costs: deque[float] = deque(maxlen=4)

    @property
    def size(self) -> int:
        return sum(len(each.state) for each in self.kept)

    @property
    def cost(self) -> float:
        """Seconds to take one: the recent least, so that a busy machine leaves no long gap."""
        return min(self._costs, default=0.0)

    def take(self, world: World) -> None:
        count = world.kernel.count
        if (latest := self.before(count)) and latest.count == count:
            return
        started = perf_counter()
        if checkpoint := freeze(world):
            insort(self.kept, checkpoint, key=lambda each: each.count)
            if self.size > BUDGET or len(self.kept) > _MOST_KEPT:
                self._thin(count)
        self._costs.append(perf_counter() - started)

    def _thin(self, present: int) -> None:
        """Drops those whose loss leaves the smallest gap, for its distance from the present."""
        while self.size > BUDGET or len(self.kept) > 0.8 * _MOST_KEPT:
            counts = [0, *(each.count for each in self.kept)]
            losses = sorted(
                ((after - before) / (abs(present - count) + 1), at)
                for at, (before, count, after) in enumerate(
                    zip(counts, counts[1:], counts[2:], strict=False)
                )
            )
            dropped: set[int] = set()
            for _, at in losses[: len(losses) // 4 + 1]:
                if not {at - 1, at + 1} & dropped:
                    dropped.add(at)
            self.kept = [each for at, each in enumerate(self.kept) if at not in (dropped or {0})]

    def forget_after(self, count: int) -> None:
        self.kept = [each for each in self.kept if each.count <= count]

    def count_before_job(self, job: int) -> int:
        """The event number of the latest checkpoint at which a job had not yet been made."""
        at = bisect_right(self.kept, job - 1, key=lambda each: each.jobs_made)
        return self.kept[at - 1].count if at else 0

    def before(self, count: int, time: float = float("inf")) -> Checkpoint | None:
        """The latest checkpoint that is past neither event number `count` nor `time`."""
        at = min(
            bisect_right(self.kept, count, key=lambda each: each.count),
            bisect_right(self.kept, time, key=lambda each: each.time),
        )
        return self.kept[at - 1] if at else None
