import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QApplication

import qviz
from qviz.gui.playback.transport import Mode
from qviz.gui.theme import LIGHT
from qviz.simulation.run import Goal
from tests.gui.driving import answer_dialog, cells, click_tab, inspected
from tests.helpers import exp, listed, model, poisson, station

Key, LEFT, CTRL = Qt.Key, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier


def paused(ui):
    ui.wait(lambda: ui.playback.mode is Mode.PAUSED)
    ui.settle()


def steps(ui, count):
    for _ in range(count):
        ui.press(Key.Key_Right)
    paused(ui)


def rush(ui):
    ui.click("express")
    paused(ui)
    ui.press(Key.Key_Escape)


def click_row(ui, table, row):
    ui.qtbot.mouseClick(
        table.viewport(), LEFT, pos=table.visualItemRect(table.topLevelItem(row)).center()
    )


def test_back_shows_just_what_was_shown_before(show):
    ui = show("mmmk")
    steps(ui, 14)
    before = (ui.canvas.grab().toImage(), cells(ui.readouts.results.table))
    steps(ui, 3)
    assert ui.canvas.grab().toImage() != before[0]
    ui.click("back")
    for _ in range(2):
        paused(ui)
        ui.press(Key.Key_Left)
    paused(ui)
    assert (ui.canvas.grab().toImage(), cells(ui.readouts.results.table)) == before


def test_the_timeline_a_plot_and_the_log_each_go_to_a_moment(show):
    ui = show(qviz.load("mm1").with_run(until=20_000))
    rush(ui)
    end, slider = ui.simulation.fingerprint, ui.window.scrubber.slider
    ui.qtbot.mouseClick(slider, LEFT, pos=slider.rect().center())
    ui.wait(lambda: ui.simulation.now < 20_000)
    paused(ui)
    assert ui.simulation.now == pytest.approx(10_000, rel=0.02)

    chart = ui.readouts.plots.charts[0]
    point = chart.view.mapFromScene(chart.plot.getViewBox().mapViewToScene(QPointF(15_000, 1)))
    ui.qtbot.mouseClick(chart.view.viewport(), LEFT, pos=point)
    paused(ui)
    assert ui.simulation.now == pytest.approx(15_000, rel=0.02)

    log, count = ui.readouts.log, ui.simulation.event_count
    ui.readouts.tabs.setCurrentWidget(log)
    sentence = cells(log.table)[3][2]
    click_row(ui, log.table, 3)
    paused(ui)
    assert (ui.simulation.event_count, ui.sentence) == (count - 3, sentence)
    ui.press(Key.Key_End, CTRL)
    paused(ui)
    assert ui.simulation.fingerprint == end


def test_the_old_future_stays_as_a_faint_curve(show):
    ui = show(qviz.load("mm1").with_run(until=5000))
    rush(ui)
    ui.simulation.seek(time=1000)
    ui.type_into(ui.window.parameters.controls["lambda"].box, "0.3")
    paused(ui)
    times, _ = ui.readouts.plots.charts[0].ghost.getData()
    assert (times[-1], ui.playback.run.furthest.until) == (5000, 1000)


@pytest.mark.parametrize("mode", ["play", "fast", "express"])
def test_a_breakpoint_stops_every_mode_on_the_same_event(show, mode):
    ui = show("mm1k")
    ui.window.toolbar.speed.setValue(20)
    ui.press(Key.Key_B, CTRL)
    dialog = ui.window.debugger.dialog
    ui.qtbot.keyClicks(dialog.box, "1 < port.in_q")
    assert dialog.completer.currentCompletion() == "port.in_queue"
    dialog.completer.activated[str].emit("port.in_queue")
    dialog.completer.popup().hide()
    assert dialog.box.text() == "1 < port.in_queue"
    for text, hint in (
        ("port.in_qeue >= 7", "⚠ 'port' has no 'in_qeue'"),
        ("port.in_queue >= 7", "Such as"),
    ):
        dialog.box.setText(text)
        ui.qtbot.keyClick(dialog.box, Key.Key_Return)
        assert dialog.hint.text().startswith(hint)
    dialog.close()
    ui.click(mode)
    paused(ui)
    headless = qviz.Simulation(qviz.load("mm1k"))
    assert headless.run(stop_when="port.in_queue >= 7")
    assert (ui.simulation.event_count, ui.simulation.now) == (headless.event_count, headless.now)
    assert ui.sentence.endswith("finds 7 ahead and waits.")


