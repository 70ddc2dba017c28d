"""The small parts that some stations have: a processor, a wire, a monitor, RED's marks, slots."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from qviz.gui.canvas.figures.figure import JobPosition
from qviz.gui.canvas.geometry import Box, Point, bezier
from qviz.gui.canvas.pen import Pen, text_width
from qviz.gui.canvas.style import Detail, SceneStyle
from qviz.model.schema.station_parts import RedSpec
from qviz.model.snapshots import FrameSnapshot, JobSnapshot
from qviz.model.values.display import duration

_FLASH = 0.3  # of the mean gap between samples


class DelayLine:
    """A length that jobs move along as their delay runs down: a processor, or a wire."""

    def __init__(self, style: SceneStyle, left: float, kind: str, mean: float) -> None:
        self.style, self.wire = style, kind == "propagation"
        self.words = [kind, duration(mean)] if style.detail >= Detail.FACTS else []
        width = max([90 if self.wire else 46, *(text_width(w, style.text) + 4 for w in self.words)])
        half = 7 if self.wire else 15
        self.box = Box(left, -half, left + width, half)
        if not self.wire:
            self.box = self.box._replace(left=left + width / 2 - 23, right=left + width / 2 + 23)
        self.extent = Box(left, -22 - len(self.words) * style.line, left + width, half + 4)

    def paint_fixed(self, pen: Pen) -> None:
        theme, box = pen.theme, self.box
        pen.box(box, theme.fill, theme.line if self.wire else theme.ink, 7 if self.wire else 3)
        for x in () if self.wire else range(int(box.left) + 7, int(box.right) - 3, 8):
            for sign in (-1, 1):  # the pins of a chip
                pen.line([(x, 15 * sign), (x, 19 * sign)], theme.ink, 1.3)
        for line, words in enumerate(self.words):
            at = (box.centre[0], self.extent.top + (line + 0.5) * self.style.line)
            pen.text(at, words, self.style.text, theme.muted)

    def job_positions(
        self, jobs: Iterable[JobSnapshot]
    ) -> Iterator[tuple[JobSnapshot, JobPosition]]:
        for job in jobs:
            yield job, JobPosition(self.box.left + 10 + (self.box.width - 20) * job.done, 0)


def paint_monitor(
    pen: Pen, at: Point, seen: tuple[float, int] | None, mean_gap: float, size: float
) -> None:
    """Draws an eye, which lights up at each sample and says what it saw."""
    x, y = at
    fresh = seen and seen[0] <= _FLASH * mean_gap
    shade = pen.theme.theory if fresh else pen.theme.line
    lids = [bezier([(x - 11, y), (x, y + 12 * sign), (x + 11, y)], 8) for sign in (-1, 1)]
    pen.polygon(lids[0] + lids[1][::-1], pen.theme.surface, shade, 1.6)
    pen.circle(at, 4.2 if fresh else 3, shade, None)
    if seen:
        pen.text(
            (x + 16, y),
            f"the monitor saw {seen[1]:,}",
            size,
            shade if fresh else pen.theme.muted,
            bold=bool(fresh),
            align=0,
        )


def paint_red(pen: Pen, row: Box, red: RedSpec, average: float, size: float) -> None:
    """Draws a gauge above the queue, from an empty queue at its head to past max at its back."""
    y, reach = row.top - 7, 1.15 * red.max

    def x(length: float) -> float:
        return row.right - row.width * min(length / reach, 1)

    theme = pen.theme
    for low, high, shade in (
        (0, red.min, theme.border),
        (red.min, red.max, theme.theory),
        (red.max, reach, theme.bad),
    ):
        pen.box(Box(x(high), y - 2, x(low), y + 2), shade, None)
    pen.polygon([(x(average), y), (x(average) - 4, y - 8), (x(average) + 4, y - 8)], theme.ink)
    pen.text((row.centre[0], y - 11 - 0.6 * size), f"RED average {average:.1f}", size, theme.muted)


def paint_frame(pen: Pen, centre: Point, frame: FrameSnapshot, kinds: list[str]) -> None:
    """Draws the slots of one frame, with a cursor for the clock."""
    left, y, width = centre[0] - 30, centre[1], 60
    for job_class, (offset, length) in islice(frame.slots.items(), 30):
        x = left + width * offset / frame.length
        shade = pen.theme.shade(kinds.index(job_class))
        slot = Box(x, y - 5, x + width * length / frame.length, y + 5)
        pen.box(slot, shade, pen.theme.surface, width=1)
    x = left + width * frame.elapsed / frame.length
    pen.polygon([(x, y - 4), (x - 4, y - 12), (x + 4, y - 12)], pen.theme.ink)
