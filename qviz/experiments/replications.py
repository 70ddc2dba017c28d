"""Independent runs of one model, combined with Student's t."""

from __future__ import annotations

import math
import statistics
import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qviz.simulation.results import NodeResults, Results, Row
from qviz.simulation.warmup import with_one_warmup_note
from qviz.stats.intervals import Estimate


def t_estimate(
    values: Sequence[float], *, mature: bool = True, ceiling: float = math.inf
) -> Estimate:
    """Of the mean of independent values."""
    from scipy.special import stdtrit

    if len(values) < 2:
        return Estimate(values[0] if values else None)
    t95, t999, t99999 = (float(stdtrit(len(values) - 1, p)) for p in (0.975, 0.9995, 0.999995))
    error = statistics.stdev(values) / math.sqrt(len(values))
    return Estimate(statistics.fmean(values), error, mature, ceiling, (t95, t999, t99999))


def _row(rows: Sequence[Row]) -> Row:
    first = rows[0]
    values = [row.estimate.value for row in rows if row.estimate.value is not None]
    if values and first.metric.startswith("max_"):
        return replace(first, estimate=Estimate(max(values)))
    # Runs too short to settle all lean the same way, and no number of them can show that.
    mature = 2 * sum(row.estimate.mature for row in rows) >= len(rows)
    estimate = t_estimate(
        values, mature=mature, ceiling=max(min(row.estimate.ceiling for row in rows), 0)
    )
    unbounded = first.prediction is not None and first.prediction.kind == "unstable"
    if (
        first.prediction is None
        or not estimate.value
        or (unbounded and first.estimate.error is None)
    ):
        estimate = Estimate(estimate.value)
    return replace(first, estimate=estimate)


def _node(nodes: Sequence[NodeResults]) -> NodeResults:
    first, states = nodes[0], None
    if measured := [node.states for node in nodes if node.states is not None]:
        longest = max(map(len, measured))
        states = np.mean([np.pad(each, (0, longest - len(each))) for each in measured], axis=0)
    rows = {metric: _row([node.rows[metric] for node in nodes]) for metric in first.rows}
    classes = {name: _node([node.classes[name] for node in nodes]) for name in first.classes}
    return NodeResults(rows, first.theory, states, classes)


def combined(runs: Sequence[Results]) -> Results:
    """Values are means over the runs, and `events` is their total."""
    if len(runs) == 1:
        return runs[0]
    prints = "".join(run.fingerprint or "" for run in runs).encode()
    return replace(
        runs[0],
        nodes={name: _node([run.nodes[name] for run in runs]) for name in runs[0].nodes},
        warnings=with_one_warmup_note(warning for run in runs for warning in run.warnings),
        time=statistics.fmean(run.time or 0.0 for run in runs),
        events=sum(run.events or 0 for run in runs),
        fingerprint=f"{zlib.crc32(prints):08x}{zlib.crc32(prints[::-1]):08x}",
        replications=len(runs),
    )
