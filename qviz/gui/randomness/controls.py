"""The input widgets of the lab's pages."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel, QLineEdit, QSlider, QWidget

from qviz.gui.layouts import hbox
from qviz.gui.widgets import Chooser, named
from qviz.model.errors import ModelError
from qviz.model.fields import Context, Count
from qviz.model.values.expressions import HOW_TO_DECLARE

T = TypeVar("T")

EXAMPLES = (
    "exponential(rate = 75)",
    "uniform(2, 8)",
    "erlang(3, 1)",
    "hyperexponential(1, 4)",
    "gamma(0.5, 1)",
    "weibull(2, scale = 1)",
    "lognormal(1, 0.8)",
    "normal(5 ms, 2 ms)",
    "pareto(1.5, 1)",
    "triangular(1, 2, 6)",
    "pert(1, 2, 6)",
    "bernoulli(0.3)",
    "geometric(0.25)",
    "binomial(20, 0.3)",
    "poisson(4)",
    "choice([40, 576, 1500], [7, 4, 1])",
    "constant(1)",
)


class InvalidEntry(Exception):
    """What was typed into `entry` cannot be used."""

    def __init__(self, entry: TextEntry, cause: str) -> None:
        super().__init__(f"{entry.name}: {cause}")
        self.entry = entry


class LabelledControl(QWidget):
    """An input widget with its name beside it."""

    changed = Signal()

    def __init__(self, name: str, editor: QWidget) -> None:
        super().__init__()
        self.name = name
        label = QLabel(name)
        label.setBuddy(named(editor, name))
        self.row = hbox(label, editor, on=self, margins=(0, 0, 6, 0), spacing=6)


class TextEntry(LabelledControl):
    """A text box that reports a change once typing has finished."""

    def __init__(self, name: str, text: str, width: int) -> None:
        self.box = QLineEdit(text)
        super().__init__(name, self.box)
        self.box.setMaxLength(2000)
        self.box.setFixedWidth(width)
        self.box.editingFinished.connect(self._finish)

    def _finish(self) -> None:
        if self.box.isModified():
            self.box.setModified(False)
            self.changed.emit()

    def read(self, reader: Callable[[str], T]) -> T:
        """Parses the text with `reader`, or raises `InvalidEntry`."""
        try:
            if not self.box.text().strip():
                raise ModelError("this is empty")
            return reader(self.box.text())
        except ModelError as error:
            cause = error.cause.replace(HOW_TO_DECLARE, "Write a number.")
            raise InvalidEntry(self, cause) from None

    def whole(self, low: int, high: int) -> int:
        """Parses the text as an integer from `low` to `high`, or raises `InvalidEntry`."""
        return int(self.read(lambda text: Count(low, high).read(_plain(text), Context({}))))


def _plain(text: str) -> str:
    """Removes the commas between thousands, so that a number may be typed as it is shown."""
    first, *rest = text.strip().split(",")
    return first + "".join(rest) if all(len(p) == 3 and p.isdigit() for p in rest) else text


class DistributionEntry(TextEntry):
    """A text box for a distribution, with a menu of examples."""

    def __init__(self, text: str) -> None:
        super().__init__("Distribution", text, 290)
        self.box.setToolTip("As in a model file. Press Enter to draw from it")
        self.examples = Chooser("Example distributions", {e: e for e in EXAMPLES}, "Examples")
        self.examples.chosen.connect(self._take)
        self.row.addWidget(self.examples)

    def _take(self, text: str) -> None:
        self.box.setText(text)
        self.changed.emit()


class LabelledSlider(LabelledControl):
    """A slider over whole numbers."""

    def __init__(self, name: str, low: int, high: int, value: int) -> None:
        self.bar = QSlider(Qt.Orientation.Horizontal)
        super().__init__(name, self.bar)
        self.bar.setRange(low, high)
        self.bar.setValue(value)
        self.bar.setFixedWidth(170)
        self.bar.valueChanged.connect(self.changed)

    @property
    def value(self) -> int:
        return self.bar.value()
