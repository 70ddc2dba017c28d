"""Saves what a run has produced."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QProgressDialog, QWidget

from qviz.experiments.exports import DRAWN, TABLE_SUFFIXES, export_results
from qviz.experiments.metric_choice import default_metrics
from qviz.experiments.omnet import writing_vectors
from qviz.gui.context.context import WindowContext
from qviz.gui.dialogs import MODELS, RESULTS
from qviz.gui.export.report import draw_run
from qviz.gui.playback.playback import Playback
from qviz.gui.plots.runs import run_plots
from qviz.gui.scenarios.view import ScenarioView
from qviz.gui.sweeps.view import SweepView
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
    """The commands that save a run's present moment, results, report and mobiles' paths."""

    def __init__(
        self,
        context: WindowContext,
        plotted_metrics: Callable[[], list[str]],
        scenarios: ScenarioView,
        sweep: SweepView,
    ) -> None:
        super().__init__(context)
        self.scenarios, self.sweep = scenarios, sweep
        self.context, self.playback, self._metrics = context, context.playback, plotted_metrics
        context.commands.bind(
            moment=self._moment, paths=self._paths, results=self._results, report=self._report
        )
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

    def _report(self) -> None:
        self.context.ask_to_save("report.html", "Lab report (*.html)", self._write_report)

    def _write_report(self, path: Path) -> bool:
        """Writes the run, the last sweep and the scenarios. Says no if the user cancels."""
        if path.suffix.lower() != ".html":
            raise ModelError("the name of a report must end in .html", file=str(path))
        playback, compared, view = self.playback, None, self.scenarios
        model, results = playback.tuned_model(), playback.run.results()
        if len(view.scenarios) > 1 and any(view.scenarios.values()):
            if (compared := view.for_the_report()) is None:
                return False
            model = replace(model, origin=replace(model.origin, text=view.draft.text))
        plots = run_plots(playback.run, results, self._metrics() or default_metrics(model))
        draw_run(path, model, results, plots, compared, self.sweep.for_the_report())
        return True

    def _write_results(self, path: Path) -> bool:
        window, playback, suffix = self.context.window, self.playback, path.suffix.lower()
        model, results = playback.model, playback.run.results()
        if suffix == ".vec":
            return export_by_replay(window, playback, lambda run: writing_vectors(run, path))
        if suffix == ".html":
            return self._write_report(path)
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
