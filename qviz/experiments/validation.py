"""Simulation against exact theory, allowing for how many comparisons are made."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qviz.model.model import Model
from qviz.simulation.results.results import Results, Row
from qviz.simulation.results.verdict import verdict
from qviz.simulation.run import Goal
from qviz.simulation.simulation import advance, planned_goal, without_history
from qviz.stats.intervals import BATCHES, student_t

EVENTS = 300_000
FALSE_ALARMS = 0.001
"""The chance that a whole validation of correct formulas reports a disagreement."""


@dataclass(frozen=True)
class TheoryCheck:
    """The verdict on one simulated metric against its exact value."""

    where: str
    row: Row
    verdict: str


def run_for_validation(model: Model) -> Results:
    """Runs a model to its own end, if it has one, but for no more events than are needed."""
    simulation, planned = without_history(model), planned_goal(model)
    advance(simulation, Goal(planned.until, planned.last if model.run.events else EVENTS))
    return simulation.results()


def _exact_rows(results: Results) -> Iterator[tuple[str, Row]]:
    """The rows with exact theory, less trivial ones such as no blocking where there is no limit."""
    for place, row in results.all_rows():
        if row.verdict and row.prediction and (row.prediction.value or row.estimate.value):
            yield f"{place}.{row.metric}", row


def compare(runs: Sequence[Results]) -> list[list[TheoryCheck]]:
    """Checks each run against exact theory. The checks share the false alarms (Bonferroni)."""
    rows = [list(_exact_rows(results)) for results in runs]
    count = max(sum(map(len, rows)), 1)
    limit = -student_t(BATCHES - 1, FALSE_ALARMS / count / 2)

    def judged(row: Row) -> str:
        return (row.prediction and verdict(row.estimate, row.prediction, limit)) or ""

    return [[TheoryCheck(where, row, judged(row)) for where, row in own] for own in rows]
