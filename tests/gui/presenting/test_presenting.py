"""The full screen, and the way back from it."""

import pytest
from PySide6.QtCore import Qt

from qviz.gui.theme import DARK, LIGHT
from qviz.simulation.run import Goal


def layout(window):
    docks = window.docks.docks.values()
    return window.size(), [
        (dock.isVisible(), dock.isVisible() and dock.geometry()) for dock in docks
    ]


@pytest.mark.parametrize("way_out", [Qt.Key.Key_F11, Qt.Key.Key_Escape])
def test_presenting_shows_one_bold_plot_and_restores_the_layout(show, qtbot, way_out):
    ui = show()
    window, plots = ui.window, ui.readouts.plots
    window.docks.docks["Parameters"].hide()
    window.resizeDocks([window.docks.docks["Plots"]], [444], Qt.Orientation.Horizontal)
    ui.playback.seek(Goal(500))
    ui.settle()
    before, thin = layout(window), ui.pixels(plots.charts[0], LIGHT.accent)
    ui.press(Qt.Key.Key_F11)
    qtbot.wait(50)
    assert window.isFullScreen()
    assert not any(dock.isVisible() for dock in window.docks.docks.values())
    assert [chart.isVisible() for chart in plots.every] == [True, False, False, False, False]
    assert plots.charts[0].readout.font().pixelSize() > LIGHT.text_size
    assert ui.pixels(plots.charts[0], LIGHT.accent) > thin
    first = plots.charts[0].heading.choice
    ui.press(Qt.Key.Key_P)
    assert (first, plots.charts[0].heading.choice) == ("in_system", "sojourn")
    ui.press(way_out)
    ui.wait(lambda: layout(window) == before)
    assert window.context.theme is LIGHT
    assert all(chart.isVisible() for chart in plots.charts)


def test_arrows_step_and_the_theme_stays_large(show):
    ui = show()
    ui.press(Qt.Key.Key_F11)
    for key in (Qt.Key.Key_Right,) * 3 + (Qt.Key.Key_Left,):
        ui.press(key)
    assert ui.simulation.event_count == 2
    ui.press(Qt.Key.Key_D, Qt.KeyboardModifier.ControlModifier)
    assert ui.pixels(ui.canvas, DARK.surface) > 10_000
    assert ui.window.context.theme.text_size > DARK.text_size
    ui.press(Qt.Key.Key_Escape)
    assert ui.window.context.theme is DARK


def test_closing_while_presenting_stores_the_layout_from_before(show):
    ui = show()
    before = ui.window.saveState(), ui.window.saveGeometry()
    ui.press(Qt.Key.Key_F11)
    ui.window.close()
    assert (
        ui.window.context.settings.value("layout"),
        ui.window.context.settings.value("geometry"),
    ) == before
