"""Checks on how a model's nodes connect."""

from __future__ import annotations

from collections.abc import Mapping

from qviz.model.errors import Key, ModelError, suggest
from qviz.model.fields import under
from qviz.model.network.graph import components, is_cycle, reachable
from qviz.model.network.traffic import (
    Traffic,
    all_classes,
    links_of,
    traffic_at,
)
from qviz.model.schema import (
    CellularSpec,
    FacilitySpec,
    PollingSpec,
    RouterSpec,
    SourceSpec,
    StationSpec,
    TrunkSpec,
)
from qviz.model.schema.base import Nodes, owner

MAX_OVERFLOWS = 100
MAX_COPIES_IN_ALL = 1_000_000
_OPTIONAL_BY_CLASS = ("weights", "priorities", "becomes")


def check_structure(nodes: Nodes) -> None:
    copies = sum(spec.copies for spec in nodes.values() if isinstance(spec, SourceSpec))
    if copies > MAX_COPIES_IN_ALL:
        raise ModelError(f"sources may have {MAX_COPIES_IN_ALL:,} copies in all, not {copies:,}")
    for name, spec in nodes.items():
        for key, target in spec.links():
            _check_link(nodes, target, (name, *key))
    classes = all_classes(nodes)
    if not classes:
        raise ModelError(
            "no jobs would ever arrive: add a source, or 'initial' jobs, or cellular 'users'"
        )
    _check_instant_routes(nodes)
    for name, reaching in traffic_at(nodes).items():
        _check_classes(nodes, name, reaching, classes)
        _check_holding(nodes, name)
        under(name, nodes[name].check_among, name, nodes)
        for traffic in reaching:
            _check_needs(nodes, name, traffic)


def _check_link(nodes: Nodes, target: str, key: Key) -> None:
    whole = nodes.get(owner(nodes, target))
    if whole and not whole.receives:
        raise ModelError(whole.why_it_cannot_receive(target), key)
    if isinstance(whole, CellularSpec) and whole.paths:
        raise ModelError(f"the calls in {target!r} are made by the vehicles of its trace", key)
    if target in nodes:
        return
    if whole and (parts := whole.parts(owner(nodes, target))):
        if target not in parts:
            raise ModelError(
                f"there is no {target!r}: its parts are {parts[0]} to {parts[-1]}", key
            )
        return
    receivers = [name for name, spec in nodes.items() if spec.receives]
    raise ModelError(f"there is no node {target!r}. {suggest(target, receivers)}", key)


def _check_instant_routes(nodes: Nodes) -> None:
    """Refuses a loop of nodes that take no time, and a very long chain of overflows."""
    routers = {name: spec for name, spec in nodes.items() if spec.passes_at_once}
    named = (key[1:] for spec in routers.values() for key, _ in spec.links())
    for job_class in {"", *(str(each) for key in named for each in key)}:
        links = {
            n: [t for t in spec.targets(job_class) if t in routers] for n, spec in routers.items()
        }
        for group in components(links):
            if is_cycle(group, links):
                cycle = " → ".join([*group, group[0]])
                kinds = " and ".join(dict.fromkeys(f"{routers[n].type}s" for n in group))
                raise ModelError(f"{kinds} would pass a job round for ever: {cycle}", (group[0],))
    overflows = {
        n: s.overflow for n, s in nodes.items() if isinstance(s, FacilitySpec) and s.overflow
    }
    if len(overflows) > MAX_OVERFLOWS:
        onward = links_of(nodes)
        for name in overflows:
            chain = reachable(
                [name], lambda n: [overflows[n]] if n in overflows else onward[n] * (n in routers)
            )
            if len(overflows.keys() & chain) > MAX_OVERFLOWS:
                raise ModelError(f"a job may overflow at most {MAX_OVERFLOWS} times", (name,))


def _check_classes(nodes: Nodes, name: str, reaching: list[Traffic], classes: list[str]) -> None:
    spec = nodes[name]
    for key in spec.class_keys():
        table = getattr(spec, key)
        if not isinstance(table, Mapping) or key == "initial":
            continue
        for job_class in table:
            if job_class not in classes:
                hint = suggest(job_class, classes)
                raise ModelError(f"no source makes the class {job_class!r}. {hint}", (name, key))
        has_default = key in _OPTIONAL_BY_CLASS or (isinstance(spec, RouterSpec) and spec.to)
        for traffic in () if has_default else reaching:
            if traffic.job_class not in table:
                raise ModelError(
                    f"jobs of class {traffic.job_class!r} come here, but have no entry",
                    (name, key),
                )


def _check_needs(nodes: Nodes, name: str, traffic: Traffic) -> None:
    spec = nodes[name]
    if isinstance(spec, CellularSpec) and not (spec.holding or traffic.has_service):
        raise ModelError(f"calls come from {traffic.origin!r}, so this needs 'holding'", (name,))
    if not isinstance(spec, FacilitySpec | PollingSpec):
        return
    station = spec.as_station() if isinstance(spec, FacilitySpec) else spec.queue(0)
    jobs = "jobs from" if isinstance(nodes[traffic.origin], SourceSpec) else "the initial jobs of"
    for key in () if traffic.has_size else ("rate", "buffer", "bit_error_rate"):
        if getattr(station, key) is not None:
            instead = {
                "rate": 'for a rate in jobs a second write service = "exponential(rate = …)"',
                "buffer": "limit the number of jobs with 'capacity'",
                "bit_error_rate": "use 'error_rate'",
            }[key]
            raise ModelError(
                f"this works on sizes, but {jobs} {traffic.origin!r} have no size. Give their "
                f"source a 'size', or {instead}",
                (name, key),
            )
    if station.rate is None and station.service is None and not traffic.has_service:
        needed = {TrunkSpec: "'holding'", PollingSpec: "'service'"}.get(type(spec))
        raise ModelError(
            f"{jobs} {traffic.origin!r} bring no service time, so this node needs "
            + (needed or "'service' or 'rate'"),
            (name,),
        )


def held_by(nodes: Nodes, name: str) -> list[str]:
    """The stations that, when full, make this node keep a finished job."""
    spec = nodes[name]
    if not spec.receives or isinstance(spec, RouterSpec):  # a router's sender holds the job
        return []

    def through_routers(place: str) -> list[str]:
        router = nodes.get(place)
        return [target for _, target in router.links()] if isinstance(router, RouterSpec) else []

    onward = (target for key, target in spec.links() if key == ("to",))
    ahead = ((n, nodes.get(n)) for n in reachable(onward, through_routers))
    return [place for place, each in ahead if isinstance(each, StationSpec) and each.holds]


def _check_holding(nodes: Nodes, name: str) -> None:
    why = nodes[name].why_it_cannot_hold
    for holder in held_by(nodes, name) if why else ():
        raise ModelError(
            f"{name!r} sends here but cannot hold a finished job: {why}", (holder, "when_full")
        )
