"""What `qviz render` draws: a fresh canvas or window, on a run that has reached its moment."""

from __future__ import annotations

from pathlib import Path

from qviz.gui.canvas.view import Canvas
from qviz.gui.export.film_plan import FilmPlan
from qviz.gui.export.film_renderer import FilmRenderer, Progress
from qviz.gui.playback.follower import Follower
from qviz.gui.shell.application import application, dispose
from qviz.gui.shell.window import off_screen_window
from qviz.gui.theme import THEMES
from qviz.model.model import Model
from qviz.simulation.simulated_run import SimulatedRun
from qviz.simulation.simulation import Simulation


def render(
    model: Model, simulation: Simulation, path: Path, plan: FilmPlan, theme: str, progress: Progress
) -> bool:
    """Writes a picture or a film, and says whether it finished."""
    application()
    playback = Follower(model, run=SimulatedRun(simulation))
    playback.film_time = 0.0
    if plan.whole_window:
        window, renderer = off_screen_window(plan, playback, THEMES[theme])
        window.docks.reset()
    else:
        renderer = FilmRenderer(plan, playback, Canvas(playback, THEMES[theme]))
    try:
        return renderer.save(path, progress)
    finally:
        dispose(renderer.widget)
