"""A model that stands in for an unfinished one, so that the editor can still draw its figures."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qviz.model.editing.operations import kind_of, nodes_of
from qviz.model.errors import ModelError
from qviz.model.model import Model, Origin, build_model
from qviz.model.schema import NODE_TYPES, SourceSpec

_MOST_TRIES = 30
_SPARE_SOURCE = "(stand-in)"


def stand_in(document: Mapping[str, Any], origin: Origin) -> tuple[Model | None, set[str]]:
    """The nearest model that loads, if one is found, and the nodes whose values it had to alter."""
    nodes, altered = {name: dict(table) for name, table in nodes_of(document).items()}, set[str]()
    rest = {key: document[key] for key in ("noun", "parameters", "run") if key in document}
    for _ in range(_MOST_TRIES):
        try:
            return build_model(rest | {"nodes": nodes}, origin), altered
        except ModelError as error:
            first, name, key = (*map(str, error.key), "", "", "")[:3]
            if first == "nodes" and name in nodes and error.file in (None, origin.name):
                altered |= {name} if key != "to" else set()
                _simplify(nodes, name, key)
            elif error.key == ("nodes",) and _SPARE_SOURCE not in nodes:
                nodes[_SPARE_SOURCE] = {"type": "source", **SourceSpec.starter}
            elif rest.pop(first, None) is None:
                break
    return None, altered


def _simplify(nodes: dict[str, dict[str, Any]], name: str, key: str) -> None:
    """Takes a node a step nearer to a new one of its type. If it is that already, it goes."""
    table, kind = nodes[name], kind_of(nodes[name])
    fresh = {"type": kind, **NODE_TYPES[kind].starter} if kind in NODE_TYPES else {}
    if key in table and key not in fresh:
        del table[key]
    elif key in fresh and table.get(key) != fresh[key]:
        table[key] = fresh[key]
    elif fresh and table != fresh:
        nodes[name] = fresh
    else:
        del nodes[name]
