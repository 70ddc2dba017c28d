import pytest
from PySide6.QtCore import Qt

import qviz
from qviz.gui.lessons.warmup import RUNS
from qviz.gui.playback.transport import Mode
from qviz.gui.theme import LIGHT
from qviz.model.catalog import built_ins
from qviz.model.course import folder_course
from tests.gui.labels import words_in
from tests.helpers import exp, model, poisson, station

LEFT = Qt.MouseButton.LeftButton


def look(ui, key):
    tabs = ui.readouts.plots.tabs
    place = list(ui.readouts.plots.views).index(key) + 1
    ui.qtbot.mouseClick(tabs, LEFT, pos=tabs.tabRect(place).center())
    ui.settle()
    return ui.readouts.plots.views[key]


def run(ui, events):
    ui.simulation.run(events=events)
    ui.playback.advanced.emit(None)
    ui.settle()


@pytest.mark.parametrize("key", ["states", "delays", "gaps", "table"])
def test_a_view_draws_theory_beside_the_run(show, key):
    ui = show()
    run(ui, 3000)
    view = look(ui, key)
    assert not view.reason
    assert ui.pixels(view, LIGHT.theory) > 60


def test_the_lit_state_follows_steps_forward_and_back(show):
    ui = show("mm1k")
    run(ui, 500)
    view = look(ui, "states")
    for key in [Qt.Key.Key_Right] * 3 + [Qt.Key.Key_Left] * 5:
        ui.press(key)
        ui.settle()
        assert view.present == ui.world.nodes["port"].present
        assert view.present in view.states(7)
    assert [c.heading.choice for c in ui.readouts.plots.charts if c.isVisible()] == [
        "blocking",
        "in_system",
    ]


def test_the_table_grows_as_it_would_by_hand(show):
    ui = show("by-hand")
    table = look(ui, "table")
    for _ in range(4):
        ui.click("step")
    ui.settle()
    assert table.rows == [
        ("1", "1", "0", "1", "4", "5"),
        ("2", "2", "3", "5", "3", ""),
        ("3", "3", "", "", "", ""),
    ]
    assert table.working == "delay = max(0, 0 + 4 − 1) = 3"
    run(ui, 100)
    assert [row[2] for row in table.rows] == ["0", "3", "5", "0", "1", "0"]
    little = look(ui, "little")
    assert little.sums == ("N = 1.38", "λT = 0.375 /s × 3.67 s = 1.38")
    assert ui.pixels(little, LIGHT.good) > 200


def test_runs_from_the_start_fill_in_only_while_seen(show):
    ui = show("small-trunk")
    view = look(ui, "warm-up")
    ui.wait(lambda: len(view.ensemble.runs) > 5)
    look(ui, "little")
    assert not view.timer.isActive()
    look(ui, "warm-up")
    ui.wait(lambda: not view.timer.isActive())
    assert len(view.ensemble.runs) == RUNS
    assert ui.pixels(view, LIGHT.theory) > 100


def test_a_hidden_view_does_no_work(show, monkeypatch):
    ui = show()
    studied = []
    for view in ui.readouts.plots.views.values():
        monkeypatch.setattr(view, "study", lambda _, v=view: studied.append(v.title) or "no")
    run(ui, 200)
    assert not studied
    title = look(ui, "gaps").title
    assert set(studied) == {title}


def test_every_view_of_every_kind_of_model_draws_or_says_why(show):
    ui = show()
    plots = ui.readouts.plots
    for name in list(built_ins())[::3]:
        ui.playback.load(qviz.load(name))
        for events in (0, 300):
            ui.simulation.run(events=events)
            for key, view in plots.views.items():
                plots.open_view(key)
                ui.readouts.refresh()
                assert view.reason or view.note, (name, key)
                assert not view.grab().isNull()
    ui.playback.load(qviz.load("md1"))
    assert "exponential service" in look(ui, "states").reason


def test_a_button_sets_its_parameters_and_undoes_the_last(show):
    ui = show("M/M/2")
    ui.window.opener.open("mm1k")
    ui.playback.set_mode(Mode.PAUSED)
    ui.settle()
    lesson = ui.readouts.lesson
    assert lesson.isVisible()
    assert ui.readouts.plots.views["states"].isVisible()
    assert "5.081" in lesson.formula.accessibleDescription()
    assert ui.pixels(lesson.formula, LIGHT.ink) > 100
    for place, values in ((1, (1.5, 25)), (0, (1, 10))):
        ui.qtbot.mouseClick(lesson.buttons[place], LEFT)
        parameters = ui.world.model.parameters
        assert (parameters["rho"].value, parameters["K"].value) == values
        assert ui.playback.mode is Mode.PLAY
    ui.wait(lambda: "9.091" in lesson.formula.accessibleDescription())


