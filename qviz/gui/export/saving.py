"""Saves what a run has produced."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QProgressDialog, QWidget

from qviz.experiments.exports import DRAWN, TABLE_SUFFIXES, export_results
from qviz.experiments.omnet import writing_vectors
from qviz.experiments.sweeps import default_metrics
from qviz.gui.context.context import WindowContext
from qviz.gui.dialogs import MODELS, RESULTS
from qviz.gui.export.report import draw_run
from qviz.gui.playback.playback import Playback
from qviz.gui.plots.runs import run_plots
from qviz.model.errors import ModelError
from qviz.simulation.run import Goal
from qviz.simulation.simulation import Simulation, advance
from qviz.simulation.writers.paths import writing_paths


class _Cancelled(Exception):
    pass


def export_by_replay(
    parent: QWidget,
    playback: Playback,
    writing: Callable[[Simulation], AbstractContextManager[None]],
) -> bool:
    """Repeats the run so far inside `writing`, and says whether it finished.

    If the user cancels, any earlier file is left as it was.
    """
    present = playback.run
    again = present.repeat()
    progress = QProgressDialog("Replaying the run…", "Cancel", 0, 1000, parent)
    progress.setWindowModality(Qt.WindowModality.WindowModal)
    progress.setMinimumDuration(400)
    try:
        with writing(again):
            while not advance(again, Goal(present.now), 100):
                progress.setValue(999 * again.event_count // (present.event_count + 1))
                if progress.wasCanceled():
                    raise _Cancelled
    except _Cancelled:
        return False
    finally:
        progress.deleteLater()
    return True


class Saver(QObject):
    """The commands that save a run's present moment, its results and its mobiles' paths."""

    def __init__(self, context: WindowContext, plotted_metrics: Callable[[], list[str]]) -> None:
        super().__init__(context)
        self.context, self.playback, self._metrics = context, context.playback, plotted_metrics
        context.commands.bind(moment=self._moment, paths=self._paths, results=self._results)
        self.playback.replaced.connect(self._enable_paths)
        self._enable_paths()

    def _enable_paths(self) -> None:
        specs = self.playback.model.nodes.values()
        self.context.commands["paths"].setEnabled(any(s.type == "cellular" for s in specs))

    def _moment(self) -> None:
        run, conditions = self.playback.run, self.playback.conditions
        self.context.ask_to_save(
            f"event-{run.event_count}.toml",
            MODELS,
            lambda path: run.save_moment(path, conditions),
            f"It opens at event {run.event_count:,}.",
        )

    def _paths(self) -> None:
        def write(path: Path) -> bool:
            window = self.context.window
            return export_by_replay(window, self.playback, lambda run: writing_paths(run, path))

        self.context.ask_to_save("paths.csv", "CSV (*.csv);;ns-2 movement file (*.tcl)", write)

    def _results(self) -> None:
        kinds = f"{RESULTS};;OMNeT++ vectors (*.vec)"
        self.context.ask_to_save("results.csv", kinds, self._write_results)

    def _write_results(self, path: Path) -> bool:
        window, playback, suffix = self.context.window, self.playback, path.suffix.lower()
        model, results = playback.model, playback.run.results()
        if suffix == ".vec":
            return export_by_replay(window, playback, lambda run: writing_vectors(run, path))
        if suffix in DRAWN:
            plots = run_plots(playback.run, results, self._metrics() or default_metrics(model))
            draw_run(path, model, results, plots)
        elif suffix in TABLE_SUFFIXES:
            export_results(path, model, results)
        else:
            raise ModelError(
                "qviz cannot write a file of this kind; choose one from the list", file=str(path)
            )
        return True
