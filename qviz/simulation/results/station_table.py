"""All the stations of a network in one table, and which of them is its bottleneck."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from qviz.model.model import Model
from qviz.model.network.structure import held_by
from qviz.model.schema import FacilitySpec, PollingSpec, PoolSpec, StationSpec
from qviz.model.values.display import listed
from qviz.simulation.results.results import NodeResults, is_a_day
from qviz.simulation.results.wording import row_text, shared_scale, telling_rows

_COLUMNS = {
    "utilization": "Busy",
    "in_queue": "Waiting",
    "wait": "Wait",
    "wait_p95": "95th percentile",
    "service_level": "Service level",
    "blocking": "Blocked",
    "abandonment": "Gave up",
    "throughput": "Throughput",
}
_LIGHT_LOAD = 0.5
_LEAST_DOUBT, _UNSETTLED_DOUBT = 0.0025, 0.025
_MOST_NAMED = 4


class StationTable(NamedTuple):
    """A row for each station and pool. Each column has one unit, which its heading gives."""

    headings: list[str]
    rows: dict[str, list[str]]  # by node
    bottlenecks: list[str]  # several where the run cannot tell them apart
    sentence: str


class _Load(NamedTuple):
    """The share of a node's capacity that is used, and by how much a run may have missed it."""

    share: float
    doubt: float
    settled: bool


def compared_nodes(model: Model) -> list[str]:
    """The nodes that serve jobs or lend units, if there are several."""
    kinds = FacilitySpec | PollingSpec | PoolSpec
    names = [name for name, spec in model.nodes.items() if isinstance(spec, kinds)]
    return names if len(names) > 1 else []


def station_table(model: Model, nodes: Mapping[str, NodeResults], most: int) -> StationTable:
    """The table, in the model's order. Of more than `most` nodes, it has the most loaded."""
    names = compared_nodes(model)
    loads = {name: load for name in names if (load := _load(model, name, nodes[name]))}
    kept = set(sorted(names, key=lambda n: -loads[n].share if n in loads else 0)[:most])
    rows = {name: [model.label(name)] for name in names if name in kept}
    telling = {name: {row.metric: row for row in telling_rows(nodes[name])} for name in rows}
    headings = ["Station"]
    for metric, title in _COLUMNS.items():
        column = {name: own[metric] for name, own in telling.items() if metric in own}
        if metric == "utilization" or any(row.estimate.value for row in column.values()):
            scale = shared_scale(nodes[n].rows[metric] for n in column or rows)
            headings.append(scale.heading(title))
            for name, cells in rows.items():
                cells.append(row_text(column[name], scale.bare).simulated if name in column else "")
    bottlenecks, sentence = _bottlenecks(model, nodes, loads)
    sentence += _caveat(model, nodes, loads, bottlenecks)
    sentence += _longest_wait(model, {name: nodes[name] for name in names}, bottlenecks)
    if len(names) > most:
        sentence += f" Only the {most:,} most loaded are listed."
    return StationTable(headings, rows, bottlenecks, sentence.strip())


def _load(model: Model, name: str, node: NodeResults) -> _Load | None:
    """Its utilization, but for time under repair, with a held job, or with room in a batch."""
    spec, estimate = model.nodes[name], node.rows["utilization"].estimate
    if not (share := estimate.value):
        return None
    values = {metric: row.estimate.value or 0.0 for metric, row in node.rows.items()}
    steady = "servers" not in model.timetable.varying.get(name, ())
    if isinstance(spec, StationSpec) and steady and (spec.batch or held_by(model.nodes, name)):
        room = spec.servers * (spec.batch.max if spec.batch else 1)
        share = values["throughput"] * values["service"] / room
    share /= values.get("availability") or 1.0
    doubt = max(estimate.half_width or 0.0, _LEAST_DOUBT) if estimate.settled else _UNSETTLED_DOUBT
    return _Load(min(share, 1.0), doubt, bool(estimate.settled))


def _bottlenecks(
    model: Model, nodes: Mapping[str, NodeResults], loads: Mapping[str, _Load]
) -> tuple[list[str], str]:
    if unstable := [name for name in loads if nodes[name].theory.unstable]:
        head = "The bottleneck is {}: it" if len(unstable) == 1 else "The bottlenecks are {}: each"
        return unstable, f"{head.format(_named(model, unstable))} is given more than it can do."
    if not loads:
        return [], "No station with a limited number of servers has been busy yet."
    first = max(loads, key=lambda name: loads[name].share)
    top, percent = loads[first], f"{100 * loads[first].share:.0f} %"
    if top.share < _LIGHT_LOAD:
        most = f"{model.label(first)}, works at {percent} of its capacity"
        return [], f"There is no bottleneck on average: the most loaded, {most}."
    tied = [n for n, own in loads.items() if own.share + own.doubt >= top.share - top.doubt]
    if len(tied) > 1:
        return tied, (
            f"The bottleneck is shared, as far as this run can tell: {_named(model, tied)} each "
            f"work at about {percent} of their capacity."
        )
    so_far = "" if top.settled else " so far"
    return tied, f"The bottleneck{so_far} is {model.label(first)}, at {percent} of its capacity."


def _caveat(
    model: Model, nodes: Mapping[str, NodeResults], loads: Mapping[str, _Load], named: list[str]
) -> str:
    """A sentence, where the loads hide a peak, or differ from the table's column of busy time."""
    if loads and is_a_day(model):
        return (
            " These are averages over each one's own time on duty; at a peak, another may be worse."
        )
    busy = {name: nodes[name].rows["utilization"].estimate.value or 0.0 for name in named}
    if any(busy[name] > loads[name].share + _UNSETTLED_DOUBT for name in named):
        return f" Busy also counts time with a finished {model.noun} held, or a batch not full."
    return ""


def _named(model: Model, names: list[str]) -> str:
    return listed([model.label(name) for name in names], _MOST_NAMED)


def _longest_wait(model: Model, nodes: Mapping[str, NodeResults], bottlenecks: list[str]) -> str:
    """A sentence, if the mean wait is longest at a station that has not been named."""
    waits = {n: row for n, node in nodes.items() if (row := node.rows.get("wait"))}
    name = max(waits, key=lambda n: waits[n].estimate.value or -math.inf, default="")
    if not name or name in bottlenecks or not waits[name].estimate.value:
        return ""
    longest = waits[name].estimate
    least = (longest.value or 0.0) - (longest.half_width or 0.0)
    rivals = (row.estimate for other, row in waits.items() if other != name)
    if any((each.value or 0.0) + (each.half_width or 0.0) >= least for each in rivals):
        return ""
    return f" The mean wait is longest at {model.label(name)}."
