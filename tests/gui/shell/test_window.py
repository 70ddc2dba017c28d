import math
import os
import shutil

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QTextDocument, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLineEdit,
    QMenuBar,
    QTabBar,
    QToolBar,
)

import qviz
from qviz.gui.playback.transport import Mode
from qviz.gui.shell.application import chosen_theme
from qviz.gui.theme import DARK, LIGHT
from tests.gui.driving import answer_dialog
from tests.helpers import ROOT, listed, run_python
from tests.theory.random_models import random_model

Key, LEFT = Qt.Key, Qt.MouseButton.LeftButton
CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


def test_a_step_shows_one_event(show):
    ui = show("by-hand")
    ui.readouts.tabs.setCurrentWidget(ui.readouts.events)
    empty = ui.pixels(ui.canvas, LIGHT.accent)
    ui.click("step")
    ui.press(Key.Key_F4)
    ui.press(Key.Key_Right)
    ui.settle()
    assert ui.sentence == "Job 3 arrives at queue, finds 2 ahead and waits."
    assert ui.window.toolbar.count.text() == "event 3"
    first = ui.readouts.events.table.topLevelItem(0)
    assert (first.text(1), first.text(3)) == ("5.000 s", "Job 1 finishes at queue.")
    assert len(ui.canvas.sprites.by_job) == 3
    assert ui.pixels(ui.canvas, LIGHT.accent) > empty + 3 * 60  # their outlines
    ui.click("reset")
    assert ui.pixels(ui.canvas, LIGHT.accent) == empty


def test_packets_glide_and_settle_on_the_true_state(show):
    ui = show("by-hand")
    ui.click("step")
    sprites, seats = ui.canvas.sprites, ui.canvas._job_positions()
    path = [sprites.by_job[1].at]
    while not sprites.at_rest:
        sprites.glide(seats, 1 / 60)
        path.append(sprites.by_job[1].at)
    assert 15 < len(path) < 70
    assert max(map(math.dist, path, path[1:])) < 30
    assert path[-1] == seats[1][:2]


def test_a_refused_job_bounces_off_in_red(show):
    ui = show(listed([[1, 9], [2, 9]], capacity=1))
    ui.click("step")
    ui.settle()
    resting = ui.pixels(ui.canvas, LIGHT.bad)
    ui.click("step")
    ui.canvas._settling.stop()
    reddest = 0
    while not ui.canvas.sprites.at_rest:
        ui.canvas.sprites.glide(ui.canvas._job_positions(), 0.04)
        reddest = max(reddest, ui.pixels(ui.canvas, LIGHT.bad))
    assert reddest > resting + 300
    assert list(ui.canvas.sprites.by_job) == [1]


def test_headless_stepped_and_animated_runs_are_one_run(show):
    ui = show("split")
    ui.window.toolbar.speed.setValue(20)
    for key, events in [(Key.Key_Space, 60), (Key.Key_F6, 1500), (Key.Key_F7, 20_000)]:
        ui.press(key)
        ui.wait(lambda events=events: ui.simulation.event_count > events)
        ui.press(Key.Key_F8)
    ui.click("step")
    headless, stepped = (qviz.Simulation(qviz.load("split")) for _ in range(2))
    headless.run(events=ui.simulation.event_count)
    while stepped.event_count < headless.event_count:
        stepped.step()
    assert ui.simulation.fingerprint == headless.fingerprint == stepped.fingerprint
    assert ui.simulation.results().to_dict() == headless.results().to_dict()


def test_plots_converge_on_theory(show):
    ui = show(qviz.load("mm1k").with_run(until=200))
    ui.click("express")
    ui.wait(lambda: ui.playback.mode is Mode.PAUSED)
    ui.settle()
    assert ui.simulation.now == 200
    assert "reached its end" in ui.window.banner.label.text()
    plots = ui.readouts.plots
    assert [chart.heading.choice for chart in plots.charts] == ["blocking", "in_system", "sojourn"]
    for chart in (*plots.charts, plots.distribution):
        assert ui.pixels(chart.view, LIGHT.theory) > 100
    for chart in plots.charts:
        assert ui.pixels(chart.view, LIGHT.accent) > 100
        assert not chart.estimate.band.path().isEmpty()
    assert plots.charts[1].estimate.label.textItem.toPlainText() == "theory\n3.969"
    row = ui.readouts.results.table.topLevelItem(0)
    assert (row.text(2), row.text(3)) == ("3.969", "✓ agrees")


