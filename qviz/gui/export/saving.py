"""The File menu: saving and exporting."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from qviz.experiments.exports import DRAWN, TABLE_SUFFIXES, export_results
from qviz.experiments.omnet import writing_vectors
from qviz.experiments.sweeps import default_metrics
from qviz.gui.dialogs import MODELS, ask_file
from qviz.gui.export.by_replay import export_by_replay
from qviz.gui.export.report import draw_run
from qviz.gui.playback.playback import Mode, Playback
from qviz.gui.plots.runs import run_plots
from qviz.gui.sweeps.view import KINDS, SweepView
from qviz.model.errors import ModelError
from qviz.model.files.saving import save
from qviz.model.files.text_files import refuse_to_overwrite
from qviz.simulation.moments import save_moment
from qviz.simulation.writers.paths import writing_paths


class Saver(QObject):
    told = Signal(str)
    failed = Signal(str)

    def __init__(self, window: QWidget, playback: Playback, settings: QSettings) -> None:
        super().__init__(window)
        self.window, self.playback, self.settings = window, playback, settings

    def ask(
        self, name: str, kinds: str, write: Callable[[Path], object], remark: str = ""
    ) -> Path | None:
        """The file, if it was written. `write` returns False if the user cancelled it."""
        self.playback.set_mode(Mode.PAUSED)
        if path := ask_file(self.window, self.settings, name, kinds):
            try:
                if kinds != MODELS:
                    refuse_to_overwrite(self.playback.model.files, path)
                if write(path) is not False:
                    self.told.emit(f"Saved {path}. {remark}".strip())
                    return path
            except ModelError as error:
                self.failed.emit(str(error))
        return None

    def model(self) -> Path | None:
        model, timeline = self.playback.model, self.playback.timeline
        name = model.origin.path.name if model.origin.path else "model.toml"
        return self.ask(
            name,
            MODELS,
            lambda path: save(model, timeline.live, path, planned=timeline.planned),
            "It repeats this run, slider moves included.",
        )

    def moment(self) -> None:
        simulation, conditions = self.playback.simulation, self.playback.conditions
        self.ask(
            f"event-{simulation.event_count}.toml",
            MODELS,
            lambda path: save_moment(simulation, conditions, path),
            f"It opens at event {simulation.event_count:,}.",
        )

    def paths(self) -> None:
        kinds = "CSV (*.csv);;ns-2 movement file (*.tcl)"
        self.ask(
            "paths.csv",
            kinds,
            lambda path: export_by_replay(
                self.window, self.playback, lambda run: writing_paths(run, path)
            ),
        )

    def sweep(self, view: SweepView) -> None:
        self.ask("sweep.csv", KINDS, view.save)

    def results(self, metrics: list[str]) -> None:
        kinds = f"{KINDS};;OMNeT++ vectors (*.vec)"
        self.ask("results.csv", kinds, lambda path: self._write_results(path, metrics))

    def _write_results(self, path: Path, metrics: list[str]) -> bool:
        playback, suffix = self.playback, path.suffix.lower()
        model, results = playback.model, playback.simulation.results()
        if suffix == ".vec":
            return export_by_replay(self.window, playback, lambda run: writing_vectors(run, path))
        if suffix in DRAWN:
            plots = run_plots(playback.run, results, metrics or default_metrics(model))
            draw_run(path, model, results, plots)
        elif suffix in TABLE_SUFFIXES:
            export_results(path, model, results)
        else:
            raise ModelError(
                "qviz cannot write a file of this kind; choose one from the list", file=str(path)
            )
        return True
