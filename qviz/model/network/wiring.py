"""Joins the nodes of boxes to those around them, to make one flat network."""

from __future__ import annotations

from collections.abc import Mapping

from qviz.model.errors import ModelError, suggest
from qviz.model.fields import Routing, leaving_share, under
from qviz.model.network.traffic import sources
from qviz.model.schema import BoxSpec, NodeSpec, SenderSpec, SinkSpec, SourceSpec, StationSpec
from qviz.model.schema.base import Nodes, routing_through


def flatten(declared: Nodes, contents: Mapping[str, Nodes]) -> dict[str, NodeSpec]:
    """Replaces each box by its nodes. `contents` has the nodes of each box, already flat."""
    fed = {target for spec in declared.values() for _, target in spec.links()}
    nodes: dict[str, NodeSpec] = {}
    aliases: dict[str, Routing] = {}  # where each name that is no node leads
    for name, spec in declared.items():
        if isinstance(spec, BoxSpec):
            nodes |= under(name, _unpack, name, spec, contents[name], name in fed, aliases)
        else:
            nodes[name] = spec
    known: dict[str, Routing | None] = {}

    def lookup(place: str) -> Routing:
        if place not in aliases:
            return ((place, 1.0),)
        if place not in known:
            known[place] = None
            known[place] = routing_through(aliases[place], lookup)
        if (found := known[place]) is None:
            raise ModelError("jobs would go round through boxes for ever, meeting no node")
        return found

    try:
        return {name: under(name, spec.rerouted, lookup) for name, spec in nodes.items()}
    except RecursionError:
        raise ModelError("jobs would pass through too many boxes without meeting a node") from None


def _unpack(
    box: str, spec: BoxSpec, inner: Nodes, fed: bool, aliases: dict[str, Routing]
) -> dict[str, NodeSpec]:
    """A box's nodes under their full names. Its entry and its exit go into `aliases` instead."""
    entry = under("entry", _entry, spec, inner) if fed or spec.entry else None
    sink = under("exit", _exit, spec, inner) if spec.to or spec.exit else None
    entry, sink = entry if fed else None, sink if spec.to else None
    unnamed = {name for name, own in sources(inner).items() if not own.job_class} - {entry}
    nodes = {f"{box}.{name}": _moved(box, spec, name, own, unnamed) for name, own in inner.items()}
    if spec.to:
        exit_name = f"{box}.{sink or ''}"
        aliases[exit_name] = spec.to
        if nodes.pop(exit_name, None) is None:
            nodes = {name: _leaving_by(exit_name, own) for name, own in nodes.items()}
    if entry is not None:
        aliases[box] = ((f"{box}.{entry}", 1.0),)
        if isinstance(source := nodes.get(f"{box}.{entry}"), SourceSpec):
            aliases[box] = source.to
            del nodes[f"{box}.{entry}"]
    return nodes


def _entry(spec: BoxSpec, inner: Nodes) -> str:
    if spec.entry is not None:
        if spec.entry not in inner:
            hint = suggest(spec.entry, inner)
            raise ModelError(f"{spec.file.name} has no node {spec.entry!r}. {hint}")
        return spec.entry
    found = list(sources(inner))
    if len(found) != 1:
        raise ModelError(
            f"jobs are sent to this box, and {spec.file.name} has {len(found) or 'no'} sources, "
            f"so 'entry' must say where they come in. {suggest('', found or inner)}"
        )
    return found[0]


def _exit(spec: BoxSpec, inner: Nodes) -> str | None:
    sinks = [name for name, own in inner.items() if isinstance(own, SinkSpec)]
    if spec.exit is not None and spec.exit not in sinks:
        hint = suggest(spec.exit, sinks)
        raise ModelError(f"{spec.file.name} has no sink {spec.exit!r}. {hint}")
    if spec.exit is None and len(sinks) > 1:
        raise ModelError(
            f"{spec.file.name} has {len(sinks)} sinks, so 'exit' must say whose jobs go on. "
            + suggest("", sinks)
        )
    return spec.exit or next(iter(sinks), None)


def _moved(box: str, outer: BoxSpec, name: str, spec: NodeSpec, unnamed: set[str]) -> NodeSpec:
    """A node as it is inside a box, with the names of its targets, classes and pools in full."""
    spec = spec.rerouted(lambda place: ((f"{box}.{place}", 1.0),))
    update: dict[str, object] = {}
    if spec.label or outer.label:
        update["label"] = f"{outer.label or box}.{spec.label or name}"

    def in_full(job_class: str) -> str:
        return f"{box}.{job_class}" if job_class in unnamed else job_class

    def shares_in_full(shares: Routing) -> Routing:
        return tuple((in_full(job_class), share) for job_class, share in shares)

    if isinstance(spec, StationSpec) and (becomes := spec.becomes):
        new = (
            {old: shares_in_full(shares) for old, shares in becomes.items()}
            if isinstance(becomes, Mapping)
            else shares_in_full(becomes)
        )
        spec = spec.model_copy(update={"becomes": new})
    for key in spec.class_keys():
        if isinstance(table := getattr(spec, key), Mapping):
            update[key] = {in_full(job_class): value for job_class, value in table.items()}
    for key in spec.pool_keys():
        if isinstance(pools := getattr(spec, key), Mapping):
            update[key] = {f"{box}.{pool}": units for pool, units in pools.items()}
        elif pools:
            update[key] = tuple(f"{box}.{pool}" for pool in pools)
    return spec.model_copy(update=update)


def _leaving_by(exit_name: str, spec: NodeSpec) -> NodeSpec:
    if isinstance(spec, SenderSpec) and (share := leaving_share(spec.to)):
        return spec.model_copy(update={"to": (*spec.to, (exit_name, share))})
    return spec
