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
_MOST_CELLS_POLISHED = 1500


@dataclass(eq=False)
class Slot:
    """A node or a spacer. `y` is where its axis lies."""

    box: Box
    column: int
    weight: float = 1.0
    y: float = 0.0
    drop: float = 0.0  # how far below its sender's axis the link to it starts
    left: list[Slot] = field(default_factory=list)
    right: list[Slot] = field(default_factory=list)
    beside: Slot | None = None  # the node that a link going back turns round


@dataclass(frozen=True)
class Layers:
    columns: list[list[Slot]]
    nodes: dict[str, Slot]
    spacers: list[list[Slot]]  # for each link, in the order travelled


def arrange(
    boxes: Mapping[str, Box], links: Sequence[tuple[str, str]], drops: Sequence[float]
) -> Layers:
    ranks = _ranks(list(boxes), links)
    nodes = {name: Slot(box, ranks[name]) for name, box in boxes.items()}
    spacers = [_join(nodes[sender], nodes[receiver]) for sender, receiver in links]
    for (_, receiver), chain, drop in zip(links, spacers, drops, strict=True):
        (chain[0] if chain else nodes[receiver]).drop += drop
    columns: list[list[Slot]] = [[] for _ in range(max(ranks.values()) + 1)]
    for cell in (*nodes.values(), *(cell for chain in spacers for cell in chain)):
        columns[cell.column].append(cell)
    small = sum(map(len, columns)) <= _MOST_CELLS_POLISHED
    _order(columns, rounds=8 if small else 0)
    for _ in range(40 if small else 2):
        for column in (*columns, *reversed(columns)):
            _place(column, [_wanted(cell, cell.left + cell.right) for cell in column])
    _straighten(columns, spacers if small else [])
    return Layers(columns, nodes, spacers)


def _ranks(names: list[str], links: Sequence[tuple[str, str]]) -> dict[str, int]:
    """Each node's column: the longest way to it that does not go back."""
    targets: dict[str, list[str]] = {name: [] for name in names}
    for sender, receiver in links:
        targets[sender].append(receiver)
    receivers = {receiver for _, receiver in links}
    order = depth_first(targets, sorted(names, key=receivers.__contains__), set())[::-1]
    place = {name: index for index, name in enumerate(order)}
    ranks = dict.fromkeys(names, 0)
    for name in order:
        for target in targets[name]:
            if place[target] > place[name]:
                ranks[target] = max(ranks[target], ranks[name] + 1)
    for name in names:
        if name not in receivers and targets[name]:
            ranks[name] = min(ranks[target] for target in targets[name]) - 1
    return ranks


def _join(sender: Slot, receiver: Slot) -> list[Slot]:
    if receiver.column > sender.column:
        spacers = [Slot(_SPACER, c, 0.3) for c in range(sender.column + 1, receiver.column)]
        chain = [sender, *spacers, receiver]
    else:
        spacers = [Slot(_SPACER, c, 1e-4) for c in range(sender.column, receiver.column - 1, -1)]
        spacers[0].beside, spacers[-1].beside = sender, receiver
        chain = spacers[::-1]
    for left, right in pairwise(chain):
        left.right.append(right)
        right.left.append(left)
    return spacers


def _wanted(cell: Slot, neighbours: list[Slot]) -> float:
    if cell.beside is not None:
        return cell.beside.y - 1
    return fmean(other.y for other in neighbours) if neighbours else cell.y


def _order(columns: list[list[Slot]], rounds: int) -> None:
    """Sweeps to and fro, sorting each column by where its neighbours are, and keeps the best."""

    def sweep(rightward: bool) -> None:
        for column in columns if rightward else columns[::-1]:
            for cell in sorted(column, key=lambda cell: cell.beside is not None):
                cell.y = _wanted(cell, cell.left if rightward else cell.right) + cell.drop
            column.sort(key=lambda cell: cell.y)
            _place(column, [cell.y for cell in column])

    sweep(rightward=True)
    best, fewest = [list(column) for column in columns], _crossings(columns) if rounds else 0
    for turn in range(rounds):
        sweep(rightward=turn % 2 == 1)
        if (crossings := _crossings(columns)) < fewest:
            best, fewest = [list(column) for column in columns], crossings
    columns[:] = best


def _crossings(columns: list[list[Slot]]) -> int:
    count = 0
    for column in columns:
        spans = [(cell.y, other.y) for cell in column for other in cell.right]
        count += sum((a[0] - b[0]) * (a[1] - b[1]) < 0 for a, b in combinations(spans[:200], 2))
    return count


def _place(column: list[Slot], wanted: list[float]) -> None:
    """Puts cells as near to `wanted` as they can be in order, pooling those that collide."""
    offsets = [0.0]
    for above, below in pairwise(column):
        offsets.append(offsets[-1] + above.box.bottom + _ROW_GAP - below.box.top)
    pools: list[tuple[float, float, int]] = []  # position, weight, cells
    for cell, y, offset in zip(column, wanted, offsets, strict=False):
        position, weight, count = y - offset, cell.weight, 1
        while pools and pools[-1][0] > position:
            other, other_weight, others = pools.pop()
            position = (position * weight + other * other_weight) / (weight + other_weight)
            weight, count = weight + other_weight, count + others
        pools.append((position, weight, count))
    positions = (position for position, _, count in pools for _ in range(count))
    for cell, position, offset in zip(column, positions, offsets, strict=False):
        cell.y = position + offset


def _straighten(columns: list[list[Slot]], spacers: list[list[Slot]]) -> None:
    """Takes out slight bends, wherever there is room to."""

    def fits(cell: Slot, y: float) -> bool:
        top, bottom = y + cell.box.top - _ROW_GAP / 2, y + cell.box.bottom + _ROW_GAP / 2
        return all(
            other is cell or other.y + other.box.bottom < top or bottom < other.y + other.box.top
            for other in columns[cell.column]
        )

    for column in columns if spacers else []:
        for cell in column:
            only = cell.left[0] if len(cell.left) == 1 else None
            if only and (len(only.right) == 1 or abs(only.y - cell.y) < 20) and fits(cell, only.y):
                cell.y = only.y
    for chain in spacers:
        for y in dict.fromkeys(cell.y for cell in chain):
            if all(fits(cell, y) for cell in chain):
                for cell in chain:
                    cell.y = y
                break
