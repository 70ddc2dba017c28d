"""Runs to a goal with a progress bar, and stops cleanly at Ctrl-C."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from qviz.cli import BAD_INPUT, INTERRUPTED, STOPPED
from qviz.cli.tables import warn
from qviz.experiments.batches import Batch, BatchCase, missing_lines
from qviz.experiments.scenarios import ScenarioRunner
from qviz.model.errors import ModelError
from qviz.model.values.display import duration
from qviz.simulation.run import NO_LIMIT, Goal
from qviz.simulation.simulation import Simulation, advance

_EVENTS_A_SLICE = 20_000


@contextmanager
def deferred_interrupt(*, firmly: bool = False) -> Iterator[threading.Event]:
    """Turns the first Ctrl-C into a flag, so that it never lands in the middle of an event.

    With `firmly`, for work that runs no user's code, it defers three of them, and `kill` too.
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
    text = TextColumn("{task.description}")
    columns = BarColumn(), TaskProgressColumn(), text, TimeRemainingColumn()
    return Progress(
        *columns, console=console, transient=True, disable=console.quiet, redirect_stdout=False
    )


def wait_with_progress(batch: Batch) -> bool:
    """Waits for a batch. Says whether every run came to an end, rather than being interrupted."""
    with counting("runs", batch.total, firmly=True) as carry_on:
        batch.wait(lambda _: carry_on(batch.finished))
    return batch.finished == batch.total


def wait_for_scenarios(runner: ScenarioRunner) -> bool:
    """As `wait_with_progress`. The bar starts again whenever the runs are made longer."""
    with counting("runs", runner.batch.total, firmly=True) as carry_on:
        return runner.wait(lambda batch: carry_on(batch.finished))


def exit_if_incomplete(cases: Sequence[BatchCase], finished: bool) -> None:
    """Says which cases have no results, and exits with the status of the cause."""
    missing = [case for case in cases if case.results is None]
    for line in missing_lines(cases):
        warn(f"missing {line}")
    if missing or not finished:
        bad_input = any(isinstance(case.problem, ModelError) for case in missing)
        raise typer.Exit(INTERRUPTED if not finished else BAD_INPUT if bad_input else STOPPED)


@contextmanager
def counting(what: str, total: int, *, firmly: bool = False) -> Iterator[Callable[[int], bool]]:
    """Shows a bar. Yields a function that takes how many are done, and says whether to go on."""
    with _bar() as bar, deferred_interrupt(firmly=firmly) as interrupted:
        task = bar.add_task(what, total=total)

        def carry_on(done: int) -> bool:
            bar.update(task, completed=done)
            return not interrupted.is_set()

        yield carry_on


def run_with_progress(simulation: Simulation, goal: Goal) -> bool:
    """Runs to a goal. Says whether it got there, rather than being interrupted."""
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
