"""Roughly how many jobs a second take each link, and which stations that loads the most."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache

from qviz.gui.canvas.scales import mean_service, station_of
from qviz.model.fields import leaving_share
from qviz.model.model import Model
from qviz.model.network.traffic import sources
from qviz.model.schema import SenderSpec
from qviz.model.schema.base import owner
from qviz.theory.matching.matcher import analyse

_MOST_NODES, _PASSES = 60, 25
_TIE = 1.02


@lru_cache(maxsize=4)  # a scene is laid out several times to fit it
def link_flows(model: Model) -> Mapping[tuple[str, str], float]:
    """Flows by sender and target. A node sends its throughput in theory, or else all it gets."""
    if len(model.nodes) > _MOST_NODES:
        return {}
    nodes, theories = model.fullest, analyse(model)
    known = {name: theory["throughput"].value for name, theory in theories.items()}
    known |= {name: spec.rate for name, spec in sources(nodes).items()}
    shares = {name: _shares(model, name) for name in nodes}
    flows: dict[tuple[str, str], float] = {}
    for _ in range(_PASSES):
        arriving = dict.fromkeys([*nodes, ""], 0.0)
        for (_, target), flow in flows.items():
            arriving[owner(nodes, target)] += flow
        flows = {
            (name, target): (known.get(name) or arriving[name]) * share
            for name in nodes
            for target, share in shares[name].items()
        }
    return flows


@lru_cache(maxsize=4)
def busiest_are_tied(model: Model) -> bool:
    """Whether the two most loaded stations are loaded alike, so that either leads by chance."""
    flows, loads = link_flows(model), [0.0, 0.0]
    for name in model.nodes if flows else ():
        if station := station_of(model, name):
            arriving = sum(flow for (_, target), flow in flows.items() if target == name)
            served = analyse(model)[name]["throughput"].value or arriving
            loads.append(served * mean_service(model, name) / station.servers)
    *_, second, first = sorted(loads)
    return first < _TIE * second


def _shares(model: Model, name: str) -> dict[str, float]:
    """The share of a node's jobs that each target gets. An empty name is the way out."""
    spec = model.nodes[name]
    if isinstance(spec, SenderSpec):
        return {**dict(spec.to), "": leaving_share(spec.to)}
    if spec.copies_jobs:
        return dict.fromkeys(spec.targets(""), 1.0)
    rates = {t: getattr(model.nodes[t.origin], "rate", None) or 1.0 for t in model.traffic(name)}
    shares: dict[str, float] = {}
    for traffic, rate in rates.items():
        for target in (targets := spec.targets(traffic.job_class)):
            shares[target] = shares.get(target, 0.0) + rate / sum(rates.values()) / len(targets)
    return shares
