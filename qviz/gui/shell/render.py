"""What `qviz render` draws: a fresh canvas or window, on a run that has reached its moment."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QSettings

from qviz.gui.canvas.view import Canvas
from qviz.gui.export.film_plan import FilmPlan
from qviz.gui.export.film_renderer import FilmRenderer, Progress
from qviz.gui.playback.follower import Follower
from qviz.gui.shell.application import application, dispose
from qviz.gui.shell.window import MainWindow
from qviz.gui.theme import THEMES
from qviz.model.model import Model
from qviz.simulation.simulated_run import SimulatedRun
from qviz.simulation.simulation import Simulation


def render(
    model: Model, simulation: Simulation, path: Path, plan: FilmPlan, theme: str, progress: Progress
) -> bool:
    """Says whether it finished."""
    application()
    playback = Follower(model)
    playback.film_time = 0.0
    playback.load(model, SimulatedRun(simulation))
    if plan.whole_window:
        settings = QSettings("", QSettings.Format.IniFormat)
        window = MainWindow(model, THEMES[theme], settings, playback)
        window.toolbar.show_speed(plan.speed)
        studio = FilmRenderer(plan, playback, window.canvas, window.readouts)
        window.docks.reset()
    else:
        studio = FilmRenderer(plan, playback, Canvas(playback, THEMES[theme]))
    try:
        return studio.save(path, progress)
    finally:
        dispose(studio.widget)
