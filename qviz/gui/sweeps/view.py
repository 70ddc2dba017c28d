"""The Sweep view: points with error bars fill in over the theory curve."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from PySide6.QtWidgets import QPushButton

from qviz.experiments.batches import Batch, BatchCase, missing_lines
from qviz.experiments.exports import DRAWN, TABLE_SUFFIXES
from qviz.experiments.metric_choice import split_metric
from qviz.experiments.sweeps import Sweep, start_sweep
from qviz.gui.context.context import WindowContext
from qviz.gui.dialogs import RESULTS
from qviz.gui.export.report import draw_sweep
from qviz.gui.layouts import Surface, hbox, vbox
from qviz.gui.lessons.cover import Cover
from qviz.gui.playback.transport import Mode
from qviz.gui.plots.figure import Plot
from qviz.gui.sweeps.controls import RunProgress
from qviz.gui.sweeps.form import Answers, SweepForm
from qviz.gui.sweeps.plot_sheet import PlotSheet
from qviz.gui.sweeps.plots import SweepPlots
from qviz.gui.theme import Theme
from qviz.gui.widgets import ElidedLabel, timer
from qviz.model.errors import ModelError
from qviz.model.model import Model, describe_settings
from qviz.model.values.display import counted
from qviz.simulation.results.wording import row_text

_MOST_SET_ASIDE = 8


def _brief(line: str) -> str:
    """Shortens a long list of points to the first few and the last."""
    head, colon, cause = line.partition(": ")
    points = head.split("; ")
    if len(points) < 6:
        return line
    return f"{'; '.join(points[:3])}; and {len(points) - 3} more, up to {points[-1]}{colon}{cause}"


def _identity(model: Model) -> tuple[str, str]:
    """A key that is the same when a file is opened again, unless it has been edited."""
    return model.name, model.origin.text


class SweepView(Surface):
    """The page that runs a sweep of the window's model, and plots it."""

    def __init__(self, context: WindowContext) -> None:
        super().__init__()
        self.context = context
        self.model: Model | None = None
        self.batch: Batch | None = None
        self.plots: SweepPlots | None = None
        self._drawing = False
        self._set_aside: dict[tuple[str, str], tuple[SweepPlots, Answers]] = {}
        self.form = SweepForm(self)
        self.go, self.export = QPushButton("Run"), QPushButton("Export…")
        self.progress, self.status = RunProgress(), ElidedLabel(muted=True)
        self.sheet = PlotSheet(context.theme)
        self.cover = Cover(self.sheet, context.commands["reveal"].trigger)
        self._timer = timer(self, self._collect, 40, once=False)
        # Above the form, the banner would move the controls from under the pointer.
        context.pages.add(self, hides=("Plots", "Details"), banner_below=True)
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        runs, plots = self.form.lines()
        below = hbox(*plots, None, self.progress, self.export)
        vbox(hbox(*runs, self.go), below, (self.sheet, 1), self.status, on=self)

    def _connect(self) -> None:
        context = self.context
        context.commands.bind(sweep=lambda: context.pages.toggle(self, context.commands["sweep"]))
        context.pages.shown.connect(self._check_command)
        context.pages.shown.connect(self._follow_run)
        context.playback.replaced.connect(self._follow_run)
        context.playback.retuned.connect(self._follow_run)
        context.theme_changed.connect(self._set_theme)
        context.concealment_changed.connect(self.cover.set_concealed)
        self.go.clicked.connect(self._run_or_cancel)
        self.export.clicked.connect(lambda: context.ask_to_save("sweep.csv", RESULTS, self.save))
        self.sheet.picked.connect(self._pick)
        self.sheet.pointed.connect(self._show_status)
        self.form.entered.connect(self.run)
        self.form.plots_chosen.connect(self._redraw)

    def _check_command(self) -> None:
        self.context.commands["sweep"].setChecked(self.context.pages.current is self)

    def _set_theme(self, theme: Theme) -> None:
        self.sheet.theme = theme

    def _follow_run(self) -> None:
        if self.context.pages.current is self:
            self.show_model(self.context.playback.tuned_model())

    def show_model(self, model: Model) -> None:
        """Shows a model's sweep. That of another is stopped, and kept until it is shown again."""
        before, self.model = self.model, model
        if before is not None and before.origin is model.origin:
            self.form.model = model
            self._show_status()
            return
        if before is not None and self.plots is not None:
            self._put_aside(before, self.plots)
        self._drop()
        self.plots, answers = self._set_aside.pop(_identity(model), (None, None))
        self.form.offer(model, answers)
        self.go.setEnabled(bool(model.parameters))
        self._show_new_plots()

    def _put_aside(self, model: Model, plots: SweepPlots) -> None:
        if self.batch is not None and self._running:
            self.batch.close()
            self.context.banner.tell(
                f"The sweep of {model.name} is stopped. Open it again to see its points."
            )
        self._set_aside[_identity(model)] = (plots, self.form.answers())
        for oldest in list(self._set_aside)[:-_MOST_SET_ASIDE]:
            del self._set_aside[oldest]

    def _drop(self) -> None:
        self._timer.stop()
        if self.batch is not None:
            self.batch.close()
        self.batch = self.plots = self.sheet.current = None

    @property
    def _running(self) -> bool:
        return self.batch is not None and not self.batch.done

    def _run_or_cancel(self) -> None:
        self.cancel() if self._running else self.run()

    def run(self) -> None:
        """Starts the sweep that the form asks for. Bad input leaves the last one as it is."""
        form = self.form
        try:
            sweep, batch = start_sweep(
                form.planned(), form.vary(), form.replications.value(), settle=form.settles
            )
        except ModelError as error:
            self.context.banner.warn(str(error))
            return
        self._drop()
        self.context.banner.tell(" ".join(sweep.model.override_notes()))
        self.batch, self.plots = batch, SweepPlots(sweep)
        self._show_new_plots()

    @property
    def _theory(self) -> Iterator[None]:
        return self.plots.theory_to_come if self.plots else iter(())

    def _show_new_plots(self) -> None:
        if self.plots is not None:  # the timer draws their theory curves
            self._drawing = True
            self._timer.start()
        self._show_progress()

    def cancel(self) -> None:
        """Stops the runs. The theory curves go on being drawn."""
        if self._running:
            self._finish()

    def _collect(self) -> None:
        changed, deadline = bool(self.batch and self.batch.collect()), perf_counter() + 0.02
        working = next((True for _ in self._theory if perf_counter() > deadline), False)
        if changed and not self._running:
            self._finish()
        elif changed or working or self._drawing:
            self._show_progress()
        self._drawing = working
        if not (working or self._running):
            self._timer.stop()

    def _finish(self) -> None:
        assert self.batch is not None
        assert self.sweep is not None
        self.batch.close()
        self._show_progress()
        missing = [f"Missing: {_brief(line)}." for line in missing_lines(self.sweep.cases)]
        if notes := [*missing, *map(_brief, self.sweep.notes)]:
            if len(notes) > 3:
                notes[3:] = [f"(The lab report has {counted(len(notes) - 3, 'more note')}.)"]
            self.context.banner.tell(" ".join(notes))

    @property
    def sweep(self) -> Sweep | None:
        return self.plots.sweep if self.plots else None

    def _show_progress(self) -> None:
        self.go.setText("Cancel" if self._running else "Run")
        self.progress.show_batch(self.batch)
        self.export.setEnabled(bool(self.sweep and any(case.results for case in self.sweep.cases)))
        self._redraw()

    def _show_status(self) -> None:
        sweep, case = self.sweep, self.sheet.current
        if sweep is None:
            self.status.setText("")
        elif isinstance(case, BatchCase) and case.results and not self.context.concealed:
            metrics = (split_metric(sweep.model, name) for name in self._chosen_metrics())
            nodes = case.results.nodes
            values = [row_text(nodes[p].rows[m]).simulated for p, m in metrics if p in nodes]
            self.status.setText(f"{describe_settings(case.settings)}: {' and '.join(values)}")
        else:
            done = sum(case.results is not None for case in sweep.cases)
            advice = "Click one to open it." if done else ""
            if self._stale(sweep):
                advice = "Run again for the new settings."
            points = f"{done} of {counted(len(sweep.cases), 'point')}. {advice}".strip()
            self.status.setText(f"{points} {sweep.method}" if done else points, points)

    def _stale(self, sweep: Sweep) -> bool:
        """Whether the seed, or a parameter that the sweep holds fixed, has changed since."""
        assert self.model is not None
        then, now = sweep.model, self.model
        fixed = {*then.settings, *now.settings} - {*sweep.vary}
        return then.run.seed != now.run.seed or any(
            then.parameters[name].value != now.parameters[name].value for name in fixed
        )

    def _chosen_metrics(self) -> list[str]:
        return list(dict(self.form.plots()))

    def _redraw(self) -> None:
        plots = self.plots
        self.sheet.plots = [plots.plot(*each) for each in self.form.plots()] if plots else []
        self.sheet.hint = (
            "Choose what to vary, and press Run."
            if self.model and self.model.parameters
            else "This model has no parameters to vary."
        )
        self.sheet.update()
        self._show_status()

    def _pick(self, case: BatchCase) -> None:
        assert self.sweep is not None
        model = self.sweep.model.with_settings(case.settings)
        self.context.pages.show_canvas()
        self.context.playback.load(model)
        self.context.playback.set_mode(Mode.PLAY)

    def _finish_drawing(self) -> None:
        if self._drawing:
            deque(self._theory, maxlen=0)
            self._redraw()

    def for_the_report(self) -> tuple[Sweep, list[str], list[Plot]] | None:
        """The last sweep, with its metrics and plots, if it is of the model as it now stands."""
        self.show_model(self.context.playback.tuned_model())
        if self.sweep is None or not self.sweep.finished or self._stale(self.sweep):
            return None
        self._finish_drawing()
        return self.sweep, self._chosen_metrics(), self.sheet.plots

    def save(self, path: Path) -> None:
        assert self.sweep is not None
        suffix = path.suffix.lower()
        self._finish_drawing()
        if suffix in DRAWN:
            draw_sweep(path, self.sweep, self._chosen_metrics(), self.sheet.plots)
        elif suffix in TABLE_SUFFIXES:
            self.sweep.export(path)
        else:
            raise ModelError(
                "the name must end in .csv, .json, .sca, .html, .png, .svg or .pdf", file=str(path)
            )
