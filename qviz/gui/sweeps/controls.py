"""The controls that experiments share: a choice of metric, and a progress bar."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QProgressBar, QWidget

from qviz.experiments.batches import Batch
from qviz.experiments.metric_choice import main_metrics
from qviz.experiments.sweeps import planned_end
from qviz.gui.layouts import FLUSH, hbox
from qviz.gui.widgets import Chooser
from qviz.model.metrics import METRICS
from qviz.model.model import Model
from qviz.simulation.results.run_length import can_run_on
from qviz.theory.matching.matcher import analyse

NOTHING = "(nothing)"
_MOST_PLACES = 200
_PROGRESS_STYLE = """
QProgressBar { background: rgba(128, 128, 128, 80); border: 0; border-radius: 4px; }
QProgressBar::chunk { background: palette(link); border-radius: 4px; }
"""


class MetricChooser(QWidget):
    """Reads "Wait at doctor": a short menu of metrics by name, and a menu of nodes."""

    chosen = Signal()

    def __init__(self, which: str, *, optional: bool = False) -> None:
        super().__init__()
        self.optional = optional
        self.measure = Chooser(f"The {which} metric")
        self.place = Chooser(f"The node of the {which} metric")
        self._at = QLabel("at")
        hbox(self.measure, self._at, self.place, on=self, margins=FLUSH, spacing=2)
        self.measure.chosen.connect(self._picked)
        self.place.chosen.connect(self._picked)

    @property
    def choice(self) -> str:
        """Such as `doctor.wait`; empty for none."""
        return f"{self.place.choice}.{self.measure.choice}" if self.measure.choice else ""

    def offer(self, model: Model, choice: str) -> None:
        self.model, places = model, list(analyse(model))
        place, _, metric = choice.rpartition(".")
        place = place if place in places else next(iter(places), "")
        listed = [*places[:_MOST_PLACES], place] if places else []
        self.place.offer({each: model.label(each) for each in listed}, place)
        every = model.spec(place).metric_names() if place else []
        main = main_metrics(model, place) if place else []
        if metric not in every:
            metric = next(iter(main), "") if metric or not self.optional else ""
        titles = {"": NOTHING} if self.optional else {}
        titles |= {each: METRICS[each].title for each in main}
        self.measure.offer(titles, metric, {m: METRICS[m].title for m in every if m not in main})
        for widget in (self._at, self.place):
            widget.setVisible(bool(metric))

    def _picked(self) -> None:
        self.offer(self.model, f"{self.place.choice}.{self.measure.choice}")
        self.chosen.emit()


class RunProgress(QProgressBar):
    """A thin bar that is seen only while a batch runs."""

    def __init__(self) -> None:
        super().__init__(textVisible=False)
        self.setFixedSize(140, 8)
        self.setStyleSheet(_PROGRESS_STYLE)

    def show_batch(self, batch: Batch | None) -> None:
        self.setVisible(batch is not None and not batch.done)
        self.setRange(0, batch.total if batch else 1)
        self.setValue(batch.finished if batch else 0)


def end_placeholder(model: Model) -> str:
    """What an empty box for the end of the runs stands for."""
    own = planned_end(model).removeprefix("until ").partition(" (")[0]
    return "settled" if can_run_on(model) else own or "the end"