def test_a_nodes_menu_sets_a_breakpoint_and_searches_back(show):
    ui = show("mm1k")
    ui.canvas.customContextMenuRequested.emit(ui.on_screen("port"))
    menu = QApplication.activePopupWidget()
    [action] = [each for each in menu.actions() if each.text() == "Break on port.block"]
    ui.qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
    rush(ui)
    first = ui.simulation.event_count
    ui.window.activateWindow()
    rush(ui)
    assert ui.simulation.event_count > first
    ui.window.commands["find"].trigger()
    paused(ui)
    assert ui.simulation.event_count == first


def test_the_event_list_shows_what_a_step_did(show):
    ui = show(listed([[1, 5], [2, 1], [9, 1]], discipline="srpt"))
    events = ui.readouts.events
    ui.readouts.tabs.setCurrentWidget(events)
    steps(ui, 2)
    assert [(row[0], row[1]) for row in cells(events.table)] == [
        ("▶ next + new", "3.00 s"),
        ("+ new", "9.00 s"),
        ("✕ cancelled", "6.00 s"),
    ]
    plain = ui.pixels(ui.canvas, LIGHT.theory)
    ui.qtbot.mouseMove(events.table.viewport(), QPoint(5, 5))
    events.table.itemEntered.emit(events.table.topLevelItem(0), 0)
    assert ui.canvas.marks.hover == ("q", 2)
    assert ui.pixels(ui.canvas, LIGHT.theory) > plain + 500
    click_row(ui, events.table, 1)
    ui.qtbot.keyClick(events.table, Key.Key_Return)
    paused(ui)
    assert (ui.simulation.now, ui.simulation.event_count) == (9, 5)


def test_the_draws_of_a_step_are_shown(show):
    ui = show()
    ui.readouts.tabs.setCurrentWidget(ui.readouts.events)
    steps(ui, 1)
    gap, service = (value for _, _, value in ui.playback.journal.stepped.effects.draws)
    assert sorted(e.time - ui.simulation.now for e in ui.simulation.pending()) == pytest.approx(
        sorted([gap, service])
    )
    assert "arrivals interarrival = " in ui.readouts.events.draws.text()


def test_following_a_job_the_gantt_chart_and_the_log_filter(show):
    ui = show(qviz.load("by-hand").with_run(until=8.5))
    rush(ui)
    at = ui.canvas.transform().map(QPointF(*ui.canvas.sprites.by_job[3].at)).toPoint()
    ui.qtbot.mouseClick(ui.canvas, LEFT, pos=at)
    assert inspected(ui)["At queue"] == "waited 5 s behind #1, #2; stayed 0.5 s more so far"

    gantt = ui.readouts.gantt
    ui.readouts.tabs.setCurrentWidget(gantt)
    assert ui.pixels(gantt, LIGHT.accent) > 5000
    assert [(spell.job, spell.start, spell.end) for spell in gantt.spells] == [
        (1, 1, 5),
        (2, 5, 8),
        (3, 8, None),
    ]
    ui.qtbot.mouseClick(gantt, LEFT, pos=QPointF(*gantt.bars[0][0].centre).toPoint())
    assert inspected(ui)["Path"] == "queue → out"

    ui.readouts.tabs.setCurrentWidget(ui.readouts.log)
    ui.qtbot.keyClicks(ui.readouts.log.filter, "2 departure")
    paused(ui)
    assert [row[0] for row in cells(ui.readouts.log.table)] == ["▶ 5", "4"]


