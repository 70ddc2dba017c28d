"""The Scenarios view: names settings, runs them together, and shows the differences."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit, QProgressDialog, QPushButton

from qviz.experiments.exports import DRAWN
from qviz.experiments.metric_choice import default_metrics, metric_title
from qviz.experiments.scenarios import ScenarioResults, ScenarioRunner, difference_heading
from qviz.experiments.sweeps import planned_end
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.context.context import WindowContext
from qviz.gui.editor.draft import Draft
from qviz.gui.export.report import draw_scenarios
from qviz.gui.layouts import Surface, hbox, vbox
from qviz.gui.lessons.cover import Cover
from qviz.gui.playback.transport import Mode
from qviz.gui.plots.painting import Picture
from qviz.gui.scenarios.grid import ScenarioGrid
from qviz.gui.scenarios.plot import paint_differences
from qviz.gui.sweeps.controls import MetricChooser, RunProgress, end_placeholder
from qviz.gui.tables import Rows
from qviz.gui.theme import Theme
from qviz.gui.widgets import named, paragraph, timer
from qviz.model.editing.operations import with_scenarios
from qviz.model.errors import ModelError, dotted
from qviz.model.model import Model, Settings
from qviz.model.schema.run import MOST_SCENARIOS

_FIRST: Mapping[str, Settings] = {"As it is": {}, "Scenario 2": {}}
_KINDS = "Lab report (*.html);;CSV (*.csv);;JSON (*.json);;PNG (*.png);;SVG (*.svg);;PDF (*.pdf)"
_HINT = "Name each scenario, type the values that differ, and press Run."
_NO_PARAMETERS = (
    "A scenario sets parameters. To make one, press Slider beside a number in the editor."
)


class DifferencePlots(Picture):
    """A widget that shows the plots of the differences, or a hint."""

    def __init__(self, theme: Theme) -> None:
        super().__init__("Differences", theme)
        self.results: ScenarioResults | None = None
        self.metrics: list[str] = []
        self.hint = ""

    def paint(self, pen: Pen, whole: Box) -> None:
        if self.results and self.metrics:
            paint_differences(pen, self.results, self.metrics, whole)
        else:
            pen.text(whole.centre, self.hint, 15, self.theme.muted)


class ScenarioView(Surface):
    """The page for scenarios. It writes them into the draft, so they are saved with the model."""

    edits_draft = True  # so Undo and Redo work here

    def __init__(self, context: WindowContext, draft: Draft) -> None:
        super().__init__()
        self.context, self.draft = context, draft
        self.runner: ScenarioRunner | None = None
        self._asked: object = None  # what the runner was started on
        self._origin: object = None
        self._chosen = False  # whether the user has picked the metrics
        self.grid, self.plots = ScenarioGrid(), DifferencePlots(context.theme)
        self.add, self.go, self.export = map(QPushButton, ("Add a scenario", "Run", "Export…"))
        self.until = named(QLineEdit(), "Run length", "A time; or empty, to run until settled")
        self.metrics = [MetricChooser("first"), MetricChooser("second", optional=True)]
        self.progress, self.status = RunProgress(), paragraph("muted")
        self.table = Rows("Results of the scenarios", {"Scenario": 20})
        self.table.setToolTip("Double-click a scenario to watch it")
        self.covers = [
            Cover(w, context.commands["reveal"].trigger) for w in (self.plots, self.table)
        ]
        self._timer = timer(self, self._collect, 40, once=False)
        context.pages.add(self, hides=("Plots", "Details"), banner_below=True)
        self.until.setFixedWidth(120)
        first, second = self.metrics
        vbox(
            self.grid,
            hbox(self.add, None, self.progress, QLabel("until"), self.until, self.go, self.export),
            hbox(QLabel("Compare"), first, QLabel("and"), second, None),
            self.table,
            (self.plots, 1),
            self.status,
            on=self,
        )
        self._connect()

    def _connect(self) -> None:
        context, command = self.context, self.context.commands["scenarios"]
        context.commands.bind(scenarios=lambda: context.pages.toggle(self, command))
        context.pages.shown.connect(lambda: command.setChecked(context.pages.current is self))
        playback = context.playback
        for signal in (
            context.pages.shown,
            playback.replaced,
            playback.retuned,
            self.draft.changed,
        ):
            signal.connect(self.refresh)
        context.theme_changed.connect(self._set_theme)
        for cover in self.covers:
            context.concealment_changed.connect(cover.set_concealed)
        self.grid.edited.connect(self.commit)
        self.grid.removed.connect(self._remove)
        self.add.clicked.connect(self._add)
        self.go.clicked.connect(lambda: self.cancel() if self._running else self.run())
        self.until.returnPressed.connect(self.run)
        self.export.clicked.connect(
            lambda: context.ask_to_save("scenarios.html", _KINDS, self.save)
        )
        self.table.itemActivated.connect(lambda item: self._watch(item.text(0)))
        for chooser in self.metrics:
            chooser.chosen.connect(self._choose)

    def _set_theme(self, theme: Theme) -> None:
        self.plots.theme = theme

    @property
    def model(self) -> Model:
        return self.context.playback.own_model()

    @property
    def scenarios(self) -> Mapping[str, Settings]:
        """Those of the draft, which may be newer than the running model."""
        return (self.draft.model or self.context.playback.model).scenarios

    @property
    def results(self) -> ScenarioResults | None:
        return self.runner.results if self.runner else None

    @property
    def _running(self) -> bool:
        return self.runner is not None and not self.runner.done

    def _question(self) -> object:
        """All that the results depend on, but for the length of the runs."""
        model = self.model
        document = {key: value for key, value in model.document.items() if key != "scenarios"}
        return document, dict(model.settings), list(self.scenarios.items())

    def refresh(self) -> None:
        if self.context.playback.model.origin is not self._origin:
            self._origin, self._chosen = self.context.playback.model.origin, False
            self._timer.stop()
            if self.runner is not None:
                self.runner.close()
            self.runner = None
        if self.context.pages.current is not self:
            return
        model = self.model
        self.grid.show_scenarios(model, self.scenarios or _FIRST)
        self.until.setPlaceholderText(end_placeholder(model))
        for widget in (self.grid, self.go, self.until):
            widget.setEnabled(bool(model.parameters))
        self.add.setEnabled(bool(model.parameters) and len(self.scenarios) < MOST_SCENARIOS)
        self._offer_metrics()
        self._show_results()

    def _offer_metrics(self) -> None:
        if not self._chosen:
            varied = [name for settings in self.scenarios.values() for name in settings]
            names = default_metrics(self.model, varied or self.model.parameters)
            for chooser, name in zip(self.metrics, [*names, "", ""], strict=False):
                chooser.offer(self.model, name)

    def _choose(self) -> None:
        self._chosen = True
        self._show_results()

    def chosen_metrics(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (each.choice for each in self.metrics))))

    def commit(self) -> bool:
        """Puts what is typed into the model, and says whether it could."""
        if self.context.pages.current is not self:
            return True
        try:
            if (typed := self.grid.typed()) != (self.scenarios or _FIRST):
                self._write(typed)
        except ModelError as error:
            self.refresh()  # so that this one box holds back no later edit
            warn = partial(
                self.context.banner.warn, f"{error.cause.rstrip('.')}. It is put back as it was."
            )
            warn()
            QTimer.singleShot(0, self, warn)  # again, for a save would speak over it
            return False
        return True

    def _write(self, scenarios: Mapping[str, Settings]) -> None:
        """Writes them into the draft, or raises `ModelError` if their values do not suit it."""
        for name, settings in scenarios.items():
            try:
                if settings not in self.scenarios.values():
                    self.model.pinned(settings)
            except ModelError as error:
                raise ModelError(f"In “{name}”, {dotted(error.key)}: {error.cause}") from None
        self.context.banner.hide()
        self.draft.edit(lambda text: with_scenarios(text, scenarios))

    def _add(self) -> None:
        if self.commit():
            known = self.scenarios or _FIRST
            names = (f"Scenario {number}" for number in count(len(known) + 1))
            with self.context.banner.catching_errors():
                self._write({**known, next(name for name in names if name not in known): {}})
            self.grid.rows[-1][0].setFocus()
            self.grid.rows[-1][0].selectAll()

    def _remove(self, index: int) -> None:
        pairs = enumerate((self.scenarios or _FIRST).items())
        with self.context.banner.catching_errors():
            self._write(dict(pair for at, pair in pairs if at != index))

    def run(self) -> None:
        """Starts the runs. Bad input leaves the last results as they are."""
        if self.commit():
            with self.context.banner.catching_errors():
                self._start(self.until.text().strip() or None)

    def _start(self, until: str | None) -> ScenarioRunner:
        if not any(self.scenarios.values()):
            raise ModelError("Type a value that differs, in at least one scenario.")
        runner = ScenarioRunner(self.model.with_plan(until=until), self.scenarios, settle=not until)
        self.cancel()
        self.runner, self._asked = runner, self._question()
        self._timer.start()
        self._show_results()
        return runner

    def cancel(self) -> None:
        self._timer.stop()
        if self.runner is not None and self._running:
            self.runner.close()
            self._show_results()

    def _collect(self) -> None:
        if self.runner is not None and self.runner.collect():
            self._show_results()
        if not self._running:
            self._timer.stop()

    def _show_results(self) -> None:
        results, metrics = self.results, self.chosen_metrics()
        self.go.setText("Cancel" if self._running else "Run")
        self.progress.show_batch(self.runner.batch if self.runner else None)
        self.export.setEnabled(bool(results and results.comparisons))
        self.table.setVisible(results is not None)
        self.plots.results, self.plots.metrics = results, metrics
        idle = _HINT if self.context.playback.model.parameters else _NO_PARAMETERS
        self.plots.hint = "Running…" if self._running else idle
        self.plots.update()
        self.status.setText(self._status(results) if results else "")
        if results is not None:
            self._fill_table(results, metrics)

    def _status(self, results: ScenarioResults) -> str:
        if self.runner is not None and self._running:
            return f"Not settled yet, so running again {planned_end(self.runner.batch.model)}…"
        stale = ["Run again for the new settings."] * (self._asked != self._question())
        notes = [] if self.context.concealed else results.notes[:2]
        return " ".join([*stale, results.method, *notes])[:600]

    def _fill_table(self, results: ScenarioResults, metrics: list[str]) -> None:
        headings, rows = ["Scenario"], [[name] for name in results.cases]
        for name in metrics:
            unit, outcomes = results.outcomes(name)
            headings += [
                unit.heading(metric_title(results.model, name)),
                difference_heading(unit),
                "",
            ]
            for row, outcome in zip(rows, outcomes, strict=True):
                row += [*outcome.texts(unit.bare), outcome.verdict.removeprefix("unstable")]
        self.table.show_table(headings, rows)
        height = self.table.sizeHintForRow(0) * min(len(rows), 6)
        self.table.setFixedHeight(self.table.header().sizeHint().height() + height + 14)

    def _watch(self, name: str) -> None:
        if self.results is not None:
            with self.context.banner.catching_errors():
                model = self.model.pinned(self.results.cases[name].settings)
                self.context.pages.show_canvas()
                self.context.playback.try_out(model)
                self.context.playback.set_mode(Mode.PLAY)

    def for_the_report(self) -> tuple[ScenarioResults, list[str]] | None:
        """Results that are up to date, running the scenarios now if need be; None if cancelled."""
        self.refresh()
        self._offer_metrics()
        runner = self.runner
        if runner is None or self._asked != self._question():
            runner = self._start(self.until.text().strip() or None)
        self._timer.stop()
        dialog = QProgressDialog("Running the scenarios…", "Cancel", 0, 0, self.context.window)
        dialog.setWindowModality(Qt.WindowModality.WindowModal)
        dialog.setVisible(not runner.done)

        def carry_on(_: object) -> bool:
            QApplication.processEvents()
            return not dialog.wasCanceled()

        finished = runner.wait(carry_on)
        dialog.reset()
        dialog.deleteLater()
        self._show_results()
        return (runner.results, self.chosen_metrics()) if finished and runner.results else None

    def save(self, path: Path) -> None:
        assert self.results is not None
        if path.suffix.lower() in DRAWN:
            draw_scenarios(path, self.results, self.chosen_metrics())
        elif path.suffix.lower() in (".csv", ".json"):
            self.results.export(path)
        else:
            raise ModelError(
                "the name must end in .html, .csv, .json, .png, .svg or .pdf", file=str(path)
            )
