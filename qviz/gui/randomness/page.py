"""What every page of the lab has: controls, a sentence, a picture, and figures beside theory."""

from __future__ import annotations

import math
from collections.abc import Sequence
from time import perf_counter
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QToolButton, QWidget

from qviz.experiments.fitting.sampling import half_width
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen, fitted_size
from qviz.gui.layouts import FLUSH, Surface, hbox, vbox
from qviz.gui.plots.painting import Picture, columns
from qviz.gui.randomness.controls import InvalidEntry, TextEntry
from qviz.gui.theme import Theme, font
from qviz.gui.widgets import ElidedLabel, named, timer
from qviz.model.distributions.definitions import Distribution, Samples
from qviz.model.values.display import number
from qviz.theory.time_scales import draws_needed

_FRAME = 33  # milliseconds
_CARDS = 92  # pixels
_CARD_LINES = ((19, 14), (44, 23), (69, 15))  # how far down each is, and its font size


class ValueCard(NamedTuple):
    """A measured value, shown under the picture with theory's."""

    title: str
    value: str
    theory: str = ""


def mean_card(
    title: str, values: Samples, expected: float, of: Distribution, unit: str
) -> ValueCard:
    """The card of a sample mean, with a 95 % interval once there are enough values for one."""
    mean = float(values.mean()) if len(values) else math.nan
    shown, theory = number(mean, 4), number(expected, 4)
    if of.variance and len(values) >= max(30, draws_needed(of)) and np.ptp(values):
        half = half_width(values)
        last = math.floor(math.log10(half)) - 1  # the interval's second digit
        theory = max(theory, _down_to(expected, last), key=len)
        shown = _down_to(mean, last)
        title, shown = f"{title}, with 95 % interval", f"{shown} ± {_down_to(half, last)}"
    return ValueCard(title, f"{shown} {unit}".strip(), f"theory {theory} {unit}".strip())


def _down_to(value: float, power: int) -> str:
    if -9 < power < 9:
        return f"{value:,.{max(-power, 0)}f}"
    return number(value, max(math.floor(math.log10(value or 1)) - power + 1, 1))


def slow_then_fast(progress: float, slow: float, total: float) -> float:
    """Climbs steadily to `slow` while `progress` goes to a half, then ever faster to `total`."""
    if progress < 0.5:
        return 2 * slow * progress
    return float(slow * (total / slow) ** (2 * progress - 1))


class PagePicture(Picture):
    """Paints a page's graphs, and its cards under them."""

    def __init__(self, page: Page) -> None:
        super().__init__(f"{page.topic}: picture", page.theme)
        self._page = page
        self.setMinimumSize(900, 440)

    def paint(self, pen: Pen, whole: Box) -> None:
        theme = self.theme
        self._page.paint(pen, whole._replace(bottom=whole.bottom - _CARDS - 4))
        cards = self._page.shown_cards
        strip = Box(10, whole.bottom - _CARDS, whole.right - 10, whole.bottom - 4)
        for card, column in zip(cards, columns(strip, *[1] * len(cards)), strict=True):
            pen.box(column.grown(-4), theme.fill, theme.border, 8, width=1)
            shades = (theme.muted, theme.ink, theme.theory)
            for text, (down, size), shade in zip(card, _CARD_LINES, shades, strict=True):
                bold = size > 20
                size = fitted_size(text, size, column.width - 24, bold=bold)
                pen.text((column.centre[0], column.top + down), text, size, shade, bold=bold)