def test_plots_keep_up_during_express(show):
    ui = show("M/M/1")
    ui.click("express")
    ui.wait(lambda: "±" in ui.readouts.plots.charts[0].readout.text())
    assert ui.playback.mode is Mode.EXPRESS


def test_a_typed_number_is_in_the_unit_shown_and_space_then_plays(show):
    ui = show("mmm")
    box = ui.window.parameters.controls["S"].box
    box.setFocus()
    ui.type_into(box, "1e1")
    assert ui.world.model.parameters["S"].value == 600
    ui.qtbot.keyClick(QApplication.focusWidget(), Key.Key_Space)
    assert ui.playback.mode is Mode.PLAY


def test_a_slider_that_cannot_act_mid_run_restarts_it(show):
    ui = show("machine-repair")
    ui.click("step")
    ui.qtbot.keyClick(ui.window.parameters.controls["machines"].slider, Key.Key_Up)
    assert ui.simulation.now == 0
    assert sum(node.population() for node in ui.world.nodes.values()) == 11


def test_a_slider_acts_on_the_running_model(show, tmp_path):
    ui = show()
    ui.click("fast")
    ui.wait(lambda: ui.simulation.event_count > 20)
    control = ui.window.parameters.controls["lambda"]
    ui.qtbot.keyClick(control.slider, Key.Key_End)
    changed = ui.simulation.event_count
    ui.wait(lambda: ui.simulation.event_count > changed + 20)
    ui.click("stop")
    ui.settle()
    chart = ui.readouts.plots.charts[0]
    assert control.box.text() == "1.5 /s"
    assert chart.note.text().startswith("Unstable.")
    assert len(chart.restarts.getData()[0]) == 2

    answer_dialog(str(tmp_path / "saved.toml"))
    ui.press(Key.Key_S, CTRL | SHIFT)
    again = qviz.Simulation(qviz.load(tmp_path / "saved.toml"))
    again.run(events=ui.simulation.event_count)
    assert again.fingerprint == ui.simulation.fingerprint
    ui.click("reset")
    assert (ui.simulation.now, control.box.text()) == (0, "1.5 /s")


def test_whole_numbers_get_whole_sliders(show):
    controls = show("mm1k").window.parameters.controls
    assert [controls["K"].range.setting(stop) for stop in range(3)] == [1, 2, 3]
    assert controls["C"].range.setting(1) == "0.2 Mbit/s"


def test_bad_input_is_a_banner_and_the_run_is_intact(show, tmp_path):
    ui = show()
    ui.click("step")
    simulation, banner = ui.simulation, ui.window.banner
    box = ui.window.parameters.controls["mu"].box
    ui.type_into(box, "-3")
    assert banner.isVisible()
    assert banner.label.text().startswith("⚠ mu cannot be -3 /s.")
    assert box.text() == "1 /s"
    (tmp_path / "bad.toml").write_text('[nodes.a]\ntype = "<b>sorce</b>"')
    answer_dialog(str(tmp_path / "bad.toml"))
    ui.press(Key.Key_O, CTRL)
    assert "bad.toml, line 2" in banner.label.text()
    assert ui.pixels(banner, LIGHT.bad) > 100
    assert (ui.simulation, simulation.event_count) == (simulation, 1)


def test_stalled_time_pauses_with_a_banner(show, monkeypatch):
    monkeypatch.setattr("qviz.kernel.kernel.MAX_EVENTS_AT_ONE_INSTANT", 5000)
    ui = show(listed([[0, 0]], to="q"))
    ui.click("play")
    ui.wait(ui.window.banner.isVisible)
    assert "stalled" in ui.window.banner.label.text()
    assert ui.playback.mode is Mode.PAUSED


