"""Runs to a goal with a progress bar, and stops cleanly at Ctrl-C."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from qviz.cli.interrupts import INTERRUPTED as INTERRUPTED
from qviz.experiments.batches import Batch
from qviz.model.values.display import duration
from qviz.simulation.history.timeline import NO_LIMIT, Goal
from qviz.simulation.simulation import Simulation, advance

_EVENTS_A_SLICE = 20_000


@contextmanager
def deferred_interrupt(*, firmly: bool = False) -> Iterator[threading.Event]:
    """Turns the first Ctrl-C into a flag, so that it never lands in the middle of an event.

    `firmly`, for work that runs no user's code, it takes three in that way, and `kill` too.
    """
    asked, presses = threading.Event(), count(1)

    def handle(*_: object) -> None:
        if next(presses) > (3 if firmly else 1):
            raise KeyboardInterrupt
        asked.set()

    signals = (signal.SIGINT, signal.SIGTERM) if firmly else (signal.SIGINT,)
    earlier = {each: signal.signal(each, handle) for each in signals}
    try:
        yield asked
    finally:
        for each, handler in earlier.items():
            signal.signal(each, handler)


def _bar() -> Progress:
    console = Console(stderr=True)
    console.quiet = not console.is_terminal  # an older Rich ends even a disabled bar with a newline
    columns = (
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.description}"),
        TimeRemainingColumn(),
    )
    return Progress(
        *columns,
        console=console,
        transient=True,
        disable=not console.is_terminal,
        redirect_stdout=False,
    )


def wait_with_progress(batch: Batch) -> bool:
    """Says whether every run came to an end, rather than being interrupted."""
    with _bar() as bar, deferred_interrupt(firmly=True) as interrupted:
        task = bar.add_task("runs", total=batch.total)

        def carry_on(batch: Batch) -> bool:
            bar.update(task, completed=batch.finished)
            return not interrupted.is_set()

        batch.wait(carry_on)
    return batch.finished == batch.total


@contextmanager
def counting(what: str, total: int) -> Iterator[Callable[[int], bool]]:
    """Yields a function that takes how many are done, and says whether to go on."""
    with _bar() as bar, deferred_interrupt() as interrupted:
        task = bar.add_task(what, total=total)

        def carry_on(done: int) -> bool:
            bar.update(task, completed=done)
            return not interrupted.is_set()

        yield carry_on


def run_with_progress(simulation: Simulation, goal: Goal) -> bool:
    """Says whether the run reached its goal, rather than being interrupted."""
    with _bar() as bar, deferred_interrupt() as interrupted:
        task = bar.add_task("", total=None if goal == Goal() else 1.0)
        while not advance(simulation, goal, _EVENTS_A_SLICE):
            if interrupted.is_set():
                return False
            events = simulation.event_count
            done = max(
                simulation.now / goal.until if goal.until else 0.0,
                events / goal.last if goal.last < NO_LIMIT else 0.0,
            )
            status = f"{duration(simulation.now)}, {events:,} events"
            bar.update(task, completed=done, description=status)
    return True