def test_a_deadlock_is_shown_on_the_canvas_and_can_be_left(show):
    ui = show("gridlock", {"second": 3})
    rush(ui)
    assert ui.sentence.startswith("⚠ Deadlock at")
    red = ui.pixels(ui.canvas, LIGHT.bad)
    ui.click("back")
    paused(ui)
    assert ui.simulation.event_count == 1
    assert ui.pixels(ui.canvas, LIGHT.bad) < red / 2


def test_a_moment_reopens_at_its_event_with_its_breakpoints(show, tmp_path):
    ui = show(qviz.load("mm1k").with_run(until=3))
    ui.window.debugger.dialog.add("port.blocked > 9000")
    rush(ui)
    path, saved = tmp_path / "moment.toml", (ui.simulation.fingerprint, ui.simulation.now)
    answer_dialog(str(path))
    ui.press(Key.Key_M, CTRL)
    other = show()
    other.window.opener.open(str(path))
    paused(other)
    assert (other.simulation.fingerprint, other.simulation.now) == saved
    assert (other.playback.conditions, other.window.banner.isVisible()) == (
        ["port.blocked > 9000"],
        False,
    )
    path.write_text(
        path.read_text(encoding="utf-8").replace("value = 10", "value = 3"), encoding="utf-8"
    )
    other.window.opener.open(str(path))
    paused(other)
    assert "not the run that was saved" in other.window.banner.label.text()


def test_after_a_change_in_the_past_no_view_shows_the_old_future(show):
    ui = show("mm1k")
    steps(ui, 200)
    ui.playback.seek(Goal(last=50))
    ui.playback.change({"rho": 0.3})
    ui.simulation.run(events=80)
    ui.readouts.tabs.setCurrentWidget(ui.readouts.log)
    assert cells(ui.readouts.log.table)[0][0] == "▶ 131"


def test_a_slider_that_breaks_a_condition_pauses_with_a_banner(show):
    ui = show("mm1k")
    steps(ui, 5)
    ui.window.debugger.dialog.add("port.in_queue > 100 / (K - 5)")
    ui.playback.change({"K": 5})
    ui.click("play")
    paused(ui)
    assert "divides by zero" in ui.window.banner.label.text()


def test_the_latest_moment_may_lie_between_events_at_one_instant(show):
    ui = show("D/D/1", {"lambda": 1})
    steps(ui, 6)
    for key in (Key.Key_Home, Key.Key_End):
        ui.press(key, CTRL)
        paused(ui)
    assert ui.simulation.event_count == 6


def test_a_stop_turns_to_its_node_and_shows_a_job_that_the_queue_hides(show):
    ui = show(model({"a": poisson(1), "q": station(0.01, to="r"), "r": station(exp(50))}))
    ui.window.debugger.dialog.add("r.in_queue >= 40")
    ui.canvas.zoom_by(6, QPointF(0, 0))
    rush(ui)
    readouts, job = ui.readouts, ui.world.nodes["r"].turns
    assert (readouts.selected, readouts.gantt.place, ui.canvas.marks.target) == (
        "r",
        "r",
        ("job", "r", job),
    )
    assert ui.canvas.rect().contains(ui.on_screen("r"))
    assert job not in ui.canvas.sprites.by_job
    ui.canvas.fit()
    lifted = ui.pixels(ui.canvas, LIGHT.accent)
    ui.canvas.marks.target, ui.canvas.captions.fixed = None, "."
    assert lifted > ui.pixels(ui.canvas, LIGHT.accent) + 100


def test_no_sentence_of_the_log_is_cut_off(show):
    ui = show(qviz.load("clinic").with_run(events=300))
    rush(ui)
    click_tab(ui, ui.readouts.log)
    ui.qtbot.wait(10)
    table = ui.readouts.log.table
    metrics, items = table.fontMetrics(), map(table.topLevelItem, range(20))
    lines = [
        (
            metrics.horizontalAdvance(item.text(2)) // table.columnWidth(2) + 1,
            table.visualItemRect(item),
        )
        for item in items
    ]
    assert max(needed for needed, _ in lines) > 1
    assert all(row.height() >= needed * metrics.height() for needed, row in lines)
