"""Walks over directed graphs, without recursion so that a long chain is no trouble."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

Links = Mapping[str, list[str]]
T = TypeVar("T")


def reachable(starts: Iterable[T], after: Callable[[T], Iterable[T]]) -> list[T]:
    """The starts and all that they lead to, nearest first."""
    found = list(starts)
    seen = set(found)
    for name in found:
        for target in after(name):
            if target not in seen:
                seen.add(target)
                found.append(target)
    return found


def depth_first(links: Links, roots: Iterable[str], seen: set[str]) -> list[str]:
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


def reversed_links(links: Mapping[T, list[T]]) -> dict[T, list[T]]:
    senders: dict[T, list[T]] = {name: [] for name in links}
    for name, targets in links.items():
        for target in targets:
            senders[target].append(name)
    return senders


def components(links: Links) -> list[list[str]]:
    """Groups of nodes that can all reach each other, upstream first (Kosaraju's algorithm)."""
    senders = reversed_links(links)
    placed: set[str] = set()
    finished = depth_first(links, links, set())
    groups = (depth_first(senders, [name], placed)[::-1] for name in reversed(finished))
    return [group for group in groups if group]


def is_cycle(group: list[str], links: Links) -> bool:
    return len(group) > 1 or group[0] in links[group[0]]
