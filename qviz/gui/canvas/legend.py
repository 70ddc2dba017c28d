"""The key beneath the title: the classes, and what a job's length and shade mean."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen, shortened, text_width
from qviz.gui.canvas.scales import DrawingScales
from qviz.model.model import Model
from qviz.model.network.traffic import sources
from qviz.model.values.display import duration

_MOST_LINES = 2
_SWATCHES = 5


class _Entry(NamedTuple):
    """Words before and after a picture, which is so many ems wide."""

    before: str
    ems: float
    paint: Callable[[Pen, Box], object]
    after: str

    def width(self, size: float) -> float:
        words = (text_width(text, size) + 0.4 * size for text in (self.before, self.after) if text)
        return sum(words) + (self.ems + 1.1) * size


def _class_entry(name: str, kind: int) -> _Entry:
    return _Entry(
        "", 0.9, lambda pen, box: pen.glyph(box.centre, box.height / 2, kind), shortened(name, 16)
    )


def _paint_shades(pen: Pen, box: Box) -> None:
    for step in range(_SWATCHES):
        left, right = (box.left + box.width * at / _SWATCHES for at in (step, step + 1))
        pen.bar(
            box._replace(left=left, right=right + 0.5), pen.theme.waited(0, step / (_SWATCHES - 1))
        )


def _paint_ticks(pen: Pen, box: Box) -> None:
    for share in (0.0, 0.2, 0.32, 0.7, 1.0):
        x = box.left + share * box.width
        pen.line([(x, box.top), (x, box.bottom)], pen.theme.shade(0), 1.2)


def _paint_jobs(pen: Pen, box: Box) -> None:
    short = box._replace(right=box.left + 0.25 * box.width)
    for each in (short, box._replace(left=short.right + 2)):
        pen.job(each, 0, pen.theme.waited(0, 0), pen.theme.shade(0))


class Legend:
    """The entries that fit in two lines of a width, in pixels."""

    def __init__(self, model: Model, scales: DrawingScales, size: float, width: float) -> None:
        self.size = size
        keys = [_Entry("", 1.6, _paint_ticks, "latest arrivals")] * bool(sources(model.nodes))
        if any(not getattr(model.nodes[name], "batch", None) for name in scales.typical):
            keys.append(_Entry("", 2.0, _paint_jobs, "length is work left"))
        if scales.long_wait:
            keys.append(_Entry("waited 0", 3.0, _paint_shades, f"{duration(scales.long_wait)}+"))
        classes = model.classes if len(model.classes) > 1 else []
        for count in range(min(len(classes), 24), -1, -1):
            entries = [_class_entry(name, kind) for kind, name in enumerate(classes[:count])]
            more = [_Entry("", 0, lambda *_: None, f"+{len(classes) - count}")] * (
                count < len(classes)
            )
            self.lines = self._broken([*entries, *more, *keys], width)
            if len(self.lines) <= _MOST_LINES:
                break

    def _broken(self, entries: list[_Entry], width: float) -> list[list[_Entry]]:
        lines: list[list[_Entry]] = []
        for entry in entries:
            if (
                not lines
                or sum(each.width(self.size) for each in (*lines[-1], entry)) > width + self.size
            ):
                lines.append([])
            lines[-1].append(entry)
        return lines

    @property
    def height(self) -> float:
        return 1.45 * self.size * len(self.lines)

    def paint(self, pen: Pen, corner: Point) -> None:
        size, shade = self.size, pen.theme.muted
        for line, entries in enumerate(self.lines):
            x, y = corner[0], corner[1] + (line + 0.5) * 1.45 * size
            for entry in entries:
                pen.text((x, y), entry.before, size, shade, align=0)
                left = x + (text_width(entry.before, size) + 0.4 * size) * bool(entry.before)
                box = Box(left, y - 0.42 * size, left + entry.ems * size, y + 0.42 * size)
                entry.paint(pen, box)
                pen.text((box.right + 0.4 * size, y), entry.after, size, shade, align=0)
                x += entry.width(size)
