"""Whether a run is long enough: by the width of its intervals, or by doubling it."""

from __future__ import annotations

import math
from typing import Any

from qviz.model.model import Model
from qviz.simulation.results.results import Results, is_a_day
from qviz.stats.intervals import Estimate

MOST_EVENTS = 300_000_000
DOUBLING_LIMIT = 0.05
SETTLED_PRECISION = 0.05
"""A run that is to go on until it has settled also waits for its intervals to be this tight."""


def _relative_width(estimate: Estimate, reach: float) -> float:
    """The half-width as a share of the value; infinite while it cannot be believed."""
    half = estimate.half_width
    if half is None or not estimate.value:
        return math.inf
    share = half / estimate.value
    hopeless = (estimate.length_needed or 0.0) > reach
    return share if estimate.settled or hopeless or share < 1e-6 else math.inf


def loosest(results: Results, reach: float = math.inf) -> tuple[float, str]:
    """The widest of the main intervals, and its name.

    One that would not settle even in a run `reach` times as long counts by its width alone.
    """
    rows = ((_relative_width(row.estimate, reach), where) for where, row in results.leading_rows())
    return max(rows, default=(math.inf, "anything"))


def can_run_on(model: Model) -> bool:
    """Whether a longer run would measure the same thing: not so of a day, or a list of jobs."""
    end = math.inf if model.run.until is None else model.run.until
    changes_later = any(change.at > end for change in model.changes)
    return not (is_a_day(model) or model.runs_dry or changes_later)


def times_to_settle(results: Results, reach: float) -> float:
    """About how many times as long a run must be for what is stable to settle; 1 if it has."""
    rows = (row for _, row in results.leading_rows() if row.theory_kind != "unstable")
    looseness = max((_relative_width(row.estimate, reach) for row in rows), default=0.0)
    if looseness <= SETTLED_PRECISION and any(results.leading_rows()):
        return 1.0
    tight = (looseness / SETTLED_PRECISION) ** 2 if math.isfinite(looseness) else 2.0
    return 1.2 * max(tight, *(length for length, _ in results.unsettled), 1.1)


def doubling_check(results: Results, doubled: Results) -> dict[str, Any]:
    """How far the main estimates move when the same run goes on for twice as long."""
    later = {f"{place}.{row.metric}": row.estimate.value for place, row in doubled.all_rows()}
    moves = [
        (abs((later[where] or 0.0) / row.estimate.value - 1), where)
        for where, row in results.leading_rows()
        if row.estimate.value
    ]
    change, where = max(moves, default=(None, None))
    return {
        "passed": change is not None and change < DOUBLING_LIMIT,
        "change": change,
        "metric": where,
    }


def doubling_sentence(check: dict[str, Any], results: Results) -> str:
    """Reports the check. A short run can move little by luck, so its intervals count too."""
    if not check["metric"]:
        return "Doubling the run shows nothing."
    moved = f"Doubling the run moves {check['metric']} by {check['change']:.1%}, the most of any"
    looseness, where = loosest(results)
    if not check["passed"]:
        return f"{moved}, not under {DOUBLING_LIMIT:.0%}: run for longer."
    if looseness <= DOUBLING_LIMIT:
        return f"{moved}, so the run is long enough."
    state = f"is ± {looseness:.1%}" if math.isfinite(looseness) else "cannot yet be believed"
    return f"{moved}. That may be luck, since the interval of {where} {state}: run for longer."
