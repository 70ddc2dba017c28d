"""Finds every flaw in a model that is being edited, where loading it would stop at the first."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from qviz.model.editing.operations import Link, kind_of, links_in, spec_type_of
from qviz.model.errors import Key, ModelError
from qviz.model.fields import Context, Routes, leaving_share
from qviz.model.model import Model
from qviz.model.network.graph import components, is_cycle, reachable, reversed_links
from qviz.model.schema import NodeSpec, SourceSpec, read_node
from qviz.model.values.display import listed

Tables = Mapping[str, Mapping[str, Any]]
_MOST_NAMED = 4


class Flaw(NamedTuple):
    """Something wrong with a node. A mistake stops the model from running; the rest only warn."""

    mark: str  # a few words, for the diagram
    sentence: str
    is_mistake: bool = False
    key: str = ""  # of the node, that the mistake is in


def flaws_of(
    nodes: Tables, model: Model | None, error: ModelError | None, context: Context
) -> dict[str, Flaw]:
    """The worst flaw of each node that has any. `error` is why there is no `model`."""
    specs, flaws = dict[str, NodeSpec](), dict[str, Flaw]()
    for name, table in nodes.items():
        try:
            specs[name] = model.written[name] if model else read_node(table, context)
        except ModelError as own:
            if error and error.key[:1] == ("nodes",):  # else a bad parameter would fault them all
                flaws[name] = _mistake(own.key if own.file is None else (), own.cause)
    links = list(links_in(nodes))
    for link in (each for each in links if model is None and each.receiver not in nodes):
        flaws.setdefault(link.sender, _mistake((link.key,), f"there is no node {link.target!r}"))
    if error and len(error.key) > 1 and error.key[0] == "nodes" and error.key[1] in nodes:
        flaws[str(error.key[1])] = _mistake(error.key[2:], error.cause)
    linked = [link for link in links if link.receiver in nodes]
    for name, flaw in _of_links(nodes, specs, linked):
        flaws.setdefault(name, flaw)
    return {name: flaws[name] for name in nodes if name in flaws}


def _mistake(key: Key, cause: str) -> Flaw:
    first = str(key[0]) if key else ""
    return Flaw(f"check {first}" if first else "incomplete", cause, is_mistake=True, key=first)


def _makes_jobs(table: Mapping[str, Any]) -> bool:
    """Whether jobs may begin at a node. A box may have sources of its own."""
    begins = any(table.get(key) for key in ("initial", "users"))
    traced = isinstance(moving := table.get("mobility"), Mapping) and "file" in moving
    return begins or traced or kind_of(table) in ("source", "model")


def _of_links(
    nodes: Tables, specs: Mapping[str, NodeSpec], links: list[Link]
) -> Iterator[tuple[str, Flaw]]:
    """The nodes that are not linked, that no job reaches, or that no job can leave."""
    touched = {name for link in links for name in (link.sender, link.receiver)}
    makers = [name for name, table in nodes.items() if _makes_jobs(table)]
    alone = [
        n for n in nodes if n not in touched and (n not in makers or kind_of(nodes[n]) == "source")
    ]
    yield from _each(alone, "not linked", "Nothing is linked to {}.")
    onward: dict[str, list[str]] = {name: [] for name in nodes}
    for link in links:
        unused = link.key == "to" and re.fullmatch(r"[0.]+ ?%?", link.label)
        if link.key not in spec_type_of(nodes[link.sender]).pool_keys() and not unused:
            onward[link.sender].append(link.receiver)
    reached = {*reachable(makers, onward.__getitem__), *alone}
    cut_off = [n for n in nodes if n not in reached and spec_type_of(nodes[n]).receives]
    yield from _each(cut_off, "no jobs come", "No job can reach {}.")
    for loop in _closed_loops(specs, onward):
        yield from _each(loop, "no way out", "Jobs can never leave the loop through {}.")


def _closed_loops(specs: Mapping[str, NodeSpec], onward: dict[str, list[str]]) -> list[list[str]]:
    """The loops that a source fills for ever, and from which no job can go."""
    exits = [n for n in onward if n not in specs or specs[n].may_lose_jobs or not onward[n]]
    free = set(reachable(exits, reversed_links(onward).__getitem__))
    endless = [n for n, spec in specs.items() if isinstance(spec, SourceSpec) and spec.endless]
    trapped = set(reachable(endless, onward.__getitem__)) - free
    return [g for g in components(onward) if g[0] in trapped and is_cycle(g, onward)]


def _each(names: list[str], mark: str, sentence: str) -> Iterator[tuple[str, Flaw]]:
    return ((name, Flaw(mark, sentence.format(listed(names, _MOST_NAMED)))) for name in names)


def leaving_shares(nodes: Tables, context: Context) -> dict[str, float]:
    """For each node that sends some of its jobs to no other, their share."""
    shares = {}
    for name, table in nodes.items():
        if isinstance(spec_type_of(table).link_keys().get("to"), Routes):
            with suppress(ModelError):
                shares[name] = leaving_share(Routes().read(table.get("to", {}), context))
    return {name: share for name, share in shares.items() if share}
