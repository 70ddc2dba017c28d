"""A pool: a place for each of its units, which leave it to go where they are needed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from qviz.gui.canvas.figures.facility import load_phrase
from qviz.gui.canvas.figures.figure import Figure, JobPosition, NodeToDraw
from qviz.gui.canvas.geometry import Box, Point, centred, shifted
from qviz.gui.canvas.labels import abridged, live
from qviz.gui.canvas.pen import Pen
from qviz.gui.canvas.units import UNIT_RADIUS, paint_unit, unit_kind
from qviz.model.snapshots import PoolSnapshot, UnitSnapshot

MOST_UNITS = 36
_PITCH, _IN_A_ROW = 25, 12


class PoolFigure(Figure):
    """Units as tokens. One that is in use leaves its outline, and one off duty a faint dot."""

    shows_jobs = has_exit_arrow = False

    def __init__(self, subject: NodeToDraw) -> None:
        super().__init__(subject)
        self.size = max(subject.spec.size, 1)
        count, self.kind = min(self.size, MOST_UNITS), unit_kind(subject.model, self.name)
        rows = math.ceil(count / _IN_A_ROW)
        columns = math.ceil(count / rows)
        body = Box(0, -rows * _PITCH / 2 - 5, columns * _PITCH + 14, rows * _PITCH / 2 + 5)
        across = [body.centre[0] + x for x in centred(columns, _PITCH)]
        self.homes = [(x, y) for y in centred(rows, _PITCH) for x in across][:count]
        self.lent: dict[tuple[int, int], int] = {}  # by a job and which of its units, the token
        widest = f"{self.size:,} of {self.size:,} in use"
        busy = live("busy", "busy 000 %" * (not self.style.concealed))
        self.frame(body, [live("status", widest), busy, load_phrase(subject)])

    def paint_fixed(self, pen: Pen) -> None:
        super().paint_fixed(pen)
        pen.box(self.body, pen.theme.fill, pen.theme.ink, 13, width=2)

    def paint_at_rest(self, pen: Pen) -> None:
        self.paint_fixed(pen)
        for home in self.homes:
            paint_unit(pen, home, UNIT_RADIUS, self.kind)

    def paint_state(self, pen: Pen, snapshot: PoolSnapshot) -> None:
        theme, share = pen.theme, len(self.homes) / self.size
        self.paint_line(pen, "status", f"{abridged(snapshot.in_use)} of {snapshot.size:,} in use")
        if snapshot.utilization is not None:
            self.paint_line(pen, "busy", f"busy {100 * snapshot.utilization:.0f} %", theme.muted)
        for at, home in enumerate(self.homes):
            if at >= snapshot.size * share:
                pen.circle(home, 2, theme.line, None)
            else:  # with too many to draw, each stands for several, and stays at home
                free = share < 1 and at >= snapshot.in_use * share
                paint_unit(pen, home, UNIT_RADIUS, self.kind, outline=not free)

    def unit_positions(
        self, snapshot: PoolSnapshot, where: Callable[[UnitSnapshot], tuple[Point, float] | None]
    ) -> Iterator[tuple[int, JobPosition]]:
        """Each token's number and its place in the scene. `where` finds one that is in use."""
        if self.size > MOST_UNITS:
            return
        units: dict[tuple[int, int], UnitSnapshot] = {}
        for unit in snapshot.units[: len(self.homes)]:
            units[next((unit.job, n) for n in range(MOST_UNITS) if (unit.job, n) not in units)] = (
                unit
            )
        self.lent = {key: token for key, token in self.lent.items() if key in units}
        free = [token for token in range(len(self.homes)) if token not in self.lent.values()]
        self.lent |= {key: free.pop(0) for key in units if key not in self.lent}
        for key, token in self.lent.items():
            if found := where(units[key]):
                (x, y), radius = found
                yield token, JobPosition(x + 0.9 * radius * key[1], y, radius, kind=self.kind)
        for token in [token for token in free if token < snapshot.size]:
            home = shifted(self.homes[token], self.origin)
            yield token, JobPosition(*home, UNIT_RADIUS, kind=self.kind)
