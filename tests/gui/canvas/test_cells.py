import math

import numpy as np
from PySide6.QtCore import Qt

from qviz.gui.export.saving import export_by_replay
from qviz.gui.playback.transport import Mode
from qviz.gui.theme import LIGHT
from qviz.model.movement.reading import read_movement
from qviz.simulation.writers.paths import writing_paths
from tests.gui.driving import inspected


def play(ui, seconds):
    ui.playback.mode = Mode.PLAY
    for _ in range(round(seconds * 10)):
        ui.playback.frame(0.1)
    ui.click("stop")
    ui.playback.set_mode(Mode.PAUSED)
    ui.settle()


def test_motion_is_smooth_between_updates(show):
    ui = show("gauss-markov", {"users": 1, "alpha": 1})
    fleet, places = ui.world.nodes["field"].movement.fleet, []
    ui.playback.mode = Mode.PLAY
    for _ in range(40):
        ui.playback.frame(1 / 60)
        places.append(fleet.position(0, ui.simulation.now))
    steps = list(map(math.dist, places, places[1:]))
    assert steps[0] > 0
    assert np.allclose(steps, steps[0])


def test_the_scene_and_its_plots(show):
    ui = show("handoff")
    play(ui, 20)
    plots = ui.readouts.plots
    shown = [chart for chart in plots.every if chart.isVisible()]
    assert [chart.heading.choice for chart in shown] == [
        "crossing_rate",
        "blocking",
        "speeds",
        "memory",
    ]
    assert all(ui.pixels(chart.view, LIGHT.theory) > 50 for chart in shown)
    assert plots.memory.marks.getData()[1][2] == 0.85**2
    for shade in (LIGHT.accent, LIGHT.ink, LIGHT.bad, LIGHT.good):
        assert ui.pixels(ui.canvas, shade) > 30


def test_clicking_a_mobile_or_a_cell_inspects_it(show):
    ui = show("engset")
    ui.qtbot.mouseClick(ui.canvas.button, Qt.MouseButton.LeftButton)  # to see all the cells
    play(ui, 3)
    figure, fleet = ui.canvas.scene.figures["city"], ui.world.nodes["city"].movement.fleet
    points = figure.view.drawn(fleet.positions(fleet.slots(), 0))
    loneliest = np.sort(np.hypot(*(points[:, None] - points).T))[:, 1].argmax()
    ui.qtbot.mouseClick(
        ui.canvas, Qt.MouseButton.LeftButton, pos=ui.on_screen("city", points[loneliest])
    )
    assert ui.readouts.tabs.currentWidget() is ui.readouts.inspector_page
    assert inspected(ui)["Mobile"] == str(loneliest + 1)
    clearest = np.hypot(*(points[:, None] - figure.view.centres).T).min(axis=1).argmax()
    ui.qtbot.mouseClick(
        ui.canvas,
        Qt.MouseButton.LeftButton,
        pos=ui.on_screen("city", figure.view.centres[clearest]),
    )
    assert ui.readouts.selected == f"city.{clearest + 1}"
    assert inspected(ui)["Mobiles here"] == "9"


def test_exported_paths_follow_the_sliders(show, tmp_path):
    ui = show("gauss-markov", {"users": 3})
    play(ui, 1)
    ui.playback.change({"speed": 0, "alpha": 0})
    play(ui, 2)
    assert export_by_replay(
        ui.window, ui.playback, lambda run: writing_paths(run, tmp_path / "paths.csv")
    )
    paths = read_movement(tmp_path / "paths.csv", None)
    assert (len(paths.names), paths.times.max()) == (3, ui.simulation.now)
    assert np.ptp(paths.positions[-4:], axis=0).max() == 0
