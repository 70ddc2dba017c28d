"""Runs until the main estimates are as tight as was asked."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from qviz.simulation.results import NodeResults, Row
from qviz.stats.intervals import Estimate

MOST_EVENTS = 300_000_000
_ALWAYS = ("in_system", "sojourn", "delay", "crossing_rate")
_IF_NOT_RARE = ("blocking", "dropping")
_RARE = 0.001


def leading_rows(nodes: Mapping[str, NodeResults]) -> Iterator[tuple[str, Row]]:
    """The estimates by which a run's length is judged: of whole nodes, and not of rare events."""
    for name, node in nodes.items():
        for metric, row in node.rows.items() if name.rpartition(".")[0] not in nodes else ():
            value = row.estimate.value or 0.0
            if (metric in _ALWAYS and value) or (metric in _IF_NOT_RARE and value >= _RARE):
                yield f"{name}.{metric}", row


def _looseness(estimate: Estimate) -> float:
    """The half-width as a share of the value; infinite while it cannot be believed."""
    half = estimate.half_width
    if half is None or not estimate.value:
        return float("inf")
    share = half / estimate.value
    return share if estimate.mature or share < 1e-6 else float("inf")


def loosest(nodes: Mapping[str, NodeResults]) -> tuple[float, str]:
    rows = ((_looseness(row.estimate), where) for where, row in leading_rows(nodes))
    return max(rows, default=(float("inf"), "anything"))
