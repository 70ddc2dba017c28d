"""The window in which two models play side by side."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QCloseEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QToolButton, QWidget

from qviz.experiments.pairing import Pairing, classic, pair
from qviz.gui.canvas.view import Canvas
from qviz.gui.context.banner import Banner
from qviz.gui.context.commands import PAIR_MENUS, Commands
from qviz.gui.context.context import WindowContext
from qviz.gui.dialogs import ask_choice, ask_file, consented
from qviz.gui.focus import Focus
from qviz.gui.layouts import FLUSH, Surface, hbox, vbox
from qviz.gui.lessons.cover import Cover
from qviz.gui.panels.parameters import SliderRow, lesson_sliders
from qviz.gui.playback.toolbar import PlaybackToolbar
from qviz.gui.playback.transport import RUNNING, Mode
from qviz.gui.presenting.lockstep import Lockstep
from qviz.gui.presenting.pair_chart import PairChart
from qviz.gui.presenting.pair_table import (
    SHADES,
    Figures,
    FigureTable,
    common_figures,
    first_places,
    side_names,
)
from qviz.gui.presenting.presenter import set_full_screen
from qviz.gui.theme import Theme, font, style_sheet
from qviz.gui.widgets import ElidedLabel, timer
from qviz.model.catalog import built_ins
from qviz.model.loading import load
from qviz.model.schema.lesson import MOST_SLIDERS
from qviz.theory.matching.matcher import analyse

_REFRESH_MS = 250
_USUAL_WIDTH = 1050  # at which type has its usual size
_LEAST_FULL_SCREEN = 1.4  # times that size


class PairWindow(QMainWindow):
    """Plays two models on one clock: a ready-made pair, or the main window's and another."""

    def __init__(self, context: WindowContext) -> None:
        super().__init__(context.window)
        self.context, theme = context, context.theme
        self.pairing = classic("servers")
        self.lockstep = lockstep = Lockstep(self.pairing.left, self.pairing.right, self)
        self.canvases = [Canvas(side, theme) for side in lockstep.sides]
        self.banner, self.account = Banner(), ElidedLabel(lines=2)
        self.table, self.chart = FigureTable(theme), PairChart(theme)
        self.figures: Figures = {}
        self.sliders, self.results = SliderRow(), Surface()
        self.sliders.asked.connect(self._set_parameter)
        self.commands = Commands(self, PAIR_MENUS)
        self._bind_commands()
        self.toolbar = PlaybackToolbar(lockstep.sides[0], self.commands)
        self._add_chooser(self.commands.menus["&Pair"])
        self.addToolBar(self.toolbar)
        self.setCentralWidget(self._centre())
        self._due = timer(self, self.refresh)
        lockstep.changed.connect(self._request)
        lockstep.ended.connect(self.banner.tell)
        lockstep.failed.connect(self.banner.warn)
        self.chart.stale.connect(self._request)
        for side, canvas in enumerate(self.canvases):
            canvas.playback.replaced.connect(self._share_scales)
            canvas.playback.retuned.connect(self._share_scales)
            canvas.captions.title_shade = SHADES[side]
            canvas.clicked.connect(lambda focus, side=side: self._select(side, focus))
        self.cover = Cover(self.results, context.commands["reveal"].trigger)
        context.concealment_changed.connect(self._conceal)
        self._conceal(context.concealed)
        context.theme_changed.connect(self.set_theme)
        self.set_theme(theme)
        self.show_pairing(self.pairing)
        self.canvases[0].setFocus()
        self.resize(context.window.size())
        lockstep.set_mode(Mode.PLAY)

    def _add_chooser(self, menu: QMenu) -> None:
        """Puts the Pair menu where the count of events was, which the sides do not share."""
        self.toolbar.actions()[-1].setVisible(False)
        self.toolbar.time.setContentsMargins(0, 0, 12, 0)
        button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setObjectName("chooser")
        button.setText("Choose the pair ▾")
        button.setToolTip("A ready-made pair, or another model beside the main window's")
        button.setMenu(menu)
        self.toolbar.insertWidget(self.toolbar.actions()[-2], button)

    def _centre(self) -> QWidget:
        hbox((self.table, 3), (self.chart, 2), on=self.results, margins=(0, 0, 8, 4))
        head = hbox((self.account, 1), self.sliders, margins=(16, 4, 16, 0), spacing=20)
        canvases = hbox(*((canvas, 1) for canvas in self.canvases))
        vbox(
            head,
            self.banner,
            (canvases, 11),
            (self.results, 8),
            on=(body := Surface()),
            margins=FLUSH,
            spacing=0,
        )
        return body

    def _bind_commands(self) -> None:
        self.commands.bind(
            servers=lambda: self.open(lambda: classic("servers")),
            sharing=lambda: self.open(lambda: classic("sharing")),
            built_in=self._ask_for_built_in,
            file=self._ask_for_file,
            close=self.close,
            reset=lambda: self._go(self.lockstep.reset),
            back=lambda: self._go(self.lockstep.back),
            step=lambda: self._go(self.lockstep.step),
            **{m.value: partial(self._go, partial(self.lockstep.toggle, m)) for m in RUNNING},
            stop=lambda: self.lockstep.set_mode(Mode.PAUSED),
            fit=self._fit,
            present=lambda: self._fill_screen(not self.isFullScreen()),
            next_plot=self._next_plot,
            reveal=self.context.commands["reveal"].trigger,
            dismiss=lambda: self._go(lambda: self._fill_screen(False)),
        )

    def open(self, make: Callable[[], Pairing]) -> None:
        """Plays a new pair. Bad input becomes a banner, and the pair stays as it was."""
        with self.banner.catching_errors():
            self.show_pairing(make())
            self.lockstep.set_mode(Mode.PLAY)

    def open_beside(self, name: str) -> None:
        with self.banner.catching_errors():
            if other := consented(load(name), self):
                self.open(lambda: pair(self.context.playback.tuned_model(), other))

    def show_pairing(self, pairing: Pairing) -> None:
        models = pairing.left, pairing.right
        self.lockstep.load(*models)
        self.pairing, self.places = pairing, first_places(models)
        self.banner.hide()
        titles = " against ".join(" ".join(model.title.split())[:50] for model in models)
        self.setWindowTitle(f"{titles} – qviz")
        self.refresh()

    def _ask_for_built_in(self) -> None:
        paths = {each.title: each.path for each in built_ins().values()}
        prompt = "The built-in to set beside the main window's model:"
        if title := ask_choice(self, "Side by side", prompt, list(paths)):
            self.open_beside(str(paths[title]))

    def _ask_for_file(self) -> None:
        if path := ask_file(self, self.context.settings):
            self.open_beside(str(path))

    def _share_scales(self) -> None:
        for canvas, side in zip(self.canvases, self.lockstep.sides[::-1], strict=True):
            canvas.share_scales(side.run.model)

    def _conceal(self, concealed: bool) -> None:
        self.cover.set_concealed(concealed)
        for canvas in self.canvases:
            canvas.set_concealed(concealed)

    def _shared_parameters(self) -> list[str]:
        """Those that both models have, at the same value, so that one slider can set them."""
        left, right = (side.run.model for side in self.lockstep.sides)
        ours, theirs = left.parameters, right.parameters
        names = dict.fromkeys([*lesson_sliders(left), *ours])
        return [n for n in names if n in theirs and ours[n].quantity == theirs[n].quantity][
            :MOST_SLIDERS
        ]

    def _set_parameter(self, name: str, value: object) -> None:
        with self.banner.catching_errors():
            self.lockstep.change({name: value})
            self.pairing = pair(*(side.tuned_model() for side in self.lockstep.sides))
        self.refresh()

    def _go(self, move: Callable[[], None]) -> None:
        self.banner.hide()
        move()

    def _select(self, side: int, focus: Focus | None) -> None:
        if focus and focus.name in analyse(self.lockstep.sides[side].run.model):
            self.places[side] = focus.name
            self.refresh()

    def _fit(self) -> None:
        for canvas in self.canvases:
            canvas.fit()

    def _next_plot(self) -> None:
        if titles := list(self.figures):
            following = titles.index(self.chart.heading.choice) + 1
            self.chart.heading.choice = titles[following % len(titles)]
            self.refresh()

    def _fill_screen(self, on: bool) -> None:
        set_full_screen(self, on)
        self.commands["present"].setChecked(on)
        self.menuBar().setVisible(not on)
        self.toolbar.setVisible(not on)
        self.canvases[1].captions.show_clock = on

    def _request(self) -> None:
        mode = self.lockstep.mode
        self.commands.show_mode(mode)
        if mode is Mode.PAUSED or not self._due.isActive():
            self._due.start(0 if mode is Mode.PAUSED else _REFRESH_MS)

    def refresh(self) -> None:
        lockstep, heading, same = self.lockstep, self.chart.heading, self.pairing.same_arrivals
        runs = [side.run for side in lockstep.sides]
        self.account.setText(("" if same else "⚠ ") + self.pairing.account())
        self.account.set_colour(self.theme.ink if same else self.theme.bad)
        self.figures = figures = common_figures(runs, self.places)
        names = side_names([self.pairing.left, self.pairing.right])
        self.table.show_figures(figures, names)
        self.sliders.show_model(runs[0].model, self._shared_parameters(), self.canvases[0].theme)
        for canvas, place in zip(self.canvases, self.places, strict=True):
            canvas.select(place if canvas.scene.compact else None)
        self.chart.setVisible(bool(figures))
        if figures:
            choice = heading.choice if heading.choice in figures else next(iter(figures))
            heading.offer({title: title for title in figures}, choice)
            self.chart.show_measures(figures[choice], names, lockstep.now, lockstep.pace)

    def set_theme(self, theme: Theme) -> None:
        self.theme = self.table.theme = theme
        self.setStyleSheet(style_sheet(theme.enlarged(1)))
        self.commands.paint_icons(theme)
        self._scale()

    def _scale(self) -> None:
        theme = self.theme.enlarged(
            max(
                round(self.width() / _USUAL_WIDTH, 1),
                _LEAST_FULL_SCREEN if self.isFullScreen() else 1,
            )
        )
        self.account.setFont(font(theme.text_size + 2))
        self.banner.label.setStyleSheet(f"font-size: {theme.text_size}px")
        self.chart.set_theme(theme)
        for canvas in self.canvases:
            canvas.set_theme(theme)
        self._request()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._scale()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.lockstep.set_mode(Mode.PAUSED)
        self._fill_screen(False)
