"""Which jobs can reach which nodes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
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

INITIAL_CLASS = "initial"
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


def origins(nodes: Nodes) -> Iterator[Traffic]:
    for name, spec in nodes.items():
        if isinstance(spec, StationSpec) and "initial" in spec.model_fields_set:
            yield Traffic(name, INITIAL_CLASS)
        elif isinstance(spec, CellularSpec) and (spec.paths or "users" in spec.model_fields_set):
            yield Traffic(name, name, has_service=True)
        elif isinstance(spec, SourceSpec):
            listed = spec.listed
            named = listed.class_names if listed and listed.classes else ()
            has_size = bool(spec.size or (listed and listed.sizes))
            has_service = listed is not None and listed.services is not None
            for job_class in named or [spec.job_class or name]:
                yield Traffic(name, job_class, bool(named or spec.job_class), has_size, has_service)


def visited_by(nodes: Nodes, traffic: Traffic) -> list[str]:
    def after(name: str) -> Iterator[str]:
        return (owner(nodes, target) for target in nodes[name].targets(traffic.job_class))

    return reachable([traffic.origin], after)


def traffic_at(nodes: Nodes) -> dict[str, list[Traffic]]:
    reaching: dict[str, list[Traffic]] = {name: [] for name in nodes}
    for traffic in origins(nodes):
        for name in visited_by(nodes, traffic):
            reaching[name].append(traffic)
    return reaching


def class_names(traffic: Iterable[Traffic]) -> list[str]:
    return list(dict.fromkeys(each.job_class for each in traffic))


def measured_classes(traffic: list[Traffic]) -> list[str]:
    """The classes that get statistics of their own: named ones, and flows if there are a few."""
    names = class_names(traffic)
    few = 1 < len(names) <= _MOST_UNNAMED_CLASSES
    return names if few or any(each.named for each in traffic) else []


def runs_dry(nodes: Nodes) -> bool:
    """Whether every job is sure to be made and to leave in the end."""
    if any(isinstance(spec, PythonSpec) for spec in nodes.values()):
        return False
    if any(spec.endless for spec in sources(nodes).values()):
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
    visited, job_class = visited_by(nodes, traffic), traffic.job_class
    links = {n: [owner(nodes, t) for t in _onward(nodes[n], job_class)] for n in visited}
    exits = [name for name in visited if nodes[name].lets_jobs_leave]
    return len(reachable(exits, reversed_links(links).__getitem__)) == len(visited)


def _onward(spec: NodeSpec, job_class: str) -> list[str]:
    """Where jobs are sure to go at times: not by an overflow, or with a share of 0."""
    if isinstance(spec, SenderSpec):
        return [name for name, share in spec.to if share]
    return spec.targets(job_class)
