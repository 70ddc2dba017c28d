"""The links as the editor draws them, with their shares, and the ways out of the model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from qviz.gui.canvas.geometry import Box, Line, Point, along, bezier, length
from qviz.gui.canvas.layout.given_positions import route
from qviz.gui.canvas.layout.layout import LayoutLink
from qviz.gui.canvas.pen import Pen, plate, shortened
from qviz.gui.editor.cards import Card
from qviz.model.editing.operations import Link
from qviz.model.values.display import PERCENT

_TEXT = 11


def link_lines(cards: Mapping[str, Card], links: Iterable[Link]) -> dict[Link, Line]:
    """The line of each link, which goes round any card that is in its way."""
    origins = {name: card.at for name, card in cards.items()}
    boxes, lanes = {name: card.box for name, card in cards.items()}, Counter[float]()

    def line(link: Link) -> Line:
        start, end = cards[link.sender].half_width + 13, -cards[link.receiver].half_width - 2
        ends = LayoutLink(link.sender, (start, 0), link.receiver, (end, 0))
        return route(ends, origins, boxes, lanes)

    return {link: line(link) for link in links}


def label_boxes(
    labels: Mapping[Link, str], lines: Mapping[Link, Line], cards: Collection[Card]
) -> dict[Link, Box]:
    """Where each label goes: on its link, clear of the cards and of the other labels."""
    boxes: dict[Link, Box] = {}
    for link, text in labels.items():
        line, whole = lines[link], length(lines[link])
        steps = sorted(
            range(0, int(min(whole, 900)), 4), key=lambda d: abs(d - min(whole / 2, 130))
        )
        places = [plate(along(line, distance), shortened(text, 12), _TEXT) for distance in steps]
        near = [card.box.grown(-6) for card in cards if card.box.grown(900).holds(line[0])]
        taken = [*near, *(box.grown(2) for box in boxes.values())]
        clear = (box for box in places if not any(map(box.meets, taken)))
        boxes[link] = next(clear, plate(along(line, whole / 2), shortened(text, 12), _TEXT))
    return boxes


def paint_link(pen: Pen, link: Link, line: Line, *, lit: bool) -> None:
    theme = pen.theme
    if lit:
        pen.line(line, theme.tint, 9)
    pen.arrow(line, theme.accent if lit else theme.line, dashed=link.key not in ("to", "by_class"))


def paint_label(pen: Pen, at: Point, text: str, *, editable: bool) -> None:
    pen.tag(at, shortened(text, 12), pen.theme.accent if editable else pen.theme.ink, _TEXT)


def paint_exit(pen: Pen, card: Card, share: float) -> None:
    """Draws the way by which a share of a node's jobs leave the model."""
    if card.port is None:
        return
    (x, y), theme = card.port, pen.theme
    if share == 1:
        pen.arrow([(x + 6, y), (x + 40, y)], theme.line)
        pen.text((x + 26, y - 13), "leave", _TEXT, theme.muted)
        return
    pen.arrow(bezier([(x + 6, y), (x + 20, y), (x + 22, y - 12), (x + 22, y - 42)], 12), theme.warm)
    words = f"{PERCENT.show(share, trim=True)} leave"
    pen.text((x + 22, y - 52), words, _TEXT, theme.warm, bold=True)
