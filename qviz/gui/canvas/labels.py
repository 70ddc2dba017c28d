"""The words beneath a figure: its name, its counts, and the facts that there is room for."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from qviz.gui.canvas.geometry import Box, Point, shifted
from qviz.gui.canvas.pen import Pen, text_width
from qviz.gui.canvas.sketches import paint_sketch
from qviz.gui.canvas.style import Detail, SceneStyle
from qviz.model.distributions.definitions import Distribution
from qviz.simulation.run import Move

_TITLE = 1.12  # times the size of small text


class Phrase(NamedTuple):
    """A few words about a node, shown if the picture has at least this `detail`."""

    text: str
    detail: Detail = Detail.FACTS
    key: str = ""  # of a line that changes. `text` then only reserves its width
    sketch: Distribution | None = None


class Sentence(NamedTuple):
    """What is said beneath the picture, with the jobs and the moves that it speaks of."""

    text: str = ""
    jobs: Collection[int] = ()
    moves: Sequence[Move] = ()


def live(key: str, widest: str, detail: Detail = Detail.STATE) -> Phrase:
    """A line that is filled in at each frame, with text about as wide as `widest`."""
    return Phrase(widest, detail, key)


def abridged(count: int) -> str:
    """A count in at most six characters."""
    if count < 100_000:
        return f"{count:,}"
    return f"{count // 1000}k" if count < 10**7 else f"{count // 10**6:,}M"


def wrapped(text: str, size: float, width: float, *, bold: bool = False) -> list[str]:
    """Text in lines no wider than `width`, but for single words. A number keeps its unit."""
    lines: list[str] = []
    for word in re.split(r"(?<![\d=]) (?!=)", text) if text else ():
        if lines and text_width(f"{lines[-1]} {word}", size, bold) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


class _Row(NamedTuple):
    phrase: Phrase
    y: float
    is_title: bool = False


class LabelBlock:
    """A centred column of a title and phrases, broken into lines of about `width`."""

    def __init__(
        self,
        style: SceneStyle,
        title: str,
        phrases: Iterable[Phrase],
        width: float,
        *,
        compact: bool,
    ) -> None:
        self.style, self.compact = style, compact
        self.origin: Point = (0, 0)  # the middle of its top
        self.rows: list[_Row] = []
        self.width = self.height = 0.0
        for line in wrapped(title, _TITLE * style.text, width, bold=True):
            self._add(Phrase(line), is_title=True)
        for phrase in self._lines(phrases, width):
            self._add(phrase)

    def _lines(self, phrases: Iterable[Phrase], width: float) -> list[Phrase]:
        """The phrases that are shown. Short ones share a line, and long ones are broken."""
        style, lines = self.style, list[Phrase]()
        for phrase in (each for each in phrases if each.text and each.detail <= style.detail):
            if style.detail < Detail.SKETCHES:
                phrase = phrase._replace(sketch=None)
            plain = lines and not any(
                p.key or p.sketch or "⚠" in p.text for p in (lines[-1], phrase)
            )
            both = f"{lines[-1].text} · {phrase.text}" if plain else ""
            if both and text_width(both, style.text) <= width:
                lines[-1] = Phrase(both)
            elif phrase.key or phrase.sketch or "⚠" in phrase.text:
                lines.append(phrase)
            else:
                lines += map(Phrase, wrapped(phrase.text, style.text, width))
        return lines

    def _sketch_size(self) -> tuple[float, float]:
        """Among several figures a sketch stands before its name, and otherwise above it."""
        text = self.style.text
        return (2.2 * text, 0.95 * text) if self.compact else (64.0, 26.0)

    def _add(self, phrase: Phrase, *, is_title: bool = False) -> None:
        scale = _TITLE if is_title else 1.0
        width = text_width(phrase.text, scale * self.style.text, is_title)
        if phrase.sketch:
            across, high = self._sketch_size()
            width = width + across + 4 if self.compact else max(width, across)
            self.height += 0 if self.compact else high + 6
        self.rows.append(_Row(phrase, self.height + scale * self.style.line / 2, is_title))
        self.width, self.height = max(self.width, width), self.height + scale * self.style.line

    @property
    def box(self) -> Box:
        return Box(-self.width / 2, 0, self.width / 2, self.height).moved(self.origin)

    def position(self, key: str) -> Point | None:
        """The middle of a line that changes, if it is shown."""
        return next(
            (shifted(self.origin, (0, r.y)) for r in self.rows if r.phrase.key == key), None
        )

    def paint_fixed(self, pen: Pen) -> None:
        theme, size = pen.theme, self.style.text
        for phrase, down, is_title in (row for row in self.rows if not row.phrase.key):
            x, y = shifted(self.origin, (0, down))
            if phrase.sketch and pen.can_read(size):
                across, high = self._sketch_size()
                corner = (x - across / 2, y - self.style.line / 2 - high - 1)
                if self.compact:
                    corner = (x - (text_width(phrase.text, size) + across + 4) / 2, y - 0.55 * size)
                    x += across / 2 + 2
                paint_sketch(pen, Box(0, 0, across, high).moved(corner), phrase.sketch)
            shade = theme.bad if "⚠" in phrase.text and not is_title else theme.ink
            pen.text((x, y), phrase.text, size * (_TITLE if is_title else 1), shade, bold=is_title)
