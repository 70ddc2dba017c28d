"""Picks a distribution from a list of sketches, with a field for each of its parameters."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from functools import lru_cache

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QGridLayout, QLabel, QLineEdit, QWidget

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import drawing
from qviz.gui.canvas.sketches import paint_sketch
from qviz.gui.theme import Theme
from qviz.gui.widgets import Choices, named, paragraph
from qviz.model.distributions.definitions import Distribution
from qviz.model.editing.distribution_text import (
    ALTERNATIVES,
    DistributionText,
    argument_names,
    families_for,
    split_distribution,
    with_mean,
)
from qviz.model.errors import ModelError
from qviz.model.fields import Context, Gaps, Random
from qviz.model.values.display import amount
from qviz.model.values.units import NUMBER, SIZE, Dimension

_NONE, _TYPED = "none", "as typed below"
_SKETCH = QSize(44, 18)
_MOST_ARGUMENTS = 3
_USES = {
    "exponential": "purely random",
    "constant": "always the same",
    "uniform": "anywhere in a range",
    "triangular": "three estimates",
    "pert": "three estimates",
    "lognormal": "skewed",
    "erlang": "in stages",
    "hyperexponential": "erratic",
    "pareto": "heavy-tailed",
    "choice": "from a list",
}
_LABELS = {"x": "value", "sd": "deviation", "k": "stages", "mode": "most likely"}


@lru_cache(maxsize=128)
def _sketch(family: str, dimension: Dimension, theme: Theme) -> QIcon:
    text = str(with_mean(family, 4.0, dimension))
    picture = QPixmap(_SKETCH * 3)
    picture.fill(Qt.GlobalColor.transparent)
    with drawing(picture, theme, 3) as pen:
        area = Box(2, 2, _SKETCH.width() - 2, _SKETCH.height() - 2)
        paint_sketch(pen, area, Random(dimension).read(text, Context({})))
    return QIcon(picture)


class DistributionPicker(QWidget):
    """A list of families and their fields. Any change emits the distribution's whole text."""

    picked = Signal(str)

    def __init__(self, title: str, reader: Random, theme: Theme) -> None:
        super().__init__()
        self.reader, self.title = reader, title
        self.parts: DistributionText | None = None
        self.distribution: Distribution | None = None
        self.families = named(Choices(), f"Distribution of {title}")
        self.families.setIconSize(_SKETCH)
        self.families.setMaxVisibleItems(16)
        self.families.setMinimumWidth(120)
        self.families.addItem(_NONE, _NONE)
        for family in families_for(reader.dimension):
            words = ": ".join(filter(None, [family, _USES.get(family)]))
            self.families.addItem(_sketch(family, reader.dimension, theme), words, family)
        self.families.activated.connect(self._choose_family)
        self.remark = paragraph()
        self.remark.setStyleSheet(f"color: {theme.warm}")
        self.fields: dict[str, QLineEdit] = {}
        self._slots = [(QLabel(), named(QLineEdit(), title)) for _ in range(_MOST_ARGUMENTS)]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.addWidget(self.families, 0, 0, 1, 2)
        for row, (label, box) in enumerate(self._slots, 1):
            grid.addWidget(label, row, 0)
            grid.addWidget(box, row, 1)
            box.editingFinished.connect(self.commit)
        grid.addWidget(self.remark, _MOST_ARGUMENTS + 1, 0, 1, 2)

    def show_value(self, value: object, context: Context) -> None:
        single = isinstance(value, str | int | float)
        self.parts, self.distribution = split_distribution(str(value)) if single else None, None
        with suppress(ModelError):
            self.distribution = self.reader.read(value, context) if single else None
        self._show_family(self.parts.family if self.parts else _NONE if value is None else _TYPED)
        names = argument_names(self.parts.family) if self.parts else []
        self.fields = {name: box for name, (_, box) in zip(names, self._slots, strict=False)}
        for at, (label, box) in enumerate(self._slots):
            for widget in (label, box):
                widget.setVisible(at < len(names))
            if self.parts and at < len(names):
                words, text = (
                    _LABELS.get(names[at], names[at]),
                    self.parts.arguments.get(names[at], ""),
                )
                label.setText(words)
                named(box, f"{words} of {self.title}")
                box.setPlaceholderText(self._implied(names[at]))
                if box.text() != text:
                    box.setText(text)
        regular = (
            isinstance(self.reader, Gaps) and self.distribution and not self.distribution.variance
        )
        self.remark.setText("They arrive like clockwork. For random arrivals, pick exponential.")
        self.remark.setVisible(bool(regular))

    def _show_family(self, family: str) -> None:
        """Selects a family. One that is not usually offered is listed only while it is in use."""
        usual = len(families_for(self.reader.dimension)) + 1
        if self.families.findData(family) not in range(usual):
            self.families.removeItem(usual)
            self.families.addItem(family, family)
        elif self.families.count() > usual:
            self.families.removeItem(usual)
        self.families.setCurrentIndex(self.families.findData(family))

    def _implied(self, name: str) -> str:
        """The mean or the rate that follows from the other, to show in its empty field."""
        mean = self.distribution.mean if self.distribution else 0.0
        if not 0 < mean < math.inf or name not in ("mean", "rate"):
            return ""
        dimension = self.reader.dimension
        return amount(mean, dimension) if name == "mean" else amount(1 / mean, dimension.power(-1))

    def _choose_family(self) -> None:
        family, dimension = self.families.currentData(), self.reader.dimension
        if family == _NONE:
            self.picked.emit("")
        elif family in families_for(dimension) and not (self.parts and self.parts.family == family):
            mean = self.distribution.mean if self.distribution else 0.0
            usual = {NUMBER: 2.0, SIZE: 8000.0}.get(dimension, 1.0)
            given = self.parts.arguments if self.parts and self.distribution else {}
            written = given.get("mean") or given.get("x") or ""
            if re.fullmatch(r"[^\W\d]\w*", given.get("rate", "")):  # a parameter
                written = f"(1 / {given['rate']})"
            self.picked.emit(
                str(with_mean(family, mean if 0 < mean < math.inf else usual, dimension, written))
            )

    def commit(self) -> None:
        """Emits what has been typed in the fields. A mean replaces a rate, and a rate a mean."""
        if self.parts is None:
            return
        family, before = self.parts
        typed = {name: box.text().strip() for name, box in self.fields.items()}
        changed = {name for name, text in typed.items() if text != before.get(name, "").strip()}
        either = ALTERNATIVES.get(family, set())
        if any(typed[name] for name in changed & either):
            typed |= dict.fromkeys(either - changed, "")
        if changed:
            self.picked.emit(str(DistributionText(family, typed)))
