"""The commands that play, rewind and retune the run."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject

from qviz.gui.context.context import WindowContext
from qviz.gui.debugger.debugger import Debugger
from qviz.gui.dialogs import ask_text
from qviz.gui.panels.parameters import ParameterPanel
from qviz.gui.playback.transport import RUNNING, Mode
from qviz.gui.sweeps.solver import SolveDialog
from qviz.model.errors import ModelError, dotted
from qviz.simulation.run import Capability, Goal

_NEED_A_MODEL_FILE = (
    *("save", "save_as", "moment", "paths", "edit"),
    *("reload", "seed", "sweep", "scenarios", "solve", "pair", "reset", "lecture"),
)


class RunCommands(QObject):
    """Passes the Run menu and the sliders on to the playback, and shows its state in them."""

    def __init__(self, context: WindowContext, sliders: ParameterPanel, debugger: Debugger) -> None:
        super().__init__(context)
        self.context, self.sliders, self.debugger = context, sliders, debugger
        self.playback = playback = context.playback
        context.commands.bind(
            seed=self._ask_for_seed,
            solve=self._solve,
            reset=self._reset,
            back=lambda: self._go(playback.back),
            step=lambda: self._go(playback.step),
            **{m.value: partial(self._go, partial(playback.toggle, m)) for m in RUNNING},
            converge=lambda: self._go(playback.speed_up),
            stop=context.pause,
            until=self._ask_to_run_until,
            start=lambda: self._go(lambda: playback.seek(Goal(last=0))),
            end=lambda: self._go(lambda: playback.seek(playback.run.furthest)),
            breakpoints=debugger.show_dialog,
            find=lambda: self._go(debugger.find_last),
        )
        sliders.asked.connect(self.set_parameter)
        playback.retuned.connect(self._show_parameters)
        for signal in (playback.advanced, context.theme_changed):
            signal.connect(self._show_schedules)
        playback.mode_changed.connect(self._show_mode)
        playback.advanced.connect(self._enable_back)
        playback.ended.connect(context.banner.tell)
        playback.failed.connect(context.banner.warn)

    def show_new_run(self) -> None:
        """Offers the controls that the new run can use, and shows its state in them."""
        model, capabilities = self.playback.model, self.playback.run.capabilities
        self.sliders.setEnabled(Capability.SLIDERS in capabilities)
        for name in _NEED_A_MODEL_FILE:
            self.context.commands[name].setVisible(Capability.EDITING in capabilities)
        self.context.commands["solve"].setEnabled(bool(model.parameters))
        self._show_parameters()
        self._show_mode()
        self._enable_back()
        if cautions := model.cautions() + self.debugger.dialog.start_afresh():
            self.context.banner.tell(" ".join(cautions))

    def _solve(self) -> None:
        dialog = SolveDialog(self.playback.tuned_model(), self.context.window)
        dialog.applied.connect(self.set_parameter)
        dialog.open()

    def _ask_for_seed(self) -> None:
        present = str(self.playback.model.run.seed)
        if seed := ask_text(self.context.window, "Seed", "A whole number:", present):
            with self.context.banner.catching_errors():
                whole = int(seed) if seed.isdecimal() and len(seed) < 30 else seed
                self.playback.load(self.playback.tuned_model().with_run(seed=whole))

    def _ask_to_run_until(self) -> None:
        if time := ask_text(self.context.window, "Run until", "A time, such as 500 s or 2 h:"):
            with self.context.banner.catching_errors():
                self.playback.set_mode(Mode.EXPRESS, until=time)

    def _reset(self) -> None:
        with self.context.banner.catching_errors():
            self.playback.load(self.playback.tuned_model())

    def _go(self, move: Callable[[], None]) -> None:
        self.context.pages.show_canvas()
        with self.context.banner.catching_errors():
            move()

    def set_parameter(self, name: str, value: object) -> None:
        self.context.banner.hide()
        try:
            self.playback.change({name: value})
        except ModelError as error:  # the fault is in what was typed, not in the file
            cause = error.cause_without_settings or error.cause
            self.context.banner.warn(f"{name} cannot be {value}. {dotted(error.key)}: {cause}")
        self._show_parameters()

    def _show_parameters(self) -> None:
        self.sliders.show_model(self.playback.run.model)
        self._show_schedules()

    def _show_mode(self) -> None:
        self.context.commands.show_mode(self.playback.mode)

    def _enable_back(self) -> None:
        self.context.commands["back"].setEnabled(self.playback.run.event_count > 0)

    def _show_schedules(self, *_: object) -> None:
        run = self.context.playback.run
        self.sliders.show_time(run.model, run.now, self.context.theme)
