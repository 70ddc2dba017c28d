"""Two models side by side."""

import re

import pytest
from PySide6.QtCore import Qt

import qviz
from qviz.gui.playback.transport import Mode
from qviz.gui.presenting.pair_table import SHADES
from qviz.gui.theme import LIGHT
from tests.gui.labels import faults_in, words_in

CTRL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def beside(show, qtbot):
    def beside(model="mm1", other=None):
        ui = show(model)
        ui.press(Qt.Key.Key_Y, CTRL)
        window = ui.window.pair
        qtbot.waitUntil(window.isActiveWindow)
        if other:
            window.open_beside(other)
        ui.canvas = window.canvases[0]  # where the keys go
        ui.press(Qt.Key.Key_R, CTRL)
        return ui, window

    return beside


def state(window):
    return [(side.run.now, side.run.simulation.fingerprint) for side in window.lockstep.sides]


def test_back_undoes_each_step_on_both_sides(beside):
    ui, window = beside()
    seen = []
    for _ in range(25):
        seen.append(state(window))
        ui.press(Qt.Key.Key_PageDown)
        (left, _), (right, _) = state(window)
        assert left == right > seen[-1][0][0]
        assert any(canvas.captions.sentence(canvas.scene).text for canvas in window.canvases)
    for earlier in reversed(seen):
        ui.press(Qt.Key.Key_PageUp)
        assert state(window) == earlier


@pytest.mark.parametrize("key", [Qt.Key.Key_F5, Qt.Key.Key_F6, Qt.Key.Key_F7])
def test_every_mode_keeps_one_clock_and_each_model_its_own_run(beside, key):
    ui, window = beside()
    ui.press(Qt.Key.Key_2, CTRL)
    ui.press(Qt.Key.Key_F8)
    ui.press(key)
    for _ in range(14):
        window.lockstep.frame(0.5)
        left, right = (side.run.now for side in window.lockstep.sides)
        assert left == right > 0
    ui.press(Qt.Key.Key_F8)
    for side, name in zip(window.lockstep.sides, ("fifo", "ps"), strict=True):
        alone = qviz.Simulation(qviz.load(name))
        alone.run(until=side.run.now)
        assert alone.fingerprint == side.run.simulation.fingerprint


def test_figures_and_plot_show_both_sides_against_theory(beside):
    ui, window = beside()
    for side in window.lockstep.sides:
        side.run_to(20_000)
    window.refresh()
    fast, slow = dict(window.table.rows)["Time in system, T"]
    assert (fast.prediction.value, slow.prediction.value) == pytest.approx((1 / 0.6, 1 / 0.51))
    assert fast.estimate.value < slow.estimate.value
    assert "disagrees" not in (fast.verdict, slow.verdict)
    for shade in SHADES:
        assert ui.pixels(window.chart, LIGHT.series[shade]) > 500
    assert ui.pixels(window.table, LIGHT.theory) > 100
    ui.press(Qt.Key.Key_P)
    assert window.chart.heading.choice == "Wait, W"
    ui.press(Qt.Key.Key_F11)
    assert window.isFullScreen()
    assert not ui.window.isFullScreen()
    ui.press(Qt.Key.Key_Escape)
    assert not window.isFullScreen()
    assert window.toolbar.isVisible()


def test_a_deadlock_stops_both_sides_at_its_instant(beside, tmp_path):
    text = qviz.load("gridlock").origin.text.replace("value = 2,", "value = 3,")
    (tmp_path / "stuck.toml").write_text(text)
    ui, window = beside("mm1", str(tmp_path / "stuck.toml"))
    assert "not matched" in window.account.text()
    ui.press(Qt.Key.Key_F7)
    ui.wait(lambda: window.lockstep.mode is Mode.PAUSED)
    assert "on the right stopped" in window.banner.label.text()
    (left, _), (right, _) = state(window)
    assert left == right
    ui.press(Qt.Key.Key_Left)
    assert window.lockstep.sides[1].run.fault is None
    assert window.lockstep.now < left


def test_runs_that_are_spent_stop_at_their_last_event(beside):
    ui, window = beside("by-hand", "by-hand")
    ui.press(Qt.Key.Key_F7)
    ui.wait(lambda: window.lockstep.mode is Mode.PAUSED)
    alone = qviz.Simulation(qviz.load("by-hand"))
    alone.run()
    assert state(window) == [(alone.now, alone.fingerprint)] * 2


def test_a_bad_file_leaves_the_pair_as_it_was(beside, tmp_path):
    ui, window = beside()
    ui.press(Qt.Key.Key_F4)
    before = state(window)
    (tmp_path / "bad.toml").write_text("nodes = 3")
    window.open_beside(str(tmp_path / "bad.toml"))
    assert window.banner.isVisible()
    assert "bad.toml" in window.banner.label.text()
    assert state(window) == before


def test_one_slider_sets_both_sides_which_share_their_scales(beside):
    ui, window = beside()
    ui.press(Qt.Key.Key_Right)
    ui.type_into(window.sliders.controls["lambda"].box, "1")
    assert [side.run.model.parameters["lambda"].value for side in window.lockstep.sides] == [1, 1]
    assert window.pairing.same_arrivals
    left, right = (canvas.scene.scales for canvas in window.canvases)
    assert (left.shared, left.long_wait) == (right.shared, right.long_wait)


def test_the_full_screen_names_the_curves_and_gives_their_difference_in_large_type(
    beside, monkeypatch
):
    ui, window = beside()
    monkeypatch.setattr(window, "isFullScreen", lambda: True)
    window.set_theme(LIGHT)
    for part in (window.menuBar(), window.toolbar):
        part.hide()
    ui.press(Qt.Key.Key_F7)
    ui.wait(lambda: window.lockstep.now == 200_000)
    window.refresh()
    ui.qtbot.wait(50)
    assert re.fullmatch(
        r"Two slow servers minus One fast server: \+0\.2\d+ ± 0\.00\d+ s \(paired, 95 %\)\.",
        window.chart.note.text(),
    )
    assert "One fast server Two slow servers" in words_in(window.chart.view)
    assert [fault for fault in faults_in(window.centralWidget(), 16) if "✕" not in fault] == []
