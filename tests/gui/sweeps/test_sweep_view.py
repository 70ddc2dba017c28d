from PySide6.QtCore import QPointF, Qt

from qviz.gui.playback.transport import Mode
from qviz.gui.sweeps.solver import SolveDialog
from qviz.gui.theme import LIGHT
from qviz.model.catalog import RESOURCES
from tests.gui.driving import answer_dialog, choose

LEFT = Qt.MouseButton.LeftButton


def start(ui, until):
    ui.click("sweep")
    view = ui.window.sweep
    ui.qtbot.keyClicks(view.form.until, until)
    ui.qtbot.mouseClick(view.go, LEFT)
    return view


def test_points_fill_in_over_theory_and_a_click_opens_one(show, tmp_path):
    ui = show("mm1k")
    view = start(ui, "1 s")
    ui.wait(lambda: view.go.text() == "Run")
    assert view.status.text().startswith("33 of 33")
    assert all(ui.pixels(view.sheet, shade) > 400 for shade in LIGHT.series[:3])
    assert [plot.logarithmic for plot in view.sheet.plots] == [False, True]
    assert len(view.sheet.plots[0].series[0].theory) > 50
    answer_dialog(str(tmp_path / "lab.html"))
    ui.qtbot.mouseClick(view.export, LEFT)
    assert "<td>5.081</td>" in (tmp_path / "lab.html").read_text(encoding="utf-8")
    point = next(at for at, case in view.sheet.drawn if case.settings == {"rho": 1.4, "K": 25})
    ui.qtbot.mouseClick(view.sheet, LEFT, pos=QPointF(*point).toPoint())
    assert (ui.playback.model.nodes["port"].capacity, ui.playback.mode) == (25, Mode.PLAY)
    assert ui.canvas.isVisible()
    assert ui.readouts.plots.isVisible()


def test_cancel_says_what_is_missing_and_a_bad_range_is_a_banner(show):
    ui = show("link")
    view = start(ui, "1e9")
    ui.wait(lambda: view.sheet.plots)
    ui.qtbot.mouseClick(view.go, LEFT)
    assert "and 5 more, up to rho = 0.95: cancelled" in ui.window.banner.label.text()
    ui.type_into(view.form.values[0], "1:0:1")
    assert "never gets" in ui.window.banner.label.text()


def test_the_solve_dialog(show):
    ui = show("small-trunk")
    ui.press(Qt.Key.Key_G, Qt.KeyboardModifier.ControlModifier)
    dialog = ui.window.findChild(SolveDialog)
    ui.type_into(dialog.limit, "1 %")
    ui.wait(dialog.use.isEnabled)
    assert dialog.result_text.text().startswith("circuits = 5 is the lowest")
    ui.qtbot.mouseClick(dialog.use, LEFT)
    assert ui.world.model.nodes["line"].circuits == 5


def test_an_edited_question_has_no_answer(show):
    ui = show("small-trunk")
    ui.press(Qt.Key.Key_G, Qt.KeyboardModifier.ControlModifier)
    dialog = ui.window.findChild(SolveDialog)
    ui.type_into(dialog.limit, "1 %")
    ui.wait(dialog.use.isEnabled)
    choose(dialog.measure.measure, "sojourn")
    assert (dialog.use.isEnabled(), dialog.limit.placeholderText()) == (False, "such as 2 s")


def test_a_sweep_by_keys_alone(show):
    ui = show("link")
    ui.click("sweep")
    view = ui.window.sweep
    ui.type_into(view.form.until, "1 s")
    ui.wait(lambda: len(view.sheet.drawn) == 16)
    view.sheet.setFocus()
    ui.qtbot.keyClick(view.sheet, Qt.Key.Key_Right)
    ui.qtbot.keyClick(view.sheet, Qt.Key.Key_Right)
    assert view.status.text().startswith("rho = 0.35: ")
    ui.qtbot.keyClick(view.sheet, Qt.Key.Key_Return)
    assert ui.playback.model.parameters["rho"].value == 0.35


def test_a_sweep_says_when_the_sliders_have_left_it_behind(show):
    ui = show("link")
    view = start(ui, "0.1 s")
    ui.wait(lambda: view.go.text() == "Run")
    view.show_model(view.model.with_settings({"rho": 0.5}))
    assert "Click one" in view.status.text()
    view.show_model(view.model.with_settings({"L": 1000}))
    assert "Run again" in view.status.text()


def test_one_parameter_cannot_be_varied_twice(show):
    ui = show("mm1k")
    ui.click("sweep")
    view = ui.window.sweep
    view.form.names[1].menu().actions()[1].trigger()
    ui.qtbot.mouseClick(view.go, LEFT)
    assert "varied twice" in ui.window.banner.label.text()


def test_a_banner_does_not_move_the_controls(show):
    ui = show("link")
    view = start(ui, "1e9")
    place = view.go.mapTo(ui.window, view.go.rect().center())
    ui.qtbot.mouseClick(view.go, LEFT)
    ui.wait(lambda: ui.window.banner.isVisible() and ui.window.banner.y() > view.go.y())
    assert view.go.mapTo(ui.window, view.go.rect().center()) == place


def test_a_sweep_is_kept_while_another_model_is_open(show):
    ui = show("link")
    view = start(ui, "0.1 s")
    ui.wait(lambda: view.go.text() == "Run")
    view.form.scales[0].menu().actions()[1].trigger()
    finished, answers = view.sweep, view.form.answers()
    ui.window.opener.open("mm1k")
    assert (view.sweep, view.form.until.text()) == (None, "")
    ui.type_into(view.form.until, "1e9")
    ui.window.opener.open(str(RESOURCES / "models" / "link.toml"))  # as the Models list names it
    assert "sweep of mm1k.toml is stopped" in ui.window.banner.label.text()
    assert (view.sweep is finished, view.form.answers()) == (True, answers)
    ui.wait(lambda: len(view.sheet.plots[0].series[0].theory) == 72)
    assert (view.sheet.plots[0].logarithmic, view.export.isEnabled()) == (True, True)


def test_a_precision_and_a_warm_up(show):
    ui = show("mm1k")
    ui.click("sweep")
    view = ui.window.sweep
    view.form.values[0].setText("0.9")
    ui.qtbot.keyClicks(view.form.warmup, "0.5 s")
    ui.type_into(view.form.until, "20 %")
    assert "until ± 20 %, after a warm-up of 0.5 s" in view.sweep.method
    view.cancel()
