"""The nodes as the editor draws them: each as the canvas's figure, on a card of one size."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from qviz.gui.canvas.figures.figure import Figure, NodeToDraw
from qviz.gui.canvas.figures.table import FIGURES
from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.labels import LabelBlock, Phrase
from qviz.gui.canvas.layout.given_positions import placed_layout
from qviz.gui.canvas.layout.layout import LayoutLink, Spacing
from qviz.gui.canvas.pen import Pen, shortened
from qviz.gui.canvas.scales import drawing_scales
from qviz.gui.canvas.style import SceneStyle
from qviz.gui.editor.draft import Draft
from qviz.gui.editor.symbols import paint_symbol
from qviz.model.editing.flaws import Flaw
from qviz.model.editing.operations import kind_of, links_in, spec_type_of
from qviz.model.editing.stand_in import stand_in
from qviz.model.errors import ModelError
from qviz.model.fields import Context, Position
from qviz.model.metrics import METRICS
from qviz.model.model import Model
from qviz.model.schema import PoolSpec, SourceSpec
from qviz.model.values.display import counted, number
from qviz.theory.matching.matcher import analyse

CARD = Box(-80, -32, 80, 90)
GRID = 20
_FIGURE = Box(-72, -28, 72, 28)  # the most room that a figure's body has
_LARGEST_FIGURE, _MOST_FIGURES = 0.95, 200
_STYLE = SceneStyle(text=11, concealed=True)  # the card gives the load itself
_HEADLINES = {"delay": "delay", "blocking": "blocks", "sojourn": "T"}


@dataclass
class Card:
    """A node in the diagram: its figure, some facts, and what theory says or what is wrong."""

    name: str
    kind: str
    at: Point  # the middle of its figure
    lines: tuple[str, ...] = ()
    flaw: Flaw | None = None
    figure: Figure | None = None  # without one, it has its type's symbol
    facts: LabelBlock | None = None

    @property
    def box(self) -> Box:
        return CARD.moved(self.at)

    @property
    def scale(self) -> float:
        """How large its figure is drawn."""
        if self.figure is None:
            return 1.7
        body = self.figure.unfolded
        return min(_FIGURE.width / body.width, _FIGURE.height / body.height, _LARGEST_FIGURE)

    @property
    def half_width(self) -> float:
        return self.scale * (self.figure.unfolded.width if self.figure else 24) / 2

    def is_at(self, point: Point) -> bool:
        """Whether a point is on its figure or its words, rather than where links come and go."""
        x, y = point[0] - self.at[0], point[1] - self.at[1]
        return self.box.holds(point) and (abs(x) <= self.half_width or abs(y) > 10)

    @property
    def port(self) -> Point | None:
        """The dot from which links are dragged, if the node sends jobs on."""
        sends = "to" in spec_type_of({"type": self.kind}).link_keys()
        return (self.at[0] + self.half_width + 7, self.at[1]) if sends else None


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
    room = CARD._replace(bottom=CARD.bottom + GRID)  # so that snapping makes none touch
    origins = placed_layout(dict.fromkeys(nodes, room), links, given, Spacing(2.0, 44)).origins
    return {name: snapped(origins[name]) for name in nodes}


def _theory_lines(model: Model, name: str) -> tuple[tuple[str, ...], str]:
    """What theory says of a node, and why it is unstable. A box shows its most loaded node."""
    spec, theories = model.nodes.get(name), analyse(model)
    inside = [place for place in theories if spec is None and place.startswith(f"{name}.")]
    name = max(inside, key=lambda place: theories[place].load or 0.0, default=name)
    theory = theories.get(name)
    if name in model.timetable.varying:
        return ("by schedule",), ""
    if theory is None or isinstance(spec, SourceSpec):
        return (), ""
    load = [f"ρ = {number(theory.load, trim=True)}"] if theory.load else []
    if theory.unstable:
        return (*load, "overloaded" if load else "unstable"), theory.otherwise.reason
    for metric, symbol in _HEADLINES.items():
        if value := theory[metric].value:
            sign = "=" if theory[metric].kind == "exact" else "≈"
            return (*load, f"{symbol} {sign} {METRICS[metric].scale(value).show(value)}"), ""
    if isinstance(spec, PoolSpec):
        return (*load, counted(spec.size, "unit")), ""
    return (*load, "no formula" if model.traffic(name) else "no jobs come"), ""


def _add_figures(cards: Mapping[str, Card], draft: Draft) -> None:
    """Gives each card its figure. A value that only stands in for a mistake is not shown."""
    model, altered = (draft.model, ()) if draft.model else stand_in(draft.document, draft.origin)
    if model is None:
        return
    scales = drawing_scales(model)
    for name, card in cards.items():
        if card.kind in FIGURES and (name in model.boxes or name in model.nodes):
            subject = NodeToDraw(model, name, True, _STYLE, scales)
            card.figure = figure = FIGURES[model.written[name].type].of(subject)
            card.facts = None if name in altered else _facts(figure)
            figure.labels = []


def _facts(figure: Figure) -> LabelBlock:
    """Two of a figure's lines that never change, beginning with any that has a sketch."""
    rows = (row for block in figure.labels for row in block.rows if not row.is_title)
    phrases = [row.phrase for row in rows if not row.phrase.key and "click" not in row.phrase.text]
    first = next((at for at, phrase in enumerate(phrases) if phrase.sketch), 0)
    chosen: list[Phrase] = phrases[first : first + 2]
    return LabelBlock(_STYLE, "", chosen, CARD.width, compact=True)


def cards_of(draft: Draft, flaws: Mapping[str, Flaw], *, theory: bool) -> dict[str, Card]:
    model, cards = draft.model, {}
    for name, at in _positions(draft).items():
        cards[name] = card = Card(name, kind_of(draft.nodes[name]), at, flaw=flaws.get(name))
        if card.flaw is None and model is not None and theory:
            card.lines, unstable = _theory_lines(model, name)
            card.flaw = Flaw(" · ".join(card.lines), f"{name}: {unstable}") if unstable else None
    if 0 < len(cards) <= _MOST_FIGURES:
        _add_figures(cards, draft)
    return cards


def paint_card(pen: Pen, card: Card, *, lit: bool) -> None:
    theme, box, (x, y), flaw = pen.theme, card.box, card.at, card.flaw
    shade = theme.theory if flaw is None else theme.bad if flaw.is_mistake else theme.warm
    if lit:
        pen.box(box.grown(3), None, theme.accent, 12, width=2)
    if flaw is not None:
        pen.box(box.grown(-1), None, shade, 9, width=1.8, dashed=not flaw.is_mistake)
    with pen.moved(card.at):
        pen.painter.scale(card.scale, card.scale)
        small = Pen(pen.painter, theme, 7)
        if card.figure is None:
            paint_symbol(small, card.kind, (0, 0))
        else:
            pen.painter.translate(*(-each for each in card.figure.unfolded.centre))
            card.figure.paint_at_rest(small)
    pen.text((x, y + 37), shortened(card.name, 22), 13, theme.ink, bold=True, room=box.width - 8)
    if card.facts is not None:
        card.facts.origin = (x, y + 43)
        card.facts.paint_fixed(pen)
    words = f"⚠ {flaw.mark}" if flaw else " · ".join(card.lines)
    down = 49.5 + (card.facts.height if card.facts else 2)
    pen.text((x, y + down), shortened(words, 32), 11, shade, bold=bool(flaw), room=box.width - 8)
    if card.port:
        pen.circle(card.port, 6, theme.surface, theme.accent, 2.2)
