"""Chooses a warm-up by MSER-5 (White's marginal standard error rule, on batches of five)."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from qviz.kernel.faults import RunStopped
from qviz.model.model import Model
from qviz.simulation.world import World
from qviz.stats.bins import Floats

_FIRST_PILOT, _LONGEST_PILOT = 100_000, 6_400_000
_SAMPLES = 2500
_DOUBT = " The run may be too short to settle."


@dataclass(frozen=True)
class ChosenWarmup:
    """The warm-up that MSER-5 chose for a run."""

    time: float
    doubtful: bool  # the cut fell at the end of the half in which it is sought

    @property
    def note(self) -> str:
        return f"MSER-5 chose a warm-up of {self.time:g} s.{_DOUBT * self.doubtful}"


def mser5(observations: Floats) -> int:
    """The number of early observations to drop, so that the mean has the least standard error.

    Only cuts in the first half are considered, since near the end the statistic means nothing.
    """
    batches = observations[: len(observations) // 5 * 5].reshape(-1, 5).mean(axis=1)
    if len(batches) < 2:
        return 0
    batches = (batches - batches[-1])[::-1]
    left = np.arange(1.0, len(batches) + 1)
    squares = np.cumsum(batches**2) - np.cumsum(batches) ** 2 / left
    return 5 * int(np.argmin((squares / left**2)[::-1][: len(batches) // 2 + 1]))


def automatic_warmup(model: Model, seed: int) -> ChosenWarmup:
    """Chooses the warm-up of the run that has this seed.

    A pilot of the same run samples the number of jobs present. It is made longer until the cut
    falls in its first quarter, or until it is as long as the run itself.
    """
    run, events = model.run, _FIRST_PILOT
    while True:
        whole = run.events is not None and run.events <= events
        times, present, ended = _pilot(model, seed, run.events if whole and run.events else events)
        cut = mser5(present)
        settled = cut <= len(present) / 4
        if settled or whole or ended or events >= _LONGEST_PILOT:
            break
        events *= 4
    time = float(f"{times[cut - 1]:.4g}") if cut else 0.0
    return ChosenWarmup(time, cut > 0 and cut >= 0.48 * len(present))


def with_one_warmup_note(notes: Iterable[str], choices: Sequence[ChosenWarmup]) -> tuple[str, ...]:
    """The notes of several runs, each once, with their choices of warm-up told as a range."""
    notes, replaced = tuple(dict.fromkeys(notes)), {choice.note for choice in choices}
    if len(replaced) < 2:
        return notes
    times, doubt = [each.time for each in choices], _DOUBT * any(each.doubtful for each in choices)
    summary = f"MSER-5 chose each run's warm-up: from {min(times):g} s to {max(times):g} s.{doubt}"
    return (summary, *(note for note in notes if note not in replaced))


def _pilot(model: Model, seed: int, events: int) -> tuple[Floats, Floats, bool]:
    """Even times, the number present at each, and whether the run ended before `events`.

    The first pass finds how long the events take, so that the second can sample evenly.
    """
    until = math.inf if model.run.until is None else model.run.until
    first_pass, world = World(model, seed), World(model, seed)
    with contextlib.suppress(RunStopped):
        first_pass.advance(until, events, idle_on=False)
    times = np.linspace(0, first_pass.kernel.now, _SAMPLES + 1)[1:-1]
    present = np.zeros(len(times))
    for index, time in enumerate(times.tolist() if first_pass.kernel.now else ()):
        world.advance(time, events, idle_on=True)
        present[index] = sum(node.population() for node in world.kernel.nodes)
    return times, present, first_pass.kernel.count < events
