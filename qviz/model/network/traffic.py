"""Which jobs can reach which nodes."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from qviz.model.network.graph import components, is_cycle, reachable, reversed_links
from qviz.model.schema import (
    CellularSpec,
    NodeSpec,
    PythonSpec,
    SenderSpec,
    SourceSpec,
    StationSpec,
)
from qviz.model.schema.base import Nodes, owner

_MOST_UNNAMED_CLASSES = 16


class Traffic(NamedTuple):
    """The jobs of one class from one origin. A source that names no class lends its own name."""

    origin: str
    job_class: str
    named: bool = False
    has_size: bool = False
    has_service: bool = False


def links_of(nodes: Nodes) -> dict[str, list[str]]:
    return {n: [owner(nodes, target) for _, target in spec.links()] for n, spec in nodes.items()}


def sources(nodes: Nodes) -> dict[str, SourceSpec]:
    return {name: spec for name, spec in nodes.items() if isinstance(spec, SourceSpec)}


def late_start(nodes: Nodes) -> float:
    """When the first recorded mobile appears, if nothing can happen before that; or else 0."""
    paths = [spec.paths for spec in nodes.values() if isinstance(spec, CellularSpec) and spec.paths]
    only = paths and len({each.origin for each in origins(nodes)}) == len(paths)
    return min(each.late_start for each in paths) if only else 0.0


def origins(nodes: Nodes) -> Iterator[Traffic]:
    for name, spec in nodes.items():
        if isinstance(spec, StationSpec) and "initial" in spec.model_fields_set:
            by_class = not isinstance(spec.initial, int)
            yield from (Traffic(name, job_class, by_class) for job_class in spec.initial_jobs)
        elif isinstance(spec, CellularSpec) and (spec.paths or "users" in spec.model_fields_set):
            yield Traffic(name, name, has_service=True)
        elif isinstance(spec, SourceSpec):
            listed = spec.listed
            named = listed.class_names if listed and listed.classes else ()
            has_size = bool(spec.size or (listed and listed.sizes))
            has_service = listed is not None and listed.services is not None
            for job_class in named or [spec.job_class or name]:
                yield Traffic(name, job_class, bool(named or spec.job_class), has_size, has_service)


Stop = tuple[str, str]
"""A node, with the class that a job has as it comes there."""


def _stops_after(nodes: Nodes, stop: Stop, *, certain: bool = False) -> list[Stop]:
    """Where a job can go next. If `certain`, not by an overflow, or with a share of 0."""
    spec, job_class = nodes[stop[0]], stop[1]
    if not isinstance(spec, SenderSpec):
        return [(owner(nodes, target), job_class) for target in spec.targets(job_class)]
    onward = [owner(nodes, name) for name, share in spec.to if share or not certain]
    stops = [(name, new) for name in onward for new in spec.classes_after(job_class)]
    overflow = None if certain else getattr(spec, "overflow", None)
    return [*stops, (owner(nodes, overflow), job_class)] if overflow else stops


def stops_of(nodes: Nodes, traffic: Traffic) -> list[Stop]:
    """Every node that these jobs can get to, with each class that they can have there."""
    return reachable([(traffic.origin, traffic.job_class)], partial(_stops_after, nodes))


def traffic_at(nodes: Nodes) -> dict[str, list[Traffic]]:
    reaching: dict[str, list[Traffic]] = {name: [] for name in nodes}
    for traffic in origins(nodes):
        for name, job_class in stops_of(nodes, traffic):
            same = job_class == traffic.job_class
            reaching[name].append(
                traffic if same else traffic._replace(job_class=job_class, named=True)
            )
    return reaching


def all_classes(nodes: Nodes) -> list[str]:
    """The classes that jobs are made with, and then those that a station can give them."""
    made = class_names(origins(nodes))
    changing = [spec for spec in nodes.values() if isinstance(spec, StationSpec) and spec.becomes]
    return reachable(made, lambda old: [new for s in changing for new in s.classes_after(old)])


def class_names(traffic: Iterable[Traffic]) -> list[str]:
    return list(dict.fromkeys(each.job_class for each in traffic))


def measured_classes(traffic: list[Traffic]) -> list[str]:
    """The classes that get statistics of their own: named ones, and flows if there are a few."""
    names = class_names(traffic)
    few = 1 < len(names) <= _MOST_UNNAMED_CLASSES
    return names if few or any(each.named for each in traffic) else []


def runs_dry(nodes: Nodes, silenced: Collection[str] = ()) -> bool:
    """Whether every job is sure to be made and to leave in the end. `silenced` sources end."""
    if any(isinstance(spec, PythonSpec) for spec in nodes.values()):
        return False
    if any(spec.endless and name not in silenced for name, spec in sources(nodes).items()):
        return False
    if any(
        isinstance(s, CellularSpec) and s.users and (s.idle or s.mobility) for s in nodes.values()
    ):
        return False
    if copying := [name for name, spec in nodes.items() if spec.copies_jobs]:
        links = links_of(nodes)
        if any(is_cycle(g, links) and set(g).intersection(copying) for g in components(links)):
            return False
    return all(can_leave(nodes, traffic) for traffic in origins(nodes))


def can_leave(nodes: Nodes, traffic: Traffic) -> bool:
    """Whether there is a way out from everywhere that these jobs can get to."""
    stops = stops_of(nodes, traffic)
    links = {stop: _stops_after(nodes, stop, certain=True) for stop in stops}
    exits = [stop for stop in stops if nodes[stop[0]].lets_jobs_leave]
    return len(reachable(exits, reversed_links(links).__getitem__)) == len(stops)


def initial_count(spec: NodeSpec) -> int:
    """How many jobs a node has at time 0."""
    return spec.initial_count if isinstance(spec, StationSpec) else 0


def may_keep(nodes: Nodes, pool: str) -> set[str]:
    """The nodes to which a job can come while it keeps units of the pool."""
    links = links_of(nodes)

    def after(name: str) -> list[str]:
        spec = nodes[name]
        frees = isinstance(spec, StationSpec) and pool in spec.frees and not spec.overflow
        return [] if frees else links[name]

    takers = [n for n, spec in nodes.items() if pool in (getattr(spec, "takes", None) or ())]
    return set(reachable(dict.fromkeys(t for name in takers for t in after(name)), after))


def must_keep(nodes: Nodes, name: str, pool: str, takers: Collection[str]) -> bool:
    """Whether jobs come to a node, and each is sure to keep units that `takers` take of a pool."""
    if any(isinstance(spec, PythonSpec) or spec.copies_jobs for spec in nodes.values()):
        return False
    links = links_of(nodes)

    def after(each: str) -> list[str]:
        """Where a job can go from a node without taking any units there."""
        spec = nodes[each]
        keeps = each in takers and isinstance(spec, StationSpec) and not spec.overflow
        return [] if keeps else links[each]

    starts = [traffic.origin for traffic in origins(nodes)]
    freeing = [each for each, spec in nodes.items() if pool in getattr(spec, "frees", ())]
    starts += [target for each in freeing for target in links[each]]
    return name in may_keep(nodes, pool) and name not in reachable(starts, after)