def test_predict_first_hides_theory_and_results_until_revealed(show):
    ui = show()
    readouts, lesson = ui.readouts, ui.readouts.lesson
    readouts.show_lesson()
    run(ui, 500)
    assert ui.pixels(readouts.plots, LIGHT.theory) > 100
    lesson.predict.click()
    for again in (lambda: lesson.buttons[0].click(), lambda: ui.window.opener.open("md1")):
        assert ui.pixels(readouts.plots, LIGHT.theory) == 0
        assert not lesson.formula.isVisible()
        assert not lesson.notes.isVisible()
        readouts.tabs.setCurrentWidget(readouts.results)
        assert ui.pixels(readouts.results, LIGHT.theory) == 0
        readouts.tabs.setCurrentWidget(lesson)
        ui.qtbot.mouseClick(readouts.covers[0].button, LEFT)
        assert ui.pixels(readouts.plots, LIGHT.theory) > 100
        assert lesson.formula.isVisible()
        again()
    assert readouts.concealed


def test_a_lecturers_mistakes_are_explained_and_their_words_stay_text(show):
    attempt = {"label": "a & b", "set": {"r": -1}}
    lesson = {"question": "<b>Why</b>?", "formula": r"\frac{<<q.wiat>>}", "try": [attempt]}
    nodes = {"in": poisson("r"), "q": station(exp(1))}
    ui = show(model(nodes, parameters={"r": 0.5}, lesson=lesson))
    ui.readouts.show_lesson()
    panel = ui.readouts.lesson
    assert "Did you mean 'wait'" in panel.remark.text()
    assert (panel.question.text(), panel.question.textFormat()) == ("<b>Why</b>?", Qt.PlainText)
    assert not panel.buttons[0].isEnabled()
    ui.playback.load(model(nodes, parameters={"r": 0.5}, lesson={"formula": r"\left( \frac{"}))
    ui.settle()
    assert "not LaTeX" in panel.remark.text()


def test_search_finds_lessons_by_their_notes_and_enter_opens_one(show):
    ui = show()
    library = ui.window.library
    ui.qtbot.keyClicks(library.search, "COBHAM formula")
    assert [e.title for e, item in library.entries.items() if not item.isHidden()] == ["Priority"]
    ui.qtbot.keyClick(library.search, Qt.Key.Key_Return)
    assert ui.playback.model.title == "Priority"
    ui.qtbot.keyClicks(library.search, "zz")
    assert library.nothing.isVisible()


def test_thumbnails_are_drawn_only_for_lessons_in_sight(show):
    ui = show()
    library = ui.window.library
    ui.wait(lambda: len(library._pictured) > 3 and not library._timer.isActive())
    assert len(library._pictured) < 15
    assert ui.pixels(library.tree, LIGHT.accent) > 20


def test_a_folder_is_a_course_in_the_order_of_its_names(tmp_path):
    text = built_ins()["mm1"].path.read_text(encoding="utf-8")
    (tmp_path / "week 2").mkdir()
    for name in ("10 last.toml", "9 first.TOML", "week 2/a.toml"):
        (tmp_path / name).write_text(text.replace("M/M/1 queue", name), encoding="utf-16")
    (tmp_path / "pyproject.toml").write_text("[project]")
    (tmp_path / "broken.toml").write_text("[nodes")
    course = folder_course(tmp_path)
    assert [each.title for each in course] == [
        "broken",
        "9 first.TOML",
        "10 last.toml",
        "week 2/a.toml",
    ]
    assert [bool(each.problem) for each in course] == [True, False, False, False]
    assert course[-1].group == "week 2"
    for folder, cause in ((tmp_path / "gone", "cannot be read"), (tmp_path / "empty", "no model")):
        (tmp_path / "empty").mkdir(exist_ok=True)
        with pytest.raises(qviz.ModelError, match=cause):
            folder_course(folder)


def test_a_folder_is_listed_opened_and_remembered(show, tmp_path):
    text = built_ins()["md1"].path.read_text(encoding="utf-8")
    (tmp_path / "a.toml").write_text(text.replace("M/D/1: constant service", "Mine"), "utf-8")
    show().window.course_menu.show_folder(tmp_path)
    ui = show()
    tree, first = ui.window.library.tree, next(iter(ui.window.library.entries.values()))
    ui.qtbot.mouseClick(tree.viewport(), LEFT, pos=tree.visualItemRect(first).center())
    assert ui.playback.model.title == "Mine"
    ui.window.commands["no_course"].trigger()
    assert len(ui.window.library.entries) == len(built_ins())


def test_the_lab_opens_from_the_menu_in_the_windows_theme(show):
    window = show().window
    window.commands["lab"].trigger()
    window.commands["dark"].trigger()
    assert window.course_menu.lab.isVisible()
    assert window.course_menu.lab.grab().toImage().pixelColor(3, 300).lightness() < 60


def test_single_jobs_come_back_when_express_pauses(show):
    ui = show(qviz.load("mm1").with_run(until="1e12 s"))
    view = look(ui, "gaps")
    ui.click("express")
    ui.wait(lambda: "Pause Express" in view.reason)
    ui.wait(lambda: ui.simulation.event_count > 5000)
    ui.click("stop")
    ui.wait(lambda: "Burke" in view.note)


def test_the_routers_diagram_always_has_the_state_in_which_it_drops(show):
    ui = show("mm1k")
    view = look(ui, "states")
    for _ in range(3):
        assert {"10", "full", str(view.present)} <= set(words_in(view).split())
        ui.playback.step()
        ui.readouts.refresh()
