"""The form's preview of a distribution."""

from __future__ import annotations

import math

import numpy as np
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QWidget

from qviz.gui.canvas.pen import drawing
from qviz.gui.theme import Theme, blend
from qviz.model.distributions.definitions import Distribution
from qviz.model.values.display import amount
from qviz.model.values.units import NUMBER, Dimension

_WIDTH, _HEIGHT, _SLICES = 120, 34, 40


class Preview(QWidget):
    """A small picture of a distribution, with its mean and deviation."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setFixedHeight(_HEIGHT + 4)
        self.theme, self.words = theme, ("", "")
        self.shares = np.zeros(_SLICES)
        self.hide()

    def show_distribution(self, distribution: object, dimension: Dimension = NUMBER) -> None:
        """Shows a distribution. A constant, or anything else, hides the preview."""
        if (
            not isinstance(distribution, Distribution)
            or not distribution.variance
            or distribution.mean == math.inf
        ):
            self.hide()
            return
        end = 1.15 * float(distribution.quantile(0.98)) or 1.0
        below = distribution.cdf(np.linspace(0, end, _SLICES + 1)[1:])
        self.shares = np.nan_to_num(np.diff(below, prepend=0.0))
        deviation = amount(math.sqrt(distribution.variance), dimension)
        self.words = (f"mean {amount(distribution.mean, dimension)}", f"deviation {deviation}")
        self.setAccessibleName(", ".join(self.words))
        self.show()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, heights = self.theme, (_HEIGHT - 3) * self.shares / (self.shares.max() or 1.0)
        steps = [
            (_WIDTH * (n + side) / _SLICES + 1, _HEIGHT - height)
            for n, height in enumerate(heights.tolist())
            for side in (0, 1)
        ]
        with drawing(self, theme) as pen:
            fill = blend(theme.surface, theme.accent, 0.6)
            pen.polygon([(1, _HEIGHT), *steps, (_WIDTH + 1, _HEIGHT)], fill)
            pen.line([(1, _HEIGHT), (_WIDTH + 1, _HEIGHT)], theme.line, 1)
            for row, words in enumerate(self.words):
                pen.text((_WIDTH + 12, 11 + 16 * row), words, 12, theme.muted, align=0)
