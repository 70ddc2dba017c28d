"""Finds the changes that would override a value that was set or varied, and words the notes.

A parameter is *pinned* when its value must hold throughout a run, as in a sweep. A change overrides
it by setting it, or by replacing every formula through which it reaches the nodes.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from qviz.model.changes import Change, Settings
from qviz.model.network.graph import reachable
from qviz.model.values.display import instant
from qviz.model.values.parameters import Parameter
from qviz.model.values.syntax import names_read, normal_name

_KEYS_OF_WORDS = {"type", "to", "label", "class", "overflow", "file", "entry", "exit", "policy"}


@dataclass(frozen=True)
class Pins:
    """The parameters whose values hold throughout a run, whatever the model's changes say."""

    names: tuple[str, ...] = ()
    restored: Mapping[str, str] = field(default_factory=dict)
    """Each parameter that was given its formula back, with the pinned one that it follows."""


class Override(NamedTuple):
    """One setting of a change that undoes the value given to the parameter `name`."""

    name: str
    change: Change
    key: str  # what the change sets: `name`, or a parameter that is declared in terms of it
    total: bool  # False if `name` still reaches some node by another way


class Dependencies:
    """Which parameters follow which, and which of them the nodes use."""

    def __init__(self, parameters: Mapping[str, Parameter], nodes: object) -> None:
        self._declared: Settings = {name: each.declared for name, each in parameters.items()}
        self._by_spelling = {normal_name(name): name for name in parameters}
        self._nodes = nodes

    def _read_by(self, value: object) -> set[str]:
        """The parameters that a value's expressions name."""
        return {self._by_spelling[n] for n in names_read(value) if n in self._by_spelling}

    @cached_property
    def _used_by_node(self) -> dict[str, set[str]]:
        assert isinstance(self._nodes, Mapping)
        return {
            name: self._read_by(
                [
                    value
                    for key, value in table.items()
                    if not (key in _KEYS_OF_WORDS and isinstance(value, str | list))
                ]
            )
            for name, table in self._nodes.items()
        }

    @cached_property
    def _used(self) -> set[str]:
        return set().union(*self._used_by_node.values())

    def nodes_using(self, names: Iterable[str]) -> list[str]:
        """The nodes and boxes that use one of these parameters, directly or through others."""
        following = set().union(*(self._followers(name, {}) for name in names))
        return [node for node, used in self._used_by_node.items() if used & following]

    def _followers(self, name: str, settings: Settings) -> set[str]:
        """The parameter, and all whose values are worked out from it."""
        reads = {key: self._read_by(value) for key, value in {**self._declared, **settings}.items()}
        return set(reachable([name], lambda each: (key for key in reads if each in reads[key])))

    def _replaced(self, following: set[str], settings: Settings) -> list[str]:
        """Those of a parameter's followers that the settings make independent of it."""
        return [
            key
            for key, value in settings.items()
            if key in following and not self._read_by(value) & following
        ]

    def _cut_off(self, following: set[str], name: str, settings: Settings) -> bool:
        """Whether the parameter reached a node through `following`, and now reaches none."""
        return bool(following & self._used) and not self._followers(name, settings) & self._used

    def overrides(
        self, names: Collection[str], settings: Settings, changes: Sequence[Change]
    ) -> list[Override]:
        """Where `changes` override the named parameters, in a run that begins with `settings`."""
        found = []
        for name in names if changes else ():
            following, state = self._followers(name, settings), dict(settings)
            indirect, total = [], False
            for change in changes:
                if name in change.settings:
                    found.append(Override(name, change, name, True))
                others = {k: v for k, v in change.settings.items() if k not in names}
                state |= others
                indirect += [(change, key) for key in self._replaced(following, others)]
                total = total or (bool(indirect) and self._cut_off(following, name, state))
            found += [Override(name, change, key, total) for change, key in indirect]
        return found

    def to_restore(self, names: Collection[str], settings: Settings) -> dict[str, str]:
        """Each setting that leaves one of the named parameters with no effect, with that name."""
        others = {key: value for key, value in settings.items() if key not in names}
        found: dict[str, str] = {}
        for name in names if others else ():
            following = self._followers(name, {})
            keys = self._replaced(following, others)
            if keys and self._cut_off(following, name, others):
                found |= dict.fromkeys(keys, name)
        return found


def without_overrides(changes: Iterable[Change], overrides: Iterable[Override]) -> list[Change]:
    """The changes without the settings that override. A change that has no others is dropped."""
    gone = {(id(each.change), each.key) for each in overrides if each.total}
    kept = []
    for change in changes:
        settings = {k: v for k, v in change.settings.items() if (id(change), k) not in gone}
        if len(settings) == len(change.settings):
            kept.append(change)
        elif settings:
            kept.append(replace(change, settings=settings))
    return kept


def override_notes(overrides: Iterable[Override], pins: Pins) -> Iterator[str]:
    """A sentence for each parameter that is overridden, or that would be if it were not pinned."""
    for key, name in pins.restored.items():
        yield f"The value given to {key} is left out, so that {key} follows {name}."
    groups: dict[tuple[str, str, bool], list[Change]] = {}
    for name, change, key, total in overrides:
        groups.setdefault((name, key, total), []).append(change)
    for (name, key, total), changes in groups.items():
        first = instant(changes[0].at)
        if not total:
            yield f"The change at {first} sets {key}, which then no longer follows {name}."
        elif name not in pins.names:
            yield (
                f"The value set for {name} holds only until {first}, when a change overrides it "
                f"with {key} = {changes[0].settings[key]}."
            )
        else:
            which = (
                f"The change of {key} at {first} is"
                if len(changes) == 1
                else f"The {len(changes):,} changes of {key} from {first} on are"
            )
            yield f"{which} left out, so as not to override the value chosen for {name}."
