"""The stage: a lesson's question, sliders and plot, the clicker's walk, and converging."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

import qviz
from qviz.gui.playback.ramp import SECONDS
from qviz.gui.playback.transport import Mode
from qviz.gui.presenting import presenter
from qviz.gui.theme import LIGHT
from tests.gui.labels import words_in

Key = Qt.Key


@pytest.fixture
def present(show, monkeypatch):
    def present(model):
        monkeypatch.setattr(presenter, "set_full_screen", lambda window, on: None)
        ui = show(model)
        ui.playback._timer.blockSignals(True)  # the tests give the frames
        ui.press(Key.Key_F11)
        return ui

    return present


def plot_on_show(ui):
    ui.readouts.refresh()
    plots = ui.readouts.plots
    charts = [chart.heading.choice for chart in plots.every if chart.isVisible()]
    (key,) = charts + [key for key, view in plots.views.items() if view.isVisible()]
    return key


def test_each_lesson_opens_on_its_own_plot_and_one_that_does_not_suit_gives_way(present):
    ui = present("erlang-b")
    assert plot_on_show(ui) == "blocking"
    ui.window.opener.open("wfq")
    assert plot_on_show(ui) == "classes"
    ui.window.opener.open("mm1")
    ui.window.presenter.show_plot("states")
    assert plot_on_show(ui) == "states"
    ui.window.opener.open("M/D/2")
    assert plot_on_show(ui) == "in_system"
    assert "states" not in ui.readouts.plots.choices()


def test_the_sliders_and_the_things_to_try_work_on_the_stage(present):
    ui = present("mm1k")
    stage = ui.window.stage
    assert list(stage.sliders.controls) == ["rho", "K"]
    ui.qtbot.keyClick(stage.sliders.controls["K"].slider, Key.Key_Up)
    assert "holds 11 packets" in " ".join(stage.question.text().split())
    ui.canvas.setFocus()
    ui.press(Key.Key_3)
    ui.wait(lambda: ui.playback.model.parameters["K"].value == 50)
    assert "0.05178 %" in stage.says.text()


def test_the_clicker_walks_from_the_question_to_the_next_lesson_and_back(present):
    ui = present("md1")
    ui.playback.begin()
    seen = []
    for key in [Key.Key_PageDown] * 5 + [Key.Key_PageUp]:
        ui.press(key)
        playback = ui.playback
        seen.append(
            (
                playback.model.title[:5],
                ui.readouts.concealed,
                playback.mode,
                bool(playback.run.now),
                bool(playback.ramp),
            )
        )
    assert seen == [
        ("M/D/1", True, Mode.PAUSED, False, False),
        ("M/D/1", True, Mode.PAUSED, False, False),
        ("M/D/1", True, Mode.PLAY, True, False),
        ("M/D/1", False, Mode.PLAY, True, True),
        ("M/G/1", True, Mode.PAUSED, False, False),
        ("M/D/1", True, Mode.PAUSED, False, False),
    ]
    ui.press(Key.Key_Escape)
    assert not ui.readouts.concealed


@pytest.mark.parametrize("presenting", [False, True], ids=["window", "stage"])
def test_predict_first_shows_the_question_and_nothing_of_the_answer(present, presenting):
    ui = present("mm1")
    if not presenting:
        ui.press(Key.Key_Escape)
    ui.window.commands["predict"].trigger()
    ui.window.opener.open("jackson")
    assert not ui.simulation.event_count
    ui.playback.change({"lambda": 5.5})
    ui.simulation.run(until=100)
    ui.readouts.refresh()
    answers = ("ρ", "busy", "busiest", "unstable", "theory")
    words = words_in(ui.canvas)
    assert [word for word in answers if word in words] == []
    assert ui.pixels(ui.canvas, LIGHT.warm) == 0
    assert ui.readouts.covers[0].isVisible()
    assert (
        "processor"
        not in ui.window.docks.docks["Plots"].windowTitle() + ui.window.stage.place.text()
    )
    assert "which station fails first" in words_in(
        ui.window.stage if presenting else ui.readouts.lesson
    )
    ui.press(Key.Key_F12)
    assert "busiest" in words_in(ui.canvas)
    assert ui.pixels(ui.canvas, LIGHT.warm) > 100


def test_one_key_speeds_up_smoothly_and_the_fan_closes_on_theory(present):
    ui = present(qviz.load("mm1").with_run(until=30_000))
    ui.press(Key.Key_C)
    ramp, rates, modes = ui.playback.ramp, [], []
    while ui.playback.ramp:
        rates.append(ui.playback.rate)
        modes.append(ui.playback.mode)
        ui.playback.frame(0.25)
    assert rates[0] == ui.playback.pace
    assert np.ptp(np.diff(np.log(rates))) < 1e-9
    assert list(dict.fromkeys(modes))[:2] == [Mode.PLAY, Mode.FAST]
    assert ramp.elapsed >= SECONDS - 1
    assert ui.simulation.now == 30_000
    plots = ui.readouts.plots
    ui.readouts.refresh()
    while plots.other_seeds.timer.isActive():
        plots.other_seeds.run_more()
    ui.readouts.refresh()
    chart = plots.logarithmic
    early, late = (np.std([np.interp(t, *each) - 4 for each in chart.fan]) for t in (300, 30_000))
    assert (len(chart.fan), late < early / 2) == (10, True)
    assert {"10", "100", "1,000"} <= set(words_in(chart).split())
    assert ui.pixels(chart, LIGHT.theory) > 100
    ui.window.commands["reset"].trigger()
    assert plot_on_show(ui) == "in_system"