class Page(Surface):
    """One topic of the lab. `prepare` draws its numbers, which appear as `progress` goes to 1."""

    topic = ""
    seconds = 6.0  # that the animation takes; 0 where there is none

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.theme, self.seed, self.progress = theme, 1, 0.0
        self.shown_cards: list[ValueCard] = []
        self._paused, self._last_frame = False, 0.0
        self.timer = timer(self, self._frame, _FRAME, once=False)
        self.sentence, self.picture = ElidedLabel(lines=2), PagePicture(self)
        self.sentence.setFont(font(16))
        self.sentence.setContentsMargins(16, 0, 16, 0)
        self.problem = ""
        self._invalid_entry: TextEntry | None = None
        self.buttons: dict[str, QToolButton] = {}
        self._row = hbox(margins=(16, 10, 12, 2), spacing=8)
        vbox(self._row, self.sentence, (self.picture, 1), on=self, margins=FLUSH, spacing=2)

    def prepare(self, generator: np.random.Generator) -> None:
        """Reads the controls and draws the sample. If it raises `InvalidEntry`, nothing changes."""
        raise NotImplementedError

    def paint(self, pen: Pen, box: Box) -> None:
        raise NotImplementedError

    def cards(self) -> list[ValueCard]:
        raise NotImplementedError

    def explanation(self) -> str:
        raise NotImplementedError

    def lay_out(self, controls: Sequence[QWidget]) -> None:
        """Adds the controls and the buttons, and starts. A new text restarts the animation."""
        for control in controls:
            self._row.addWidget(control)
            if isinstance(control, TextEntry):
                control.changed.connect(self.restart)
        self._row.addStretch(1)
        if self.seconds:
            self.add_button("Pause", "Pause, or go on", "F5").clicked.connect(self._toggle)
            self.buttons["Pause"].setMinimumWidth(74)
            self.add_button("Finish", "Show the whole sample", "F7").clicked.connect(self.finish)
            self.add_button("New sample", "Take the next seed", "F9").clicked.connect(self._again)
        self.restart()

    def add_button(self, text: str, purpose: str, key: str) -> QToolButton:
        button = self.buttons[text] = named(QToolButton(), purpose, f"{purpose} ({key})")
        button.setText(text)
        button.setShortcut(key)
        self._row.addWidget(button)
        return button

    def set_theme(self, theme: Theme) -> None:
        self.theme = self.picture.theme = theme
        self.refresh()

    def restart(self) -> None:
        if self._read():
            self.progress, self._paused = float(not self.seconds), False
        self.refresh()

    def apply_settings(self) -> None:
        """Takes a new setting without starting the animation again."""
        self._read()
        self.refresh()

    def _read(self) -> bool:
        if self._invalid_entry:
            self._invalid_entry.box.setStyleSheet("")
        try:
            self.prepare(np.random.default_rng(self.seed))
        except InvalidEntry as error:
            self.problem, self._invalid_entry = str(error), error.entry
        else:
            self.problem, self._invalid_entry = "", None
        return not self.problem

    def revealed(self, total: int) -> int:
        """How many of `total` values are shown: few at first, so that each is seen to land."""
        return max(round(total * self.progress**3), min(round(60 * self.progress), total), 1)

    def move_to(self, progress: float, *, pause: bool) -> None:
        self.progress, self._paused = min(progress, 1.0), pause
        self.refresh()

    def finish(self) -> None:
        self.move_to(1.0, pause=False)

    def _again(self) -> None:
        self.seed += 1
        self.restart()

    def _toggle(self) -> None:
        over = self.progress >= 1
        self.move_to(0.0 if over else self.progress, pause=not (over or self._paused))

    def _frame(self) -> None:
        before, self._last_frame = self._last_frame, perf_counter()
        step = min(self._last_frame - before, 0.25) / self.seconds
        self.move_to(self.progress + step, pause=False)

    def refresh(self) -> None:
        theme, playing = self.theme, self.progress < 1 and not self._paused
        if not (playing and self.isVisible()) or self.problem:
            self.timer.stop()
        elif not self.timer.isActive():
            self._last_frame = perf_counter()
            self.timer.start()
        if button := self.buttons.get("Pause"):
            key = button.shortcut()  # new text would clear it
            button.setText("Pause" if playing else "Play" if self.progress < 1 else "Replay")
            button.setShortcut(key)
        if self._invalid_entry:
            self._invalid_entry.box.setStyleSheet(
                f"border: 1px solid {theme.bad}; color: {theme.bad};"
            )
        self.sentence.setText(f"✕ {self.problem}" if self.problem else self.explanation())
        self.sentence.set_colour(theme.bad if self.problem else theme.ink)
        self.shown_cards = self.cards()
        self.picture.setAccessibleDescription("; ".join(", ".join(c) for c in self.shown_cards))
        self.picture.update()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.timer.stop()
