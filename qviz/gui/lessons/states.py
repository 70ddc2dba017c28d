"""The birth-death diagram, with each state's share of the time filling toward pₙ."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.scales import station_of
from qviz.gui.lessons.teaching_view import SelectedNode, TeachingView
from qviz.model.values.display import amount, number, readable_scale, scale_for
from qviz.model.values.units import RATE
from qviz.theory.chains.transients import chain_at

_PITCH, _RADIUS = 48, 14


class StateDiagram(TeachingView):
    """The view of a queue's birth-death chain, with its present state lit."""

    title = "Birth-death states"
    first = 0  # the leftmost state on show

    def suits(self, subject: SelectedNode) -> bool:
        return subject.is_queue and not isinstance(chain_at(subject.model, subject.name), str)

    def study(self, subject: SelectedNode) -> str:
        chain = chain_at(subject.model, subject.name)
        if isinstance(chain, str):
            return chain
        self.chain, self.present = chain, subject.present
        station = (
            station_of(subject.model, subject.name) if subject.name in subject.model.nodes else None
        )
        self.full = station.capacity if station else math.inf
        self.measured, self.predicted = subject.node.states, subject.node.theory.states
        self.scale = scale_for(min(chain.rate, 1 / chain.service), RATE)
        limit = "◆ pₙ" if self.predicted is not None else "no steady pₙ"
        self.note = f"Arrows: rates {self.scale.name}. Bars: shares of time. {limit.capitalize()}."
        return ""

    def label(self, rate: float) -> str:
        """An arrow's rate, with a unit of its own if the diagram's is far too small for it."""
        if rate > self.scale.size and readable_scale(self.scale, rate, RATE) != self.scale:
            return amount(rate, RATE)
        return number(rate / self.scale.size, trim=True)

    def states(self, room: int) -> list[int]:
        """The states to show. They shift only to keep the present one in view, or back to 0.

        The state in which there is no room is always among them.
        """
        finite = room > 2 and room <= self.full < math.inf
        room -= finite
        first = min(max(self.first, self.present - room + 1), self.present)
        first = 0 if self.present < room - 1 else first
        self.first = last = first = int(min(first, self.full - room)) if finite else first
        while last < first + room - 1 and (last < self.present or self.chain.joining(last) > 0):
            last += 1
        return [*range(first, last + 1), *([int(self.full)] if finite else [])]

    def draw(self, pen: Pen, box: Box) -> None:
        theme, chain = pen.theme, self.chain
        states = self.states(max(int(box.width / _PITCH), 2))
        pitch, level = min(box.width / len(states), 90), box.bottom - 42
        centres = [box.centre[0] + (k - (len(states) - 1) / 2) * pitch for k in range(len(states))]
        for (n, following), (left, right) in zip(pairwise(states), pairwise(centres), strict=True):
            if following > n + 1:
                pen.text(((left + right) / 2, level - 3), "…", 13, theme.muted)
                continue
            for rate, side, ends in (
                (chain.joining(n), -1, (left, right)),
                (chain.leaving(n + 1), 1, (right, left)),
            ):
                along = np.linspace(0.17, 0.83, 9)
                xs = ends[0] + (ends[1] - ends[0]) * along
                ys = level + side * (4 + 18 * np.sin(np.pi * along))
                pen.arrow(list(zip(xs.tolist(), ys.tolist(), strict=True)), theme.line)
                pen.text(((left + right) / 2, level + 33 * side), self.label(rate), 11, theme.ink)
        for n, x in zip(states, centres, strict=True):
            lit = n == self.present
            fill, edge = (theme.accent, theme.ink) if lit else (theme.fill, theme.line)
            pen.circle((x, level), _RADIUS, fill, edge, 2.4 if lit else 1.4)
            ink = theme.on_accent if lit else theme.ink
            pen.text((x, level), str(n), 12, ink, bold=lit, room=2 * _RADIUS - 2)
            pen.text((x, level + 23), "full" * (n == self.full), 11, theme.bad, bold=True)
        for x, more in (
            (box.left - 3, states[0] > 0),
            (box.right + 3, chain.joining(states[-1]) > 0),
        ):
            pen.text((x, level - 3), "…" * more, 13, theme.muted)
        self._draw_shares(pen, box._replace(top=box.top + 16, bottom=level - 46), states, centres)

    def _draw_shares(self, pen: Pen, box: Box, states: list[int], centres: list[float]) -> None:
        theme = pen.theme
        measured, predicted = (
            np.array([each[n] if each is not None and n < len(each) else 0.0 for n in states])
            for each in (self.measured, self.predicted)
        )
        tall = max(box.height, 1) / (max(measured.max(), predicted.max()) or 1.0)
        pen.line([(box.left, box.bottom), (box.right, box.bottom)], theme.border, 1)
        for x, share, limit in zip(centres, measured.tolist(), predicted.tolist(), strict=True):
            top, goal = box.bottom - tall * share, box.bottom - tall * limit
            pen.bar(Box(x - 13, top, x + 13, box.bottom), theme.accent)
            if self.predicted is not None:
                pen.box(Box(x - 13, goal, x + 13, box.bottom), None, theme.theory, width=1.2)
                pen.glyph((x, goal), 4.4, 2, theme.theory)
            pen.text(
                (x, min(top, goal) - 13), f"{100 * share:.{int(share < 0.1)}f} %", 11, theme.muted
            )
