"""The nodes as the editor draws them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.layout.given_positions import placed_layout
from qviz.gui.canvas.layout.layout import LayoutLink
from qviz.gui.canvas.pen import Pen, text_width
from qviz.gui.canvas.units import paint_unit
from qviz.gui.editor.draft import Draft
from qviz.model.editing.operations import kind_of, links_in, spec_type_of
from qviz.model.errors import ModelError
from qviz.model.fields import Context, Position
from qviz.model.metrics import METRICS
from qviz.model.model import Model
from qviz.model.schema import PoolSpec, SourceSpec
from qviz.model.values.display import amount, counted, number
from qviz.model.values.units import RATE
from qviz.theory.matching.matcher import analyse

CARD = Box(-72, -40, 72, 40)
GRID = 20
_HEADLINES = {"delay": "delay", "blocking": "blocks", "sojourn": "T"}
_RINGED = {"source": "λ", "sink": "●", "polling": "↻"}


@dataclass
class Card:
    """A node in the diagram, with its load, its theory, or its fault."""

    name: str
    kind: str
    at: Point
    lines: tuple[str, ...] = ()
    trouble: str = ""  # in full

    @property
    def box(self) -> Box:
        return CARD.moved(self.at)

    @property
    def port(self) -> Point | None:
        """The dot from which links are dragged, if the node sends jobs on."""
        sends = "to" in spec_type_of({"type": self.kind}).link_keys()
        return (self.box.right, self.at[1]) if sends else None


def snapped(point: Point) -> Point:
    return GRID * round(point[0] / GRID), GRID * round(point[1] / GRID)


def _positions(draft: Draft) -> dict[str, Point]:
    """Where the cards go: as given, unless some are missing or they are too close for cards."""
    nodes, given = draft.nodes, {}
    for name, table in nodes.items():
        with suppress(ModelError):
            given[name] = Position().read(table.get("position"), Context({}))
    spans = [max(axis) - min(axis) for axis in zip(*given.values(), strict=True)]
    if len(given) == len(nodes) and (len(nodes) < 2 or max(spans) >= GRID):
        return given
    links = [
        LayoutLink(link.sender, (CARD.right, 0), link.receiver, (CARD.left, 0))
        for link in links_in(nodes)
        if link.receiver in nodes
    ]
    origins = placed_layout(dict.fromkeys(nodes, CARD), links, given).origins
    return {name: snapped(origins[name]) for name in nodes}


def _theory_lines(model: Model, name: str) -> tuple[tuple[str, ...], str]:
    """A card's lines, and why it is unstable if it is. A box shows its most loaded node."""
    spec, theories = model.nodes.get(name), analyse(model)
    inside = [place for place in theories if spec is None and place.startswith(f"{name}.")]
    name = max(inside, key=lambda place: theories[place].load or 0.0, default=name)
    theory = theories.get(name)
    if name in model.timetable.varying:
        return ("by schedule",), ""
    if isinstance(spec, SourceSpec):
        return (f"λ = {amount(spec.rate, RATE)}",) if spec.rate else (), ""
    if theory is None:
        return (), ""
    load = [f"ρ = {number(theory.load, trim=True)}"] if theory.load else []
    if theory.unstable:
        return (*load, "⚠ overloaded" if load else "⚠ unstable"), theory.otherwise.reason
    for metric, symbol in _HEADLINES.items():
        if value := theory[metric].value:
            sign = "=" if theory[metric].kind == "exact" else "≈"
            return (*load, f"{symbol} {sign} {METRICS[metric].scale(value).show(value)}"), ""
    if isinstance(spec, PoolSpec):
        return (*load, counted(spec.size, "unit")), ""
    return (*load, "no formula" if model.traffic(name) else "no jobs come"), ""


def cards_of(draft: Draft, *, theory: bool) -> dict[str, Card]:
    model, error, cards = draft.model, draft.error, {}
    for name, at in _positions(draft).items():
        cards[name] = card = Card(name, kind_of(draft.nodes[name]), at)
        if model is not None and theory:
            card.lines, card.trouble = _theory_lines(model, name)
        elif error is not None and error.key[:2] == ("nodes", name):
            card.lines = (f"⚠ check {error.key[2]}" if error.key[2:] else "⚠ incomplete",)
            card.trouble = error.cause
    return cards


def paint_symbol(pen: Pen, kind: str, at: Point) -> None:
    """Paints a type's icon, 24 units wide. With no drawing here, it has its spec's `symbol`."""
    theme, (x, y) = pen.theme, at
    if kind == "station":
        pen.line([(x - 12, y - 5), (x + 1, y - 5), (x + 1, y + 5), (x - 12, y + 5)], theme.ink, 1.4)
        pen.line([(x - 4, y - 5), (x - 4, y + 5)], theme.ink, 1)
        pen.circle((x + 7, y), 5.5, theme.accent, theme.ink, 1.2)
    elif kind == "trunk":
        for row in (-6, 0, 6):
            pen.line([(x - 10, y + row), (x + 10, y + row)], theme.accent, 2.6)
    elif kind == "router":
        for row in (-8, 0, 8):
            pen.line([(x - 10, y), (x - 2, y), (x + 10, y + row)], theme.accent, 1.8)
    elif kind == "pool":
        for across in (-5, 5):
            paint_unit(pen, (x + across, y), 8, -1)
    elif kind == "cellular":
        pen.glyph(at, 10, 3, theme.accent)
    elif kind in _RINGED:
        pen.circle(at, 9.5, theme.tint if kind == "source" else None, theme.ink, 1.4)
        pen.text(at, _RINGED[kind], 12, theme.accent, bold=True)
    else:
        pen.box(Box(x - 11, y - 9, x + 11, y + 9), theme.tint, theme.ink, 3, width=1.4)
        pen.text(at, spec_type_of({"type": kind}).symbol, 11, theme.accent, bold=True)


def paint_card(pen: Pen, card: Card, *, lit: bool) -> None:
    theme, box, name = pen.theme, card.box, " ".join(card.name.split())[:30]
    if lit:
        pen.box(box.grown(4), theme.tint, theme.accent, 12, width=2)
    edge = theme.bad if card.trouble else theme.line
    pen.box(box, theme.fill, edge, 9, width=2.4 if card.trouble else 1.3)
    paint_symbol(pen, card.kind, (box.left + 22, box.top + 19))
    while text_width(name, 14, True) > box.width - 48:
        name = f"{name[:-2]}…"
    pen.text((box.left + 41, box.top + 19), name, 14, theme.ink, bold=True, align=0)
    for row, line in enumerate(card.lines):
        shade = theme.bad if card.trouble else theme.theory
        pen.text((box.left + 11, box.top + 45 + 18 * row), line, 13, shade, align=0)
    if card.port:
        pen.circle(card.port, 6.5, theme.surface, theme.accent, 2.2)