@pytest.mark.parametrize("key", [Key.Key_F5, Key.Key_F6, Key.Key_F7])
def test_every_mode_ends_at_the_last_event(show, key):
    ui = show("by-hand")
    ui.window.toolbar.speed.setValue(20)
    ui.press(key)
    ui.wait(lambda: ui.playback.mode is Mode.PAUSED)
    assert (ui.simulation.now, ui.simulation.event_count) == (16, 12)


def test_run_until(show):
    ui = show()
    answer_dialog("2 min")
    ui.press(Key.Key_F5, CTRL)
    ui.wait(lambda: ui.playback.mode is Mode.PAUSED)
    assert ui.simulation.now == 120


def test_click_zoom_pan_and_fit(show):
    ui = show("split")
    fitted = ui.canvas.transform()
    ui.qtbot.mouseClick(ui.canvas, LEFT, pos=ui.on_screen("slow"))
    assert ui.readouts.selected == "slow"
    at = QPointF(ui.on_screen("slow"))
    plain = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase)
    QApplication.sendEvent(ui.canvas, QWheelEvent(at, at, QPoint(), QPoint(0, 240), *plain, False))
    assert ui.canvas.transform().m11() > 1.3 * fitted.m11()
    assert (ui.on_screen("slow") - at.toPoint()).manhattanLength() <= 2
    ui.qtbot.mousePress(ui.canvas, LEFT, pos=QPoint(50, 50))
    ui.qtbot.mouseMove(ui.canvas, QPoint(90, 50))
    ui.qtbot.mouseRelease(ui.canvas, LEFT, pos=QPoint(90, 50))
    assert ui.on_screen("slow").x() == pytest.approx(at.x() + 40, abs=2)
    ui.press(Key.Key_F)
    assert ui.canvas.transform() == fitted


def test_theme_and_layout_are_remembered(show):
    ui = show()
    assert (ui.window.width(), ui.window.height()) == (1366, 768)
    ui.press(Key.Key_D, CTRL)
    ui.press(Key.Key_1, CTRL)
    assert ui.pixels(ui.window, DARK.surface) > 1366 * 768 / 2
    assert ui.pixels(ui.window, LIGHT.surface) < 500
    ui.window.close()
    assert ui.window.context.settings.value("theme") == "dark"
    again = show()
    assert not again.window.library.isVisible()
    again.press(Key.Key_0, CTRL)
    assert again.window.library.isVisible()


def test_every_action_has_a_tooltip_and_its_own_key(show):
    actions = show().window.commands.values()
    keys = [key.toString() for action in actions for key in action.shortcuts()]
    assert len(set(keys)) == len(keys)
    assert all(action.shortcuts() and "(" in action.toolTip() for action in actions)


def test_notes_are_text_and_load_nothing(show, tmp_path):
    ui = show()
    picture = tmp_path / "picture.png"
    ui.canvas.grab().save(str(picture))
    ui.readouts.lesson.notes.show_notes(f"<b>x</b> ![]({picture.as_uri()})")
    document = ui.readouts.lesson.notes.document()
    assert "<b>x</b>" in document.toPlainText()
    assert (
        document.resource(QTextDocument.ResourceType.ImageResource, picture.as_uri()).width() == 1
    )


def test_the_app_starts_playing_and_exits_cleanly(tmp_path):
    script = """
from PySide6.QtCore import QTimer
from qviz.cli import main
from qviz.gui.shell.application import application
from qviz.gui.shell.window import MainWindow
app = application()
def look():
    [window] = [each for each in app.topLevelWidgets() if isinstance(each, MainWindow)]
    if window.playback.run.event_count:
        print(window.windowTitle(), window.playback.mode.value)
        timer.stop()
        window.close()
timer = QTimer(interval=50, timeout=look)
timer.start()
main([])
"""
    home = {"XDG_CONFIG_HOME": str(tmp_path), "PYTHONUTF8": "1"}
    ran = run_python("-c", script, env=os.environ | home)
    assert (ran.returncode, ran.stdout) == (0, "M/M/1 queue – qviz play\n")
    assert "Traceback" not in ran.stderr


