"""In the window, a value that is set wins over the model's changes, and Ctrl+S saves it."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

import qviz
from qviz.gui import dialogs
from qviz.gui.playback.transport import Mode
from qviz.gui.sweeps.solver import SolveDialog
from qviz.simulation.run import Goal
from tests.experiments.test_overrides import CLINIC, LEFT_OUT, LOADED, STEADY, fingerprint
from tests.gui.driving import answer_dialog

CTRL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def opened(show, tmp_path):
    def opened(text, parameters=None):
        path = tmp_path / "clinic.toml"
        path.write_text(text, encoding="utf-8")
        ui = show(str(path), parameters)
        ui.path, ui.draft = path, ui.window.editor_controller.draft
        return ui

    return opened


def run_to(ui, time):
    ui.playback.run.advance(Goal(time))


def slide(ui, name, value):
    ui.type_into(ui.window.parameters.controls[name].box, value)


def value(ui, name):
    return ui.world.model.parameters[name].value


def banner(ui):
    return ui.window.banner.label.text() * ui.window.banner.isVisible()


def save(ui):
    ui.press(Qt.Key.Key_S, CTRL)
    return ui.path.read_text(encoding="utf-8")


def save_as(ui, path, monkeypatch):
    monkeypatch.setattr(dialogs, "ask_file", lambda *_: path)
    ui.window.commands["save_as"].trigger()
    ui.path = path
    return path.read_text(encoding="utf-8")


def test_a_value_set_on_opening_holds(opened):
    ui = opened(CLINIC, {"doctors": "1"})
    run_to(ui, 5000)
    assert (value(ui, "doctors"), banner(ui)) == (1, LEFT_OUT)


@pytest.mark.parametrize("moved_at", [0, 1000, 3000])
def test_a_slider_holds_and_reset_keeps_it_and_the_saved_run_repeats(
    opened, tmp_path, monkeypatch, moved_at
):
    ui = opened(CLINIC)
    run_to(ui, moved_at)
    slide(ui, "doctors", "4")
    assert banner(ui) == LEFT_OUT * (moved_at < 2300)
    run_to(ui, 20_000)
    assert value(ui, "doctors") == 4
    save_as(ui, tmp_path / "again.toml", monkeypatch)
    assert fingerprint(qviz.load(ui.path)) == ui.simulation.fingerprint
    ui.click("reset")
    run_to(ui, 5000)
    assert (value(ui, "doctors"), banner(ui)) == (4, LEFT_OUT)


def test_a_slider_acts_even_after_its_formula_was_replaced(opened):
    ui = opened(LOADED)
    run_to(ui, 20)
    slide(ui, "rho", "0.25")
    assert (value(ui, "lambda"), banner(ui)) == (
        0.25,
        "lambda is again rho * mu, so that it follows rho.",
    )
    ui.click("reset")
    run_to(ui, 20)
    assert (value(ui, "lambda"), ui.playback.model.settings) == (0.25, {"rho": "0.25"})


def test_a_sweep_and_the_point_that_is_opened_from_it(opened):
    ui = opened(CLINIC + "\n[run]\nuntil = 9000\n")
    ui.click("sweep")
    view = ui.window.sweep
    ui.type_into(view.form.values[0], "2, 4")
    ui.wait(lambda: view.batch.done)
    assert [c.results.to_dict()["parameters"]["doctors"] for c in view.sweep.cases] == [2, 4]
    assert banner(ui).startswith(LEFT_OUT)
    view.sheet.picked.emit(view.sweep.cases[1])
    run_to(ui, 5000)
    assert (value(ui, "doctors"), banner(ui)) == (4, LEFT_OUT)


def test_the_value_that_solve_finds_holds(opened):
    ui = opened(CLINIC)
    run_to(ui, 100)
    ui.window.commands["solve"].trigger()
    dialog = ui.window.findChild(SolveDialog)
    dialog.measure.offer(dialog.model, "clinic.wait")
    dialog.limit.setText("30 min")
    dialog.go.click()
    ui.wait(lambda: dialog.answer)
    assert LEFT_OUT in dialog.result_text.text()
    dialog.use.click()
    run_to(ui, 5000)
    assert (value(ui, "doctors"), banner(ui)) == (2, LEFT_OUT)


def test_saving_writes_sliders_settings_and_the_seed_and_leaves_the_run_alone(opened):
    ui = opened(STEADY, {"pace": "0.002"})
    answer_dialog("7")
    ui.window.commands["seed"].trigger()
    ui.window.activateWindow()
    run_to(ui, 1000)
    slide(ui, "doctors", "4")
    ui.playback.set_mode(Mode.PLAY)
    simulation = ui.simulation
    ui.window.commands["save"].trigger()
    text = ui.path.read_text(encoding="utf-8")
    expected = STEADY.replace("doctors = 2", "doctors = 4").replace("10 /h", "7.2 /h")
    assert text.replace("[run]\nseed = 7\n", "").strip() == expected.strip()
    assert qviz.load(ui.path).run.seed == 7
    assert banner(ui) == f"Saved {ui.path}. It now has pace = 7.2 /h, doctors = 4, seed 7."
    assert (ui.playback.mode, ui.draft.dirty) == (Mode.PLAY, False)
    for command in ("edit", "save", "edit"):
        ui.window.commands[command].trigger()
    assert ui.simulation is simulation
    assert ui.path.read_text(encoding="utf-8") == text


def test_a_saved_seed_leaves_the_files_first_comment_first(opened):
    ui = opened(text := f"#:schema ./qviz.json{STEADY}")
    ui.playback.load(ui.playback.model.with_run(seed=7))
    assert save(ui) == f"{text}\n[run]\nseed = 7\n"


def test_saving_keeps_an_overridden_change_as_a_comment(opened):
    ui = opened(CLINIC)
    slide(ui, "doctors", "2")  # as declared, but now for the whole run
    assert "# [[changes]]\n# at = 2300\n# set = { doctors = 3 }" in save(ui)
    assert qviz.load(ui.path).changes == ()
    assert banner(ui).endswith(LEFT_OUT)
    ui.draft.undo()
    assert ui.draft.text == CLINIC


def test_each_save_has_the_sliders_latest_value(opened):
    ui = opened(STEADY)
    for count in (4, 5, 2):
        run_to(ui, ui.simulation.now + 100)
        slide(ui, "doctors", str(count))
        assert save(ui) == STEADY.replace("doctors = 2", f"doctors = {count}")


def test_a_slider_moved_after_saving_survives_an_edit(opened):
    ui = opened(STEADY)
    slide(ui, "doctors", "4")
    save(ui)
    slide(ui, "doctors", "5")
    ui.window.commands["edit"].trigger()
    ui.draft.replace(ui.draft.text.replace("10 min", "5 min"))
    ui.window.commands["edit"].trigger()
    assert (value(ui, "doctors"), ui.playback.model.nodes["clinic"].service.mean) == (5, 300)


def test_saving_after_save_as_keeps_the_saved_moves_until_a_slider_moves_again(
    opened, tmp_path, monkeypatch
):
    ui = opened(STEADY)
    run_to(ui, 1000)
    slide(ui, "doctors", "4")
    text = save_as(ui, tmp_path / "again.toml", monkeypatch)
    assert save(ui) == text
    slide(ui, "doctors", "5")
    save(ui)
    model = qviz.load(ui.path)
    assert (model.parameters["doctors"].value, model.changes) == (5, ())


def test_save_as_from_the_editor_has_edits_and_sliders(opened, tmp_path, monkeypatch):
    ui = opened(STEADY)
    slide(ui, "doctors", "4")
    slide(ui, "pace", "3")
    ui.window.commands["edit"].trigger()
    ui.draft.replace(edited := STEADY.replace("10 /h", "8 /h"))
    text = save_as(ui, tmp_path / "again.toml", monkeypatch)
    assert text == edited.replace("doctors = 2", "doctors = 4")
    assert banner(ui).endswith("It now has doctors = 4. Your edit replaces the run's pace = 3 /h.")


def test_the_save_on_closing_has_the_sliders(opened, monkeypatch):
    ui, asked = opened(STEADY), []
    monkeypatch.setattr(dialogs, "ask", lambda _, question, __: asked.append(question) or "Save")
    slide(ui, "doctors", "4")
    ui.draft.replace(STEADY + "# a remark\n")
    assert ui.window.close()
    assert asked == ["Save your changes to clinic.toml? The run's doctors = 4 will be saved too."]
    expected = STEADY.replace("doctors = 2", "doctors = 4") + "# a remark\n"
    assert ui.path.read_text(encoding="utf-8") == expected


def test_a_value_that_cannot_be_saved_is_named_and_waits_for_the_next_save(opened):
    ui = opened(STEADY)
    slide(ui, "doctors", "4")
    ui.draft.replace(STEADY + "[[")
    assert save(ui) == STEADY + "[["
    assert "Saved" not in banner(ui)
    assert "The run's doctors = 4 cannot be saved with it: the text has a mistake." in banner(ui)
    ui.draft.undo()
    assert save(ui) == STEADY.replace("doctors = 2", "doctors = 4")


def test_like_quantities_share_a_track_so_the_greater_is_to_the_right(show):
    ui = show("mm1")

    def shares():
        sliders = (ui.window.parameters.controls[name].slider for name in ("lambda", "mu"))
        return [slider.value() / slider.maximum() for slider in sliders]

    for rate, side in ((0.8, -1), (1, 0), (1.1, 1)):
        ui.playback.change({"lambda": rate})
        assert np.sign(round(np.subtract(*shares()), 9)) == side
