"""The manual's clinic, from File > New to its report, with the mouse and the keys."""

import pytest

import qviz
from qviz.gui.playback.transport import Mode
from qviz.gui.theme import LIGHT, blend
from tests.gui.driving import (
    LEFT,
    answer_dialog,
    cells,
    click_row,
    click_tab,
    pick,
    pick_from_list,
)
from tests.helpers import ROOT

ERLANG_C = {3: 21.067, 4: 3.199, 5: 0.782}  # minutes of waiting, by the number of doctors


def from_menu(ui, title, command):
    menu, bar = ui.window.commands.menus[title], ui.window.menuBar()
    ui.qtbot.mouseClick(bar, LEFT, pos=bar.actionGeometry(menu.menuAction()).center())
    ui.qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(ui.window.commands[command]).center())


def paused(ui):
    ui.wait(lambda: ui.playback.mode is Mode.PAUSED)
    ui.settle()


def build(ui):
    from_menu(ui, "&File", "new")
    editor = ui.window.editor_controller.editor
    board, click = editor.diagram, ui.qtbot.mouseClick
    ui.type_into(editor.form.rows["noun"].box, "patient")
    for kind in ("source", "station", "station", "sink"):
        click(editor.buttons[kind], LEFT)
    names = {"source": "patients", "station": "triage", "station2": "doctor", "sink": "home"}
    for old, new in names.items():
        ui.type_into(pick(ui, old)["name"].box, new)
    arrivals = pick(ui, "patients")["interarrival"]
    ui.type_into(arrivals.box, "6 min")
    assert arrivals.picker.remark.isVisible()
    assert board.cards["patients"].facts.rows[0].phrase.text == "regular"
    pick_from_list(ui, arrivals.picker.families, "exponential")
    assert arrivals.box.text() == "exponential(mean = 6 min)"
    assert board.cards["patients"].facts.rows[0].phrase.text == "Poisson"
    ui.type_into(pick(ui, "triage")["service"].picker.fields["mean"], "4 min")
    rows = pick(ui, "doctor")
    ui.type_into(rows["service"].picker.fields["mean"], "15 min")
    assert "overloaded" in board.cards["doctor"].flaw.mark
    assert not any(rows[key].isVisible() for key in ("rate", "red", "bit_error_rate"))
    ui.type_into(rows["servers"].box, "3")
    click(rows["servers"].slider, LEFT)
    assert not any(card.flaw for card in board.cards.values())
    click(editor.run, LEFT)


def find(ui):
    readouts = ui.readouts
    ui.click("express")
    paused(ui)
    assert readouts.selected == "triage"
    click_tab(ui, readouts.stations)
    assert readouts.stations.sentence.text().startswith("The bottleneck is doctor, at 8")
    click_row(ui, readouts.stations.table, 1)
    click_tab(ui, readouts.waits)
    listed, longest = cells(readouts.waits.table), readouts.waits.waits[0]
    assert (readouts.selected, len(listed)) == ("doctor", 10)
    click_row(ui, readouts.waits.table, 0)
    paused(ui)
    assert ui.playback.run.event_count == longest.event < 200_000
    assert cells(readouts.waits.table) == listed
    timeline, (minutes, who) = readouts.waits.timeline, listed[0]
    assert timeline.sentence.startswith(f"Patient {who} waited {minutes} at doctor, behind")
    assert f"after waiting {minutes}" in ui.sentence
    assert ui.pixels(timeline, blend(LIGHT.surface, LIGHT.warm, 0.16)) > 5000
    assert [leg.node for _, leg in timeline.bars][-2:] == ["triage", "doctor"]
    assert ui.canvas.marks.target.number == longest.job


