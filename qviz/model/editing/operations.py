"""The editor's operations. Each takes a model's text, which need not be valid as a model yet."""

from __future__ import annotations

import math
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple

from qviz.model.editing.rewriting import Path, drop, put, rename, value_at
from qviz.model.errors import ModelError
from qviz.model.fields import ROUNDING, ByClass, Context, Listed, Probability, Routes
from qviz.model.schema import NODE_TYPES, NodeSpec, SenderSpec
from qviz.model.values.units import UNITS

NEW_MODEL = 'title = "New model"\n\n[run]\nevents = 200000\n'
_UNIT = "|".join(map(re.escape, sorted(UNITS, key=len, reverse=True)))
_NUMBER = re.compile(rf"(?<![\w.])\d+\.?\d*(?:[eE][+-]?\d+)?(?:\s*(?:{_UNIT})(?![\w(]))?")


def nodes_of(document: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    nodes = document.get("nodes")
    tables = nodes.items() if isinstance(nodes, Mapping) else ()
    return {name: table for name, table in tables if isinstance(table, dict)}


def kind_of(table: Mapping[str, Any]) -> str:
    return str(table.get("type", "")).strip().lower()


def spec_type_of(table: Mapping[str, Any]) -> type[NodeSpec]:
    """The class that a node's table names. While the name is wrong, one with only a `to`."""
    return NODE_TYPES.get(kind_of(table), SenderSpec)


class Link(NamedTuple):
    """One arrow of a model, as its text has it."""

    sender: str
    key: str  # to, overflow or by_class; or needs, takes or frees, where the target is a pool
    target: str  # as written, so perhaps a part, such as ring.2
    label: str = ""

    @property
    def receiver(self) -> str:
        return self.target.partition(".")[0]


def links_in(nodes: Mapping[str, Mapping[str, Any]]) -> Iterator[Link]:
    for name, table in nodes.items():
        for key, reader in spec_type_of(table).link_keys().items():
            value = table.get(key)
            if isinstance(value, Mapping):
                pairs = [
                    (v, k) if isinstance(reader, ByClass) else (k, v) for k, v in value.items()
                ]
            else:
                pairs = [(each, "") for each in (value if isinstance(value, list) else [value])]
            yield from (Link(name, key, to, str(say)) for to, say in pairs if isinstance(to, str))
        for key in spec_type_of(table).pool_keys():
            value = table.get(key)
            pools = value if isinstance(value, Mapping | list) else [value]
            yield from (Link(name, key, pool, key) for pool in pools if isinstance(pool, str))


def _nodes(text: str) -> dict[str, dict[str, Any]]:
    return nodes_of(tomllib.loads(text))


def _unused(stem: str, taken: Collection[str]) -> str:
    stem = stem if stem not in taken else stem.rstrip("0123456789")
    return next(name for n in count(1) if (name := f"{stem}{n if n > 1 else ''}") not in taken)


def add(text: str, kind: str, position: list[int]) -> tuple[str, str]:
    """Adds a node of this type. Returns the text and the node's name."""
    name = _unused(kind, _nodes(text))
    table = {"type": kind, **NODE_TYPES[kind].starter, "position": position}
    return put(text, ("nodes", name), table, table=True), name


def duplicate(text: str, name: str, position: list[int]) -> tuple[str, str]:
    twin = _unused(name, nodes := _nodes(text))
    return put(text, ("nodes", twin), {**nodes[name], "position": position}, table=True), twin


def move(text: str, positions: Mapping[str, list[int]]) -> str:
    nodes = _nodes(text)
    for name, position in positions.items():
        if nodes[name].get("position") != position:
            text = put(text, ("nodes", name, "position"), position)
    return text


def _evenly(targets: list[str]) -> object:
    share = 1 / len(targets)
    each = share if round(share, 4) == share else f"1/{len(targets)}"
    return targets[0] if len(targets) == 1 else dict.fromkeys(targets, each)


def connect(text: str, sender: str, receiver: str) -> str:
    """Links two nodes. A further link shares the jobs evenly, or gets what given shares leave.

    A station that is linked to a pool needs one of its units.
    """
    nodes = _nodes(text)
    if kind_of(nodes[receiver]) == "pool" and spec_type_of(nodes[sender]).pool_keys():
        needs = nodes[sender].get("needs", {})
        needs = {needs: 1} if isinstance(needs, str) else needs if isinstance(needs, dict) else {}
        return put(text, ("nodes", sender, "needs"), {**needs, receiver: needs.get(receiver, 1)})
    if not (spec := spec_type_of(nodes[receiver])).receives:
        raise ModelError(spec.why_it_cannot_receive(receiver))
    known = [link.target for link in links_in({sender: nodes[sender]}) if link.key == "to"]
    if receiver in known:
        return text
    given, value = nodes[sender].get("to"), _evenly([*known, receiver])
    if isinstance(spec_type_of(nodes[sender]).link_keys().get("to"), Listed):
        value = [*known, receiver]
    elif known and isinstance(given, Mapping) and given != _evenly(known):
        plain = all(isinstance(share, int | float) for share in given.values())
        value = {**given, receiver: max(round(1 - sum(given.values()), 12), 0) if plain else 0}
    return put(text, ("nodes", sender, "to"), value)


def has_share(link: Link, nodes: Mapping[str, Mapping[str, Any]]) -> bool:
    """Whether a link takes a share of its sender's jobs, chosen at random."""
    return isinstance(spec_type_of(nodes[link.sender]).link_keys().get(link.key), Routes)


def with_share(text: str, link: Link, share: object, context: Context) -> str:
    """Gives a link a share. If the shares would then be too large, the others shrink to fit."""
    given = _nodes(text)[link.sender].get(link.key)
    shares = {**given, link.target: share} if isinstance(given, Mapping) else {link.target: share}
    if isinstance(share, int | float) and 1 < share <= 100:
        raise ModelError(f"a share is a fraction, such as 0.3, or a percentage: {share:g} %")
    own = Probability().read(share, context)
    others = {n: Probability().read(v, context) for n, v in shares.items() if n != link.target}
    if (rest := sum(others.values())) > 1 - own + ROUNDING:
        for name, was in others.items():
            left = math.floor(was / rest * (1 - own) * 1e9 + 1e-3) / 1e9
            shares[name] = f"{100 * left:.9g} %" if str(share).endswith("%") else left
    whole = shares.keys() == {link.target} and share in (1, "100%", "100 %")
    return put(text, ("nodes", link.sender, link.key), link.target if whole else shares)


def _retarget(text: str, link: Link, target: str | None) -> str:
    """Points a link at another node, or with None removes it."""
    path = ("nodes", link.sender, link.key)
    table = _nodes(text).get(link.sender, {})
    given = table.get(link.key)
    value: Any = target

    def new(name: object) -> Any:
        return target if name == link.target else name

    if isinstance(given, list):
        value = list(filter(None, map(new, given)))
    elif isinstance(given, Mapping) and link.key in spec_type_of(table).class_keys():
        value = {job_class: new(to) for job_class, to in given.items() if new(to)}
    elif isinstance(given, Mapping):
        value = {new(to): share for to, share in given.items() if new(to)}
        value = _evenly(list(value)) if value and given == _evenly(list(given)) else value
    return put(text, path, value) if value else drop(text, path)


def disconnect(text: str, link: Link) -> str:
    return _retarget(text, link, None)


def remove(text: str, name: str) -> str:
    for link in links_in(_nodes(text)):
        text = disconnect(text, link) if link.receiver == name else text
    if value_at(tomllib.loads(text), ("lesson", "node")) == name:
        text = drop(text, ("lesson", "node"))
    return drop(text, ("nodes", name))


def renamed(text: str, old: str, new: str) -> str:
    """Renames a node, and changes whatever names it."""
    nodes = _nodes(text)
    if new == old:
        return text
    if not new.strip() or "." in new or not new.isprintable():
        raise ModelError("a node's name must be visible text without a dot")
    if new in nodes:
        raise ModelError(f"there is already a node {new!r}")
    for link in (link for link in links_in(nodes) if link.receiver == old):
        text = _retarget(text, link, new + link.target.removeprefix(old))
    is_class = kind_of(nodes[old]) == "source" and "class" not in nodes[old]
    for name, table in _nodes(text).items() if is_class else ():
        for key in spec_type_of(table).class_keys():
            if isinstance(by_class := table.get(key), Mapping) and old in by_class:
                value = {new if each == old else each: item for each, item in by_class.items()}
                text = put(text, ("nodes", name, key), value)
    follows = r"|\]\." * is_class  # as in port[voice].wait
    term = re.compile(rf"(?<![\w.]){re.escape(old)}(?=[.\[]\w{follows})")
    document = tomllib.loads(text)
    if value_at(document, ("lesson", "node")) == old:
        text = put(text, ("lesson", "node"), new)
    for path in (("sweep", "metrics"), ("moment", "breakpoints")):
        if isinstance(terms := value_at(document, path), list) and term.search(str(terms)):
            text = put(text, path, [term.sub(lambda _: new, str(each)) for each in terms])
    if re.fullmatch(r"[\w -]+", new):  # any other name might end the string that it stands in
        text = re.sub(r"<<[^<>]*>>", lambda blank: term.sub(new, blank[0]), text)
    return rename(text, ("nodes", old), new)


def with_scenarios(text: str, scenarios: Mapping[str, Mapping[str, object]]) -> str:
    """Makes these the model's scenarios. Those that stay as they were keep their lines."""
    old = value_at(tomllib.loads(text), ("scenarios",))
    old = old if isinstance(old, dict) else {}
    kept = [name for name in old if name in scenarios]
    if not kept or kept != list(scenarios)[: len(kept)]:  # their order matters
        text, old = drop(text, ("scenarios",)), {}
    for name in (name for name in old if name not in scenarios):
        text = drop(text, ("scenarios", name))
    for name, settings in scenarios.items():
        if old.get(name) != settings:
            text = put(text, ("scenarios", name), dict(settings))
    return text


class Number(NamedTuple):
    """A number within a key's value: `within` leads through lists and tables to its text."""

    within: tuple[str | int, ...]
    span: tuple[int, int]
    text: str
    role: str


def numbers_in(value: object, within: tuple[str | int, ...] = ()) -> Iterator[Number]:
    if isinstance(value, Mapping | list):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from numbers_in(item, (*within, key))
    elif isinstance(value, str | int | float) and not isinstance(value, bool):
        for found in _NUMBER.finditer(str(value)):
            keyword = re.search(r"(\w+)\s*=\s*$", str(value)[: found.start()])
            named = [key for key in within if isinstance(key, str)] or [""]
            yield Number(within, found.span(), found[0], keyword[1] if keyword else named[-1])


def make_slider(text: str, path: Path, number: Number) -> tuple[str, str]:
    """Puts a new parameter in the number's place. Returns the text and the parameter's name."""
    document = tomllib.loads(text)
    stem = re.sub(r"\W", "_", f"{path[-2]}_{number.role or path[-1]}")
    name = _unused(stem if stem.isidentifier() else f"_{stem}", document.get("parameters", {}))
    holder: Any = [value_at(document, path)]
    whole, keys = holder, (0, *number.within)
    for key in keys[:-1]:
        holder = holder[key]
    old, (start, end) = holder[keys[-1]], number.span
    holder[keys[-1]] = str(old)[:start] + name + str(old)[end:]
    value = number.text if isinstance(old, str) else abs(old)
    return put(put(text, path, whole[0]), ("parameters", name), value), name
