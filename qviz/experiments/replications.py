"""Independent runs of one model, combined with Student's t."""

from __future__ import annotations

import math
import re
import statistics
import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qviz.simulation.results.periods import RUNS_TO_SETTLE, combined_periods
from qviz.simulation.results.results import NodeResults, Results, Row, is_a_day
from qviz.simulation.results.warmup import with_one_warmup_note
from qviz.stats.intervals import Estimate, student_t

_MOST_SAVED = 5
"""Replications let each run be shorter by their number, but by no more than this factor."""
_MOST_BIAS = 0.8  # standard errors


def t_estimate(values: Sequence[float], ceiling: float = math.inf) -> Estimate:
    """The mean of independent values, with Student's interval."""
    if len(values) < 2:
        return Estimate(values[0] if values else None)
    t95, t999, t99999 = (student_t(len(values) - 1, p) for p in (0.975, 0.9995, 0.999995))
    error = statistics.stdev(values) / math.sqrt(len(values))
    return Estimate(statistics.fmean(values), error, None, ceiling, (t95, t999, t99999))


def _usual_length_needed(estimates: Sequence[Estimate]) -> float | None:
    known = [each.length_needed for each in estimates if each.length_needed is not None]
    return statistics.median(known) if 2 * len(known) > len(estimates) else None


def _length_needed(estimates: Sequence[Estimate], error: float) -> float | None:
    """How many times as long the runs must be, for their combined interval to be believed.

    Runs from one starting state share one bias, and more of them only narrow the interval around
    it. So the bias that their openings show must be small beside the interval.
    """
    if (usual := _usual_length_needed(estimates)) is None:
        return None
    within = math.hypot(*(each.error or 0.0 for each in estimates)) / len(estimates)
    bias = abs(statistics.fmean(each.opening_bias for each in estimates))
    bias *= bias > 1e-9 * abs(estimates[0].value or 0.0)
    allowed = _MOST_BIAS * max(error, within)
    return max(usual / min(len(estimates), _MOST_SAVED), (bias / allowed) ** 2 if allowed else 0.0)


def mean_row(nodes: Sequence[NodeResults], metric: str, *, of_a_day: bool = False) -> Row:
    """One metric, over the same node in several runs.

    Runs `of_a_day` estimate just the time that they cover, so only their number settles them.
    """
    first, estimates = nodes[0].rows[metric], [node.rows[metric].estimate for node in nodes]
    values = [each.value for each in estimates if each.value is not None]
    if values and metric.startswith("max_"):
        return replace(first, estimate=Estimate(max(values)))
    estimate = t_estimate(values, max(min(each.ceiling for each in estimates), 0))
    unbounded = first.theory_kind == "unstable"
    if first.prediction is None or (unbounded and first.estimate.error is None):
        return replace(first, estimate=Estimate(estimate.value))
    if not estimate.value or estimate.error is None:  # settled only if it cannot happen
        needed = None if estimate.value else _usual_length_needed(estimates)
        return replace(first, estimate=Estimate(estimate.value, None, needed))
    if percentile := re.fullmatch(r"(sojourn|delay|wait)_p\d+", metric):  # biased in a short run
        needed = _usual_length_needed([node.rows[percentile[1]].estimate for node in nodes])
    elif of_a_day and first.theory_kind != "exact" and sum(map(bool, values)) >= RUNS_TO_SETTLE:
        needed = 0.0
    else:
        needed = _length_needed(estimates, estimate.error)
    return replace(first, estimate=replace(estimate, length_needed=needed))


def _node(nodes: Sequence[NodeResults], of_a_day: bool) -> NodeResults:
    first, states = nodes[0], None
    if measured := [node.states for node in nodes if node.states is not None]:
        longest = max(map(len, measured))
        states = np.mean([np.pad(each, (0, longest - len(each))) for each in measured], axis=0)
    rows = {metric: mean_row(nodes, metric, of_a_day=of_a_day) for metric in first.rows}
    classes = {
        name: _node([node.classes[name] for node in nodes], of_a_day) for name in first.classes
    }
    return NodeResults(rows, first.theory, states, classes)


def combined(runs: Sequence[Results]) -> Results:
    """The results of several runs as one: values are their means, and `events` is their total."""
    if len(runs) == 1:
        return runs[0]
    prints = "".join(run.fingerprint or "" for run in runs).encode()
    warmups = [run.chosen_warmup for run in runs if run.chosen_warmup]
    of_a_day, periods = is_a_day(runs[0].model), [run.periods for run in runs if run.periods]
    return replace(
        runs[0],
        nodes={name: _node([run.nodes[name] for run in runs], of_a_day) for name in runs[0].nodes},
        periods=combined_periods(periods) if periods else None,
        warnings=with_one_warmup_note((note for run in runs for note in run.warnings), warmups),
        time=statistics.fmean(run.time or 0.0 for run in runs),
        events=sum(run.events or 0 for run in runs),
        fingerprint=f"{zlib.crc32(prints):08x}{zlib.crc32(prints[::-1]):08x}",
        replications=len(runs),
        longest_waits={},
    )
