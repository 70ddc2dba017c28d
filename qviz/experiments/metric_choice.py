"""The names of a model's metrics, and which of them an experiment shows unless it is told."""

from __future__ import annotations

import math
from collections.abc import Iterable

from qviz.model.errors import ModelError, suggest
from qviz.model.metrics import METRICS
from qviz.model.model import Model
from qviz.model.network.graph import reachable
from qviz.model.schema import FacilitySpec, PoolSpec, StationSpec
from qviz.model.schema.base import owner
from qviz.model.schema.pool import users_of
from qviz.simulation.results.station_table import compared_nodes
from qviz.theory.matching.matcher import analyse

_DETAILS = frozenset(
    {"idle", "service", "little", "mobiles", "wait_p50", "wait_p99", "max_wait", "max_sojourn"}
    | {"sojourn_p50", "sojourn_p95", "sojourn_p99", "max_delay", "max_in_system"}
    | {"arrived", "departed", "blocked", "abandoned", "lost", "handoffs", "dropped"}
)


def metric_names(model: Model) -> list[str]:
    return [
        f"{place}.{metric}"
        for place in analyse(model)
        for metric in model.spec(place).metric_names()
    ]


def split_metric(model: Model, name: str) -> tuple[str, str]:
    """`port.blocking` as its place and its metric."""
    if name not in (names := metric_names(model)):
        raise ModelError(f"there is no metric {name!r}. {suggest(name, names)}")
    place, _, metric = name.rpartition(".")
    return place, metric


def metric_title(model: Model, name: str) -> str:
    """`port.blocking` as "Blocking at port"."""
    place, _, metric = name.rpartition(".")
    return f"{METRICS[metric].title} at {model.label(place)}"


def main_metrics(model: Model, place: str) -> list[str]:
    """The few metrics that matter at a place, without those that cannot happen there."""
    spec, unwanted = model.spec(place), set(_DETAILS)
    if isinstance(spec, FacilitySpec):
        station = spec.as_station()
        unwanted |= {"blocking"} if not station.refuses else set()
        unwanted |= {"abandonment"} if not station.impatient else set()
        unwanted |= (
            {"wait", "wait_p95", "wait_probability", "in_queue"} if spec.type == "trunk" else set()
        )
    return [metric for metric in spec.metric_names() if metric not in unwanted]


def default_metrics(model: Model, varied: Iterable[str] = ()) -> list[str]:
    """The model's own choice, or else the most telling two at the node that is most affected."""
    varied = list(varied)
    if model.sweep and model.sweep.metrics and {*varied} <= {*model.sweep.vary}:
        return list(model.sweep.metrics)
    if (place := _most_affected(model, varied)) is None:
        return metric_names(model)[:1]
    main = main_metrics(model, place)
    if compared_nodes(model) or model.timetable.varying:
        wanted = ["wait", "service_level", "blocking", "abandonment", "utilization", "in_system"]
    else:
        wanted = ["in_system", "blocking", "sojourn"]
    if "utilization" in main and getattr(model.spec(place), "servers", 1) == math.inf:
        main.remove("utilization")
    names = [f"{place}.{metric}" for metric in [m for m in wanted if m in main] or main]
    sinks = [name for name in analyse(model) if model.spec(name).type == "sink"]
    if sinks and len({_most_affected(model, [name]) for name in varied}) > 1:
        names.insert(0, f"{sinks[0]}.delay")  # a gain at one node may be a loss at the next
    return names[:2]


def _most_affected(model: Model, varied: list[str]) -> str | None:
    """The most loaded node that uses one of the parameters; failing that, of those that follow."""
    theories, nodes = analyse(model), model.nodes
    queues = [n for n in nodes if n in theories and nodes[n].type not in ("sink", "pool")]
    queues = [n for n in queues if not _serves_all_at_once(nodes[n])] or queues
    using = model.dependencies.nodes_using(varied)
    direct = [n for n in nodes if any(n == own or n.startswith(f"{own}.") for own in using)]
    pools = [name for name in direct if isinstance(nodes[name], PoolSpec)]
    direct += [user for pool in pools for user in users_of(pool, nodes)]
    later = reachable(direct, lambda n: (owner(nodes, to) for _, to in nodes[n].links()))
    affected = [n for n in direct if n in queues] or [n for n in later if n in queues]
    if not affected:
        return next(iter(queues), None)
    return max(affected, key=lambda name: theories[name].load or 0.0)


def _serves_all_at_once(spec: object) -> bool:
    return (
        isinstance(spec, StationSpec)
        and spec.servers == math.inf
        and not (spec.needs or spec.takes)
    )
