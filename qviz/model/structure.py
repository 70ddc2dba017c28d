"""Checks on how a model's nodes connect."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from qviz.model.errors import ModelError, suggest
from qviz.model.fields import leaving_share
from qviz.model.schema import FacilitySpec, NodeSpec, SenderSpec, SourceSpec, TrunkSpec

Nodes = Mapping[str, NodeSpec]


def reachable(nodes: Nodes, starts: Iterable[str]) -> list[str]:
    """The nodes that a job at one of `starts` can visit, those included, nearest first."""
    found = list(starts)
    seen = set(found)
    for name in found:
        for _, target in nodes[name].links():
            if target not in seen:
                seen.add(target)
                found.append(target)
    return found


def stages(nodes: Nodes) -> list[list[str]]:
    """The nodes, upstream first. Those that can all reach each other share a group.

    This is Kosaraju's algorithm, without recursion so that a long chain is no trouble.
    """
    targets = {name: [target for _, target in spec.links()] for name, spec in nodes.items()}
    senders: dict[str, list[str]] = {name: [] for name in nodes}
    for name in nodes:
        for target in targets[name]:
            senders[target].append(name)
    finished = depth_first(targets, nodes, set())
    placed: set[str] = set()
    groups = (depth_first(senders, [name], placed)[::-1] for name in reversed(finished))
    return [group for group in groups if group]


def depth_first(links: Mapping[str, list[str]], roots: Iterable[str], seen: set[str]) -> list[str]:
    """The nodes not yet `seen` that the roots lead to, each after all that it leads to."""
    finished: list[str] = []
    path = [("", iter(roots))]
    while path:
        name = next((name for name in path[-1][1] if name not in seen), None)
        if name is None:
            finished.append(path.pop()[0])
        else:
            seen.add(name)
            path.append((name, iter(links[name])))
    return finished[:-1]


def sources(nodes: Nodes) -> dict[str, SourceSpec]:
    return {name: spec for name, spec in nodes.items() if isinstance(spec, SourceSpec)}


def runs_dry(nodes: Nodes) -> bool:
    """Whether a run is sure to have a last event."""
    if any(spec.endless for spec in sources(nodes).values()):
        return False
    return all(
        any(_lets_jobs_leave(nodes[later]) for later in reachable(nodes, [name]))
        for name in reachable(nodes, sources(nodes))
    )


def _lets_jobs_leave(spec: NodeSpec) -> bool:
    return not isinstance(spec, SenderSpec) or leaving_share(spec.to) > 0


def check_structure(nodes: Nodes) -> None:
    for name, spec in nodes.items():
        for key, target in spec.links():
            _check_link(nodes, target, (name, *key))
    if not sources(nodes):
        raise ModelError('no jobs would ever arrive: add a node with type = "source"')
    for name, source in sources(nodes).items():
        for visited in reachable(nodes, [name]):
            spec = nodes[visited]
            if isinstance(spec, FacilitySpec):
                _check_service(visited, spec, name, source)


def _check_link(nodes: Nodes, target: str, key: tuple[str | int, ...]) -> None:
    if target not in nodes:
        receivers = [name for name in nodes if name not in sources(nodes)]
        raise ModelError(f"there is no node {target!r}. {suggest(target, receivers)}", key)
    if isinstance(nodes[target], SourceSpec):
        raise ModelError(f"{target!r} is a source, and a source cannot receive jobs", key)


def _check_service(name: str, spec: FacilitySpec, origin: str, source: SourceSpec) -> None:
    station = spec.as_station()
    if station.rate is not None and not source.brings_size:
        raise ModelError(
            f"service takes size / rate, but jobs from {origin!r} have no size. Give that source "
            "a 'size', or for a rate in jobs a second write service = \"exponential(rate = …)\"",
            (name, "rate"),
        )
    if station.rate is None and station.service is None and not source.brings_service:
        needed = "'holding'" if isinstance(spec, TrunkSpec) else "'service' or 'rate'"
        raise ModelError(
            f"jobs from {origin!r} bring no service time, so this node needs {needed}", (name,)
        )