def try_cures(ui):
    sweep, view, click = ui.window.sweep, ui.window.scenarios, ui.qtbot.mouseClick
    ui.click("sweep")
    assert [each.choice for each in sweep.form.metrics] == ["doctor.wait", "doctor.utilization"]
    assert len(sweep.form.metrics[0].measure.menu().actions()) < 12
    ui.type_into(sweep.form.values[0], "3:5:1")
    ui.wait(lambda: sweep.batch.done)
    for settings, results in sweep.sweep.finished:
        wait = results.nodes["doctor"].rows["wait"]
        assert wait.verdict == "agrees"
        assert wait.theory == pytest.approx(60 * ERLANG_C[settings["doctor_servers"]], rel=1e-3)
    from_menu(ui, "&Model", "scenarios")
    name, boxes = view.grid.rows[1]
    ui.type_into(name, "Four doctors")
    ui.type_into(boxes["doctor_servers"], "4")
    click(view.add, LEFT)
    ui.type_into(view.grid.rows[2][0], "Five")
    ui.type_into(view.grid.rows[2][1]["doctor_servers"], "5")
    click(view.go, LEFT)
    ui.wait(lambda: view.runner.done)
    assert [(row[0], row[3]) for row in cells(view.table)] == [
        ("As it is", ""),
        ("Four doctors", "lower"),
        ("Five", "lower"),
    ]
    for outcome, doctors in zip(view.results.outcomes("doctor.wait")[1][1:], (4, 5), strict=True):
        change, true = outcome.difference.change, 60 * (ERLANG_C[doctors] - ERLANG_C[3])
        assert abs(change.value - true) < change.t[1] * change.error
    assert ui.pixels(view.plots, blend(LIGHT.surface, LIGHT.accent, 0.45)) > 5000


def test_from_a_question_to_an_answer(show, tmp_path):
    ui = show()
    build(ui)
    find(ui)
    event = ui.playback.run.event_count
    try_cures(ui)
    answer_dialog(str(tmp_path / "clinic.toml"))
    from_menu(ui, "&File", "save")
    saved = qviz.load(tmp_path / "clinic.toml")
    assert list(saved.scenarios.items())[1] == ("Four doctors", {"doctor_servers": 4})
    answer_dialog(str(tmp_path / "report.html"))
    from_menu(ui, "&File", "report")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(f"<h2>{part}</h2>" in page for part in ("Scenarios", "Sweep", "Results"))
    assert page.count("Four doctors") == 4  # its settings, two tables, and the model's text
    assert ui.playback.run.event_count == event


def test_watching_a_scenario_or_mistyping_one_leaves_the_model_as_it_was(show, tmp_path):
    (path := tmp_path / "s.toml").write_bytes((ROOT / "examples/surgery.toml").read_bytes())
    ui = show(str(path))
    view = ui.window.scenarios
    from_menu(ui, "&Model", "scenarios")
    assert view.chosen_metrics()[0] == "home.delay"  # they change different nodes
    ui.qtbot.mouseClick(view.go, LEFT)
    ui.wait(lambda: view.runner.done)
    view.table.itemActivated.emit(view.table.topLevelItem(1), 0)
    assert ui.playback.model.nodes["nurse"].size == 2
    from_menu(ui, "&Model", "scenarios")
    assert view.grid.rows[0][1]["nurses"].placeholderText() == "1"
    ui.type_into(view.grid.rows[1][1]["nurses"], "4x")
    assert view.grid.rows[1][1]["nurses"].text() == "2"
    ui.type_into(view.grid.rows[2][0], "Renamed")
    view.grid.removed.emit(1)
    ui.window.commands["undo"].trigger()
    from_menu(ui, "&File", "save")
    saved = qviz.load(path)
    assert saved.nodes["nurse"].size == 1
    assert list(saved.scenarios) == ["As it is", "A second nurse", "Renamed"]


def test_the_waits_tab_opens_where_jobs_wait_and_enter_adds_a_condition_with_a_unit(show):
    ui = show("production-line")
    ui.readouts.select("out")
    click_tab(ui, ui.readouts.waits)
    assert ui.readouts.selected != "out"
    ui.window.commands["breakpoints"].trigger()
    dialog = ui.window.run_commands.debugger.dialog
    ui.qtbot.keyClicks(dialog.box, "out.delay > 30 s")
    assert not dialog.completer.popup().isVisible()
