"""The marks of handoffs, blocked calls and dropped calls, and their key."""

from __future__ import annotations

from collections.abc import Mapping

from qviz.gui.canvas.geometry import Box, Point, centred
from qviz.gui.canvas.labels import abridged
from qviz.gui.canvas.pen import Pen, text_width

MARK_SECONDS = {"handoff": 0.9, "blocked": 1.6, "dropped": 2.4}
_WORDS = {"handoff": "handoffs", "blocked": "blocked", "dropped": "dropped"}


def paint_incident(pen: Pen, at: Point, what: str, age: float) -> None:
    """A handoff is a ring that spreads, a block is a cross, and a drop is a triangle that falls."""
    theme, (x, y) = pen.theme, at
    pen.painter.setOpacity(min(1.6 * (1 - age), 1.0))
    if what == "handoff":
        pen.circle(at, 6 + 12 * age, None, theme.theory, 2)
    elif what == "blocked":
        pen.cross(Box(*at, *at).grown(5.5), theme.bad, 2.8)
    else:
        y += 12 * age**2
        pen.polygon([(x - 9, y - 7), (x + 9, y - 7), (x, y + 9)], theme.bad, theme.surface)
        pen.line([(x, y - 4), (x, y)], theme.surface, 2)
        pen.circle((x, y + 3.6), 1.1, theme.surface, None)
    pen.painter.setOpacity(1.0)


def _pitch(size: float) -> float:
    return text_width("00,000 handoffs", size) + 26


def key_width(kinds: int, size: float) -> float:
    return kinds * _pitch(size)


def paint_key(pen: Pen, centre: Point, totals: Mapping[str, int], size: float) -> None:
    """Draws each mark, with how often it has been made."""
    y = centre[1]
    for (what, total), x in zip(totals.items(), centred(len(totals), _pitch(size)), strict=True):
        text = f"{abridged(total)} {_WORDS[what]}"
        left = centre[0] + x - text_width(text, size) / 2
        paint_incident(pen, (left - 4, y), what, 0.0)
        pen.text((left + 9, y), text, size, pen.theme.ink, align=0)
