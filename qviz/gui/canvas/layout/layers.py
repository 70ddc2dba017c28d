"""Sorts a network into columns and rows with few crossings, after Sugiyama.

A link that spans columns gets a small spacer in each, so that it goes round the nodes there. A
link that goes back gets one in every column from its sender's to its receiver's.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from statistics import fmean

from qviz.gui.canvas.geometry import Box
from qviz.model.network.graph import depth_first

_ROW_GAP = 14
_SPACER = Box(0, -4, 0, 4)
_MOST_VERTICES_POLISHED = 1500


@dataclass(eq=False)
class Vertex:
    """A node or a spacer. `y` is where its axis lies."""

    box: Box
    column: int
    weight: float = 1.0
    y: float = 0.0
    drop: float = 0.0  # how far below its sender's axis the link to it starts
    left: list[Vertex] = field(default_factory=list)
    right: list[Vertex] = field(default_factory=list)
    beside: Vertex | None = None  # the node that a link going back turns round


@dataclass(frozen=True)
class Layers:
    """The columns of a layered graph, with the vertices of each node and link."""

    columns: list[list[Vertex]]
    nodes: dict[str, Vertex]
    spacers: list[list[Vertex]]  # for each link, in the order travelled


def arrange(
    boxes: Mapping[str, Box], links: Sequence[tuple[str, str]], drops: Sequence[float]
) -> Layers:
    """Sorts figures into columns and rows. `drops` are the heights at which links start."""
    ranks = _ranks(list(boxes), links)
    nodes = {name: Vertex(box, ranks[name]) for name, box in boxes.items()}
    spacers = [_join(nodes[sender], nodes[receiver]) for sender, receiver in links]
    for (_, receiver), chain, drop in zip(links, spacers, drops, strict=True):
        (chain[0] if chain else nodes[receiver]).drop += drop
    columns: list[list[Vertex]] = [[] for _ in range(max(ranks.values()) + 1)]
    for vertex in (*nodes.values(), *(vertex for chain in spacers for vertex in chain)):
        columns[vertex.column].append(vertex)
    small = sum(map(len, columns)) <= _MOST_VERTICES_POLISHED
    _order(columns, rounds=8 if small else 0)
    for _ in range(40 if small else 2):
        for column in (*columns, *reversed(columns)):
            _stack(column, [_wanted(vertex, vertex.left + vertex.right) for vertex in column])
    _straighten(columns, spacers if small else [])
    return Layers(columns, nodes, spacers)


def _ranks(names: list[str], links: Sequence[tuple[str, str]]) -> dict[str, int]:
    """Each node's column: the longest way to it that does not go back."""
    targets: dict[str, list[str]] = {name: [] for name in names}
    for sender, receiver in links:
        targets[sender].append(receiver)
    receivers = {receiver for _, receiver in links}
    order = depth_first(targets, sorted(names, key=receivers.__contains__), set())[::-1]
    position = {name: index for index, name in enumerate(order)}
    ranks = dict.fromkeys(names, 0)
    for name in order:
        for target in targets[name]:
            if position[target] > position[name]:
                ranks[target] = max(ranks[target], ranks[name] + 1)
    for name in names:
        if name not in receivers and targets[name]:
            ranks[name] = min(ranks[target] for target in targets[name]) - 1
    return ranks


def _join(sender: Vertex, receiver: Vertex) -> list[Vertex]:
    if receiver.column > sender.column:
        spacers = [Vertex(_SPACER, c, 0.3) for c in range(sender.column + 1, receiver.column)]
        chain = [sender, *spacers, receiver]
    else:
        spacers = [Vertex(_SPACER, c, 1e-4) for c in range(sender.column, receiver.column - 1, -1)]
        spacers[0].beside, spacers[-1].beside = sender, receiver
        chain = spacers[::-1]
    for left, right in pairwise(chain):
        left.right.append(right)
        right.left.append(left)
    return spacers


def _wanted(vertex: Vertex, neighbours: list[Vertex]) -> float:
    if vertex.beside is not None:
        return vertex.beside.y - 1
    return fmean(other.y for other in neighbours) if neighbours else vertex.y


def _order(columns: list[list[Vertex]], rounds: int) -> None:
    """Sweeps to and fro, sorting each column by where its neighbours are, and keeps the best."""

    def sweep(rightward: bool) -> None:
        for column in columns if rightward else columns[::-1]:
            for vertex in sorted(column, key=lambda vertex: vertex.beside is not None):
                vertex.y = _wanted(vertex, vertex.left if rightward else vertex.right) + vertex.drop
            column.sort(key=lambda vertex: vertex.y)
            _stack(column, [vertex.y for vertex in column])

    sweep(rightward=True)
    best, fewest = [list(column) for column in columns], _crossings(columns) if rounds else 0
    for turn in range(rounds):
        sweep(rightward=turn % 2 == 1)
        if (crossings := _crossings(columns)) < fewest:
            best, fewest = [list(column) for column in columns], crossings
    columns[:] = best


def _crossings(columns: list[list[Vertex]]) -> int:
    count = 0
    for column in columns:
        spans = [(vertex.y, other.y) for vertex in column for other in vertex.right]
        count += sum((a[0] - b[0]) * (a[1] - b[1]) < 0 for a, b in combinations(spans[:200], 2))
    return count


def _stack(column: list[Vertex], wanted: list[float]) -> None:
    """Puts vertices as near to `wanted` as they can be in order, pooling those that collide."""
    offsets = [0.0]
    for above, below in pairwise(column):
        offsets.append(offsets[-1] + above.box.bottom + _ROW_GAP - below.box.top)
    pools: list[tuple[float, float, int]] = []  # position, weight, vertices
    for vertex, y, offset in zip(column, wanted, offsets, strict=False):
        position, weight, count = y - offset, vertex.weight, 1
        while pools and pools[-1][0] > position:
            other, other_weight, others = pools.pop()
            position = (position * weight + other * other_weight) / (weight + other_weight)
            weight, count = weight + other_weight, count + others
        pools.append((position, weight, count))
    positions = (position for position, _, count in pools for _ in range(count))
    for vertex, position, offset in zip(column, positions, offsets, strict=False):
        vertex.y = position + offset


def _straighten(columns: list[list[Vertex]], spacers: list[list[Vertex]]) -> None:
    """Takes out slight bends, wherever there is room to."""

    def fits(vertex: Vertex, y: float) -> bool:
        top, bottom = y + vertex.box.top - _ROW_GAP / 2, y + vertex.box.bottom + _ROW_GAP / 2
        return all(
            other is vertex or other.y + other.box.bottom < top or bottom < other.y + other.box.top
            for other in columns[vertex.column]
        )

    for column in columns if spacers else []:
        for vertex in column:
            only = vertex.left[0] if len(vertex.left) == 1 else None
            if (
                only
                and (len(only.right) == 1 or abs(only.y - vertex.y) < 20)
                and fits(vertex, only.y)
            ):
                vertex.y = only.y
    for chain in spacers:
        for y in dict.fromkeys(vertex.y for vertex in chain):
            if all(fits(vertex, y) for vertex in chain):
                for vertex in chain:
                    vertex.y = y
                break
