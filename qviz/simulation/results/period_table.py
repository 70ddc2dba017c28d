"""A node's results by period, as a table of text for a terminal or a report."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qviz.model.metrics import METRICS
from qviz.model.values.display import number, scale_for
from qviz.model.values.time_of_day import DAY
from qviz.model.values.units import TIME
from qviz.simulation.results.results import Results
from qviz.simulation.results.wording import telling_rows, with_error

_METRICS = (
    *("arrived", "utilization", "in_use", "wait", "service_level", "delay", "abandonment"),
    *("blocking", "in_queue", "in_system"),
)
_MOST_COLUMNS = 5


class PeriodRows(NamedTuple):
    """A row for each period in which any job came, and notes on how to read them."""

    headings: list[str]
    rows: list[list[str]]
    notes: list[str]


def period_table(results: Results, name: str, most_rows: int) -> PeriodRows | None:
    """The table of a node's main metrics, if it has results by period."""
    periods, node, clock = results.periods, results.nodes[name], results.model.clock
    if periods is None or name not in results.model.nodes:
        return None
    active = np.flatnonzero(periods.series((name, None), "arrived").values > 0)
    telling = {row.metric: row.estimate.value for row in telling_rows(node)}
    metrics = [metric for metric in _METRICS if telling.get(metric)][:_MOST_COLUMNS]
    starts = periods.bounds()[0]
    cycle = len(starts) * periods.length
    one_day = periods.pooled and cycle <= DAY
    unit = scale_for(periods.length, TIME)
    rows = [
        [clock.reading(start, day=not one_day) if clock else unit.show(start, 9, trim=True)]
        for start in starts[active[:most_rows]].tolist()
    ]
    headings = ["Period from"]
    for metric in metrics:
        values, low, high, settled = periods.series((name, None), metric)
        scale = METRICS[metric].scale(telling[metric] or 0.0)
        headings.append(scale.heading(METRICS[metric].title))
        whole = metric == "arrived" and periods.runs == 1
        for row, at in zip(rows, active, strict=False):
            value = None if np.isnan(values[at]) else (int if whole else float)(values[at])
            half = max(high[at] - values[at], values[at] - low[at]) if settled[at] else None
            row.append(with_error(value, half, scale.bare))
    notes = []
    if periods.pooled and periods.span[1] > cycle:
        laps = number((periods.span[1] - periods.span[0]) / cycle, trim=True)
        notes.append(f"Like periods are pooled, so a count is the total over {laps} cycles.")
    if len(active) > most_rows:
        notes.append(f"The JSON and the CSV have {len(active) - most_rows:,} more.")
    return PeriodRows(headings, rows, notes) if rows else None