def test_classes_are_told_apart_and_compared(show):
    ui = show("priority")
    ui.click("fast")
    ui.wait(lambda: ui.simulation.event_count > 300)
    ui.click("stop")
    ui.settle()
    bars = ui.readouts.plots.distribution
    assert bars.heading.choice == "classes"
    assert all(ui.pixels(ui.canvas, shade) > 100 for shade in LIGHT.series[:2])
    assert ui.pixels(bars.view, LIGHT.theory) > 30
    assert ui.readouts.results.table.topLevelItem(1).text(0) == "short: Time in system, T"


def test_a_links_delay_is_plotted_in_four_parts(show):
    ui = show("four-delays")
    for _ in range(30):
        ui.click("step")
    ui.settle()
    heights = ui.readouts.plots.distribution.bars.opts["height"]
    assert heights[[0, 2, 3]] == pytest.approx([0.5, 1.2, 4])


def test_the_polling_server_travels_and_a_gate_closes(show):
    ui = show("polling-gated")
    figure, ring = ui.canvas.scene.figures["ring"], ui.world.nodes["ring"]
    ui.playback.mode, places, gates = Mode.PLAY, [], set()
    for _ in range(400):
        ui.playback.frame(0.02)
        places.append(figure._server(ring.snapshot()))
        if ring.doing.job and len(gates) < 2:
            gates.add(ui.pixels(ui.canvas, LIGHT.warm))
    assert len(set(places)) > 20
    assert max(map(math.dist, places, places[1:])) < figure.track.height / 3
    assert min(gates) > 30
    ui.qtbot.mouseClick(ui.canvas, LEFT, pos=ui.on_screen("ring", figure.outline("ring.2").centre))
    assert ui.readouts.selected == "ring.2"


@pytest.mark.parametrize("seed", range(25))
def test_any_model_plays_and_its_picture_settles_on_its_state(show, seed):
    ui = show(random_model(seed))
    ui.playback.mode = Mode.PLAY
    for _ in range(8):
        ui.playback.frame(2.0)
        ui.readouts.select_next()
        ui.canvas.grab()
    for _ in range(200):
        ui.canvas.sprites.glide(ui.canvas._job_positions(), 0.05)
    shown = {job: sprite.at for job, sprite in ui.canvas.sprites.by_job.items()}
    assert shown == {job: seat[:2] for job, seat in ui.canvas._job_positions().items()}


def test_settings_stored_by_a_release_still_hold(show, tmp_path):
    shutil.copy(ROOT / "tests/compatibility/format-1/settings.ini", tmp_path)
    window = show().window
    assert chosen_theme(window.context.settings).name == "dark"
    assert window.opener.recent() == ["a.toml", "b.toml"]
    assert [name for name, dock in window.docks.docks.items() if dock.isHidden()] == ["Details"]


def test_every_control_has_a_name_for_screen_readers(show):
    window = show("trace").window
    for command in ("lab", "data", "solve", "breakpoints", "pair", "sweep", "edit", "next_node"):
        window.commands[command].trigger()
    kinds = (
        QAbstractButton,
        QLineEdit,
        QAbstractSlider,
        QComboBox,
        QAbstractItemView,
        QAbstractSpinBox,
    )
    holders = (
        QComboBox,
        QAbstractSpinBox,
        QLineEdit,
        QAbstractItemView,
        QTabBar,
        QMenuBar,
        QToolBar,
    )
    nameless = [
        (type(each).__name__, type(each.parent()).__name__)
        for kind in kinds
        for each in window.findChildren(kind)
        if each.focusPolicy() & Qt.FocusPolicy.TabFocus
        and not isinstance(each.parent(), holders)
        and each.window().windowType() != Qt.WindowType.Popup
        and not (each.accessibleName() or (kind is QAbstractButton and each.text()))
    ]
    assert not nameless


def test_space_presses_a_focused_button_and_otherwise_plays(show):
    ui = show()
    box = ui.readouts.lesson.predict
    box.setFocus()
    ui.qtbot.keyClick(box, Qt.Key.Key_Space)
    assert (box.isChecked(), ui.playback.mode) == (True, Mode.PAUSED)
    ui.canvas.setFocus()
    ui.press(Qt.Key.Key_Space)
    assert ui.playback.mode is Mode.PLAY
