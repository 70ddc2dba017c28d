"""The editor's page."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QSplitter, QWidget

from qviz.gui.canvas.figures.table import FIGURES
from qviz.gui.canvas.geometry import Point
from qviz.gui.editor.cards import CARD, Card, cards_of
from qviz.gui.editor.diagram import Diagram
from qviz.gui.editor.draft import Draft
from qviz.gui.editor.forms.form import Form
from qviz.gui.editor.forms.row import FormRow
from qviz.gui.editor.palette import PaletteButton
from qviz.gui.editor.run_values import parameter_path
from qviz.gui.editor.starters import Starters
from qviz.gui.editor.text import TextPane
from qviz.gui.layouts import FLUSH, hbox, stacked, vbox
from qviz.gui.theme import Theme
from qviz.gui.widgets import Button, ElidedLabel
from qviz.model.editing import operations
from qviz.model.editing.flaws import Flaw, flaws_of, leaving_shares
from qviz.model.editing.rewriting import Path, drop, put, typed_value, value_at
from qviz.model.editing.steps import new_schedule
from qviz.model.errors import ModelError, dotted
from qviz.model.files.saving import with_parameter
from qviz.model.schema import NODE_TYPES
from qviz.model.values.display import PERCENT

_ACROSS, _DOWN = 220, 140


def _rounded(point: Point) -> list[int]:
    return [round(point[0]), round(point[1])]


def _lets_all_leave(card: Card) -> bool:
    """Whether a node that sends to no other is drawn with a way out, as on the canvas."""
    return card.kind in FIGURES and FIGURES[card.kind].has_exit_arrow and card.flaw is None


class Editor(QWidget):
    """Turns what is done on the diagram or in the form into edits of the draft's text."""

    run_asked = Signal()

    def __init__(self, draft: Draft, theme: Theme, concealed: Callable[[], bool]) -> None:
        super().__init__()
        self.draft, self.concealed = draft, concealed
        self.diagram, self.form, self.text = Diagram(theme), Form(theme), TextPane(draft, theme)
        self.status = ElidedLabel(lines=3)
        self.starters = Starters(self.diagram)
        self._flaws: Mapping[str, Flaw] = {}
        self.status.setContentsMargins(8, 0, 8, 0)
        self.buttons = {kind: PaletteButton(kind, self.diagram) for kind in NODE_TYPES}
        self.run = Button("▶ Run")
        self.run.setToolTip("Play the model as it is now (F5)")
        self.run.setStyleSheet("font-weight: bold; padding: 9px")
        self._lay_out()
        for kind, button in self.buttons.items():
            button.dropped.connect(self.add)
            button.clicked.connect(partial(self._append, kind))
        self.run.clicked.connect(self.run_asked)
        self.diagram.selected.connect(self._show_selection)
        self.diagram.moved.connect(lambda: self._edit(self._with_positions))
        self.diagram.linked.connect(lambda a, b: self._edit(lambda t: operations.connect(t, a, b)))
        self.diagram.opened.connect(self.rename)
        self.diagram.share_typed.connect(self._set_share)
        self.starters.chosen.connect(self._start_from)
        self.form.entered.connect(self._enter)
        self.form.slider_asked.connect(self._make_slider)
        self.form.schedule_asked.connect(self._make_schedule)
        draft.changed.connect(self.refresh)
        self.set_theme(theme)

    def _lay_out(self) -> None:
        palette = vbox(*self.buttons.values(), None, self.run, margins=(6, 6, 0, 6), spacing=4)
        vbox(None, hbox(None, self.starters, None), None, on=self.diagram)
        middle = QSplitter(Qt.Orientation.Vertical)
        middle.addWidget(stacked((self.diagram, 1), self.status))
        middle.addWidget(self.text)
        middle.setSizes([680, 320])
        across = QSplitter()
        across.addWidget(middle)
        across.addWidget(self.form)
        across.setSizes([700, 300])
        hbox(palette, (across, 1), on=self, margins=FLUSH)

    @property
    def node(self) -> str | None:
        return self.diagram.selection if isinstance(self.diagram.selection, str) else None

    def set_theme(self, theme: Theme) -> None:
        self.diagram.theme = self.form.theme = self.text.colours.theme = theme
        self.text.colours.rehighlight()
        for button in self.buttons.values():
            button.set_theme(theme)
        self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        self.diagram.fit()

    def commit(self) -> None:
        """Puts whatever is half typed into the draft."""
        self.text.commit()
        self.form.commit()
        self.diagram.commit()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        draft, diagram, nodes = self.draft, self.diagram, self.draft.nodes
        context, links = draft.parameters()[1], list(operations.links_in(nodes))
        self._flaws = flaws_of(nodes, draft.model, draft.error, context)
        cards = cards_of(draft, self._flaws, theory=not self.concealed())
        diagram.shared = {link for link in links if operations.has_share(link, nodes)}
        diagram.exits = {
            name: share
            for name, share in leaving_shares(nodes, context).items()
            if share < 1 or _lets_all_leave(cards[name])
        }
        diagram.show_cards(cards, links)
        blank = draft.text == operations.NEW_MODEL
        self.starters.show_in(diagram.theme) if blank else self.starters.hide()
        self._show_selection()
        self._report(cards)

    def _report(self, cards: Mapping[str, Card]) -> None:
        """Says all that is wrong; or that nothing is, and where jobs leave unlinked."""
        error, nodes, faults = self.draft.error, self.draft.nodes, []
        if error and (nodes or not error.key):
            line = f"Line {error.line}" if error.line and error.key != ("nodes",) else ""
            where = dotted(error.key) if error.key != ("nodes",) else ""
            faults.append(": ".join(filter(None, [line, where, error.cause])))
        for name, flaw in ((name, card.flaw) for name, card in cards.items() if card.flaw):
            if not (flaw.is_mistake and error and error.key[:2] == ("nodes", name)):
                faults.append(f"{name}: " * flaw.is_mistake + flaw.sentence)
        exits = [
            f"After {name}, {PERCENT.show(share, trim=True)} of jobs leave the model."
            for name, share in self.diagram.exits.items()
            if share < 1
        ]
        if faults:
            ended = (each.rstrip(".") + "." * (each[-1] != "?") for each in dict.fromkeys(faults))
            self._say(" ".join(ended)[:1500], bad=True, warning=error is None)
        else:
            self._say("" if error else " ".join([*exits[:3], "Ready to run."]))

    def _say(self, words: str, *, bad: bool = False, warning: bool = False) -> None:
        theme = self.diagram.theme
        self.status.setText("⚠ " * bad + words)
        self.status.set_colour(theme.warm if warning else theme.bad if bad else theme.muted)

    def _start_from(self, text: str) -> None:
        self.draft.replace(text)
        self.diagram.fit()
        self.diagram.setFocus()

    def _set_share(self, link: operations.Link, typed: str) -> None:
        context, share = self.draft.parameters()[1], typed_value(typed)
        if not self._edit(lambda text: operations.with_share(text, link, share, context)):
            self.diagram.select(next((k for k in self.diagram.links if k[:3] == link[:3]), None))

    def _show_selection(self) -> None:
        self.text.commit()
        self.form.show_node(self.draft, self.node, self._flaws.get(self.node or ""))
        self.text.refresh(self.node)

    def _edit(self, change: Callable[[str], str]) -> str:
        """Applies a change to the text. Returns why it could not be done, or else nothing."""
        self.text.commit()
        try:
            self.draft.edit(change)
        except ModelError as error:
            self.refresh()
            self._say(error.cause, bad=True)
            return error.cause
        return ""

    def _create(self, make: Callable[[str], tuple[str, str]], after: str | None = None) -> None:
        def change(text: str) -> str:
            text, self.diagram.selection = made = make(self._with_positions(text))
            return operations.connect(text, after, made[1]) if after else text

        self._edit(change)
        self.diagram.setFocus()

    def _with_positions(self, text: str) -> str:
        """The text with every card's position written down, so that moving one moves no other."""
        positions = {name: _rounded(card.at) for name, card in self.diagram.cards.items()}
        return operations.move(text, positions)

    def _free_position(self, x: float, y: float) -> list[int]:
        while any(CARD.moved((x, y)).grown(8).meets(c.box) for c in self.diagram.cards.values()):
            y += _DOWN
        return _rounded((x, y))

    def add(self, kind: str, at: Point) -> None:
        self._create(lambda text: operations.add(text, kind, _rounded(at)))

    def _append(self, kind: str, checked: bool = False) -> None:
        last = self.diagram.cards.get(self.node or "")
        after = last if last and last.port and NODE_TYPES[kind].receives else None
        at = self._free_position(*((after.at[0] + _ACROSS, after.at[1]) if after else (0, 0)))
        self._create(lambda text: operations.add(text, kind, at), after.name if after else None)
        self.diagram.fit()

    def duplicate(self) -> None:
        if name := self.node:
            at = self._free_position(*self.diagram.cards[name].at)
            self._create(lambda text: operations.duplicate(text, name, at))

    def delete(self) -> None:
        chosen = self.diagram.selection
        if isinstance(chosen, operations.Link):
            self._edit(lambda text: operations.disconnect(text, chosen))
        elif chosen:
            self._edit(lambda text: operations.remove(text, chosen))

    def rename(self) -> None:
        if isinstance(self.diagram.selection, operations.Link):
            self.diagram.edit_share(self.diagram.selection)
        elif self.node and isinstance(box := self.form.rows["name"].box, QLineEdit):
            self.form.ensureWidgetVisible(box)
            box.setFocus()
            box.selectAll()

    def select_next(self) -> None:
        every: list[str | operations.Link | None] = [None, *self.diagram.cards, *self.diagram.links]
        self.diagram.select(every[(every.index(self.diagram.selection) + 1) % len(every)])

    def _enter(self, row: FormRow, value: object) -> None:
        path, name = row.key.path, self.node

        def change(text: str) -> str:
            if path == ("name",) and name:
                text = operations.renamed(text, name, str(value or ""))
                self.diagram.selection = str(value)
                return text
            return drop(text, path) if value is None else put(text, path, value)

        if cause := self._edit(change):
            row.show_problem(cause)
        elif path == ("name",):
            self.diagram.setFocus()

    def _make_slider(self, path: Path, number: operations.Number) -> None:
        if not self._edit(lambda text: operations.make_slider(text, path, number)[0]):
            self._say(f"{number.text} is now a parameter, and has a slider when the model runs.")

    def _make_schedule(self, name: str) -> None:
        document = self.draft.document
        steps = new_schedule(value_at(document, parameter_path(document, name)))
        if not self._edit(lambda text: with_parameter(text, name, steps)):
            self._say(f"{name} now follows the clock. Drag its steps, or double-click to add one.")
