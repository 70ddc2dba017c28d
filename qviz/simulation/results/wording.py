"""A row of results as text, the same in the terminal and in the window."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable
from typing import NamedTuple

from qviz.model.metrics import METRICS
from qviz.model.values.display import Scale, number, readable_scale
from qviz.simulation.results.results import NodeResults, Row
from qviz.simulation.results.settling import times_as_long
from qviz.stats.intervals import Estimate
from qviz.theory.matching.cellular import NO_CALLS


class RowText(NamedTuple):
    """The cells of one row of a table of results."""

    title: str
    simulated: str
    theory: str
    verdict: str


_SHARE_OF = {"blocked": "blocking", "abandoned": "abandonment", "dropped": "dropping"}
_SHARE_OF |= dict.fromkeys(["handoffs", "handoff_failure"], "handoffs_per_call")
_SHARE_OF |= dict.fromkeys(["wait_p50", "wait_p95", "wait_p99", "max_wait"], "wait")
_BY_CLASS = ("sojourn", "wait", "service_level", "delay", "blocking", "abandonment", "throughput")
_MARKS = {"agrees": "✓ agrees", "too early": "… too early", "disagrees": "✗ disagrees"}


def telling_rows(node: NodeResults) -> list[Row]:
    """The rows worth showing: not what cannot happen here, such as blocking with no limit."""

    def cannot_happen(metric: str) -> bool:
        row = node.rows.get(_SHARE_OF.get(metric, metric))
        if row is None or row.estimate.value:
            return False
        unbounded = row.metric == "blocking" and row.theory_kind == "unstable"
        return row.theory == 0 or unbounded or (row.metric == "abandonment" and not row.theory)

    if "dropping" in node.rows and node.theory["blocking"].reason == NO_CALLS:
        return [node.rows[metric] for metric in ("crossing_rate", "speed", "mobiles")]
    return [row for metric, row in node.rows.items() if not cannot_happen(metric)]


def class_rows(node: NodeResults) -> list[tuple[str, Row]]:
    """The few metrics in which classes are compared."""
    shown = [row.metric for row in telling_rows(node) if row.metric in _BY_CLASS]
    return [(name, own.rows[metric]) for metric in shown for name, own in node.classes.items()]


def shared_scale(rows: Iterable[Row]) -> Scale:
    """One unit for some rows whose metrics are alike: that of the largest, as on a plot.

    Minutes or hours that suit most of them are kept, even if a few are much larger.
    """
    rows = list(rows)
    stable = [row for row in rows if row.theory_kind != "unstable"] or rows
    values = [abs(value) for row in stable if (value := row.estimate.value or row.theory)]
    metric, values = METRICS[rows[0].metric], values or [0.0]
    usual, largest = metric.scale(statistics.median_high(values)), max(values)
    return usual if usual.size >= 60 and largest < 1000 * usual.size else metric.scale(largest)


def row_text(row: Row, unit: Scale | None = None) -> RowText:
    """A row as text, in `unit` or else one that suits it. Only a settled interval is shown."""
    metric, estimate, theory = METRICS[row.metric], row.estimate, row.theory
    kind, value = row.theory_kind, estimate.value
    scale = unit or metric.scale(theory or value or 0.0)
    predicted = "unstable" if kind == "unstable" else ""
    if theory is not None:
        predicted = ("≈ " if kind == "approximate" else "") + scale.show(theory, 4)
    scale = unit or readable_scale(scale, value or 0.0, metric.dimension)
    simulated = with_error(value, estimate.half_width if estimate.settled else None, scale)
    if value and estimate.too_early:
        simulated = scale.show(value, 3)
    mark = _MARKS.get(row.verdict or "", _MARKS["too early"] * estimate.too_early)
    if estimate.length_needed == math.inf:
        mark = "… no interval"
    return RowText(metric.title, simulated, predicted, mark)


def settling_advice(estimate: Estimate) -> str:
    """Why an estimate has no interval yet, in a sentence; or nothing."""
    if estimate.length_needed == math.inf:
        return "Rare long times weigh so much here that no run gives an interval to be believed."
    if estimate.length_needed is None or estimate.settled:
        return ""
    return f"Its interval needs a run roughly {times_as_long(estimate.length_needed)}."


def with_error(value: float | None, half_width: float | None, scale: Scale) -> str:
    """The value ± its 95 % half-width, to the digits that the half-width makes worth giving."""
    if value is None:
        return "–"
    if isinstance(value, int):
        return f"{value:,}"
    half = (half_width or 0.0) / scale.size
    if half <= 1e-7 * value / scale.size:
        return scale.show(value, 4)
    decimals = max(1 - math.floor(math.log10(half)), 0)
    if decimals > 8:
        return scale.label(f"{number(value / scale.size)} ± {number(half, 2)}")
    return scale.label(f"{value / scale.size:,.{decimals}f} ± {half:,.{decimals}f}")


def theory_summary(node: NodeResults) -> str:
    """One line: the formula that holds at a node, or why none does."""
    theory = node.theory
    leads = [theory[m] for m in ("delay", "wait", "blocking", "crossing_rate") if m in node.rows]
    leads = leads or [theory[next(iter(node.rows))]]
    lead = leads[-1] if "crossing_rate" in node.rows and leads[0].value is None else leads[0]
    parts = [lead.formula if lead.kind != "none" else ""]
    if theory.load:
        parts.append(f"ρ = {number(theory.load, 4, trim=True)}")
    parts.append({"none": "no formula"}.get(lead.kind, lead.kind))
    return f"{', '.join(filter(None, parts))}. {lead.reason}".strip()
