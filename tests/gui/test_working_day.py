"""Schedules and pools in the window: the clock, the tokens, the Day view and the editor."""

import math
import tomllib

import pytest
from PySide6.QtCore import QPoint, Qt

import qviz
from qviz.experiments.days import RUNS
from qviz.gui.canvas.figures.station import remarks
from qviz.gui.theme import LIGHT
from qviz.simulation.run import Goal
from tests.gui.driving import drag, spot
from tests.gui.lessons.test_teaching import look
from tests.helpers import ROOT, model, poisson, schedule, source, station
from tests.nodes.resources.test_mixtures import random_model

SURGERY = ROOT / "examples" / "surgery.toml"
HOUR = 3600
LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


def go_to(ui, time):
    ui.playback.seek(Goal(time))
    ui.wait(lambda: ui.playback.run.now == time)
    ui.settle()


def test_the_clock_shows_the_time_of_day(show):
    ui = show(str(SURGERY))
    go_to(ui, 5.25 * HOUR)
    assert ui.window.toolbar.time.text() == "Day 1, 13:15:00"


def test_play_hurries_through_the_night_and_never_past_the_morning(show):
    ui = show("call-centre")
    go_to(ui, 2 * HOUR)
    by_day = ui.playback.stride(0.02)
    go_to(ui, 12 * HOUR)
    assert 100 * by_day < ui.playback.stride(0.02) < 12 * HOUR


def test_a_token_goes_to_the_station_that_has_it_and_comes_back_with_the_run(show):
    ui = show(str(SURGERY))

    def nearest():
        ui.playback.advanced.emit(None)
        ui.settle()
        [token] = [
            at for job, at in ui.canvas.scene.job_positions(ui.playback.run).items() if job < 0
        ]
        figures = {name: ui.canvas.scene.figures[name] for name in ("nurse", "triage", "dressing")}
        return min(figures, key=lambda name: math.dist(token[:2], figures[name].origin))

    assert nearest() == "nurse"
    for name in ("triage", "dressing"):
        ui.simulation.run(stop_when=f"{name}.start")
        assert nearest() == name
    ui.simulation.seek(0)
    assert nearest() == "nurse"


def test_the_day_view_finds_the_worst_hour_and_draws_its_band(show):
    ui = show("call-centre")
    view = look(ui, "day")
    view.slice = 1.0
    ui.wait(lambda: view.means is not None and view.means.runs == RUNS)
    level = view.means.series(view.place, "service_level")
    assert level.values[:9].argmin() in (4, 5)  # from 12:00 to 14:00
    assert level.settled[:9].all()
    assert view.means.series(view.place, "on_duty").values[0] == pytest.approx(4)
    assert "95 % band" in view.note
    assert min(ui.pixels(view, shade) for shade in (LIGHT.accent, LIGHT.warm)) > 100


def test_a_server_that_fails_off_duty_is_not_said_to_stop_the_work(show):
    nodes = {
        "in": source(jobs=[0, 0, 0]),
        "q": station(100, servers="m", failures={"up": 5, "repair": 50, "clock": "time"}),
    }
    ui = show(model(nodes, parameters={"m": schedule((0, 1), (200, 2))}))
    go_to(ui, 6)
    snapshot = ui.playback.run.snapshot("q")
    assert list(snapshot.repairs) == [0]
    assert "for a repair" in remarks.stalled(ui.canvas.scene.figures["q"].subject, snapshot)[1]


def test_a_shared_server_is_shown_to_be_under_repair(show):
    nodes = {
        "in": source(jobs=[0]),
        "q": station(100, discipline="ps", failures={"up": 5, "repair": 50}),
    }
    ui = show(model(nodes))
    go_to(ui, 30)
    assert ui.playback.run.snapshot("q").repairs == {0: 0.5}


def test_jobs_that_wait_for_a_batch_are_not_drawn_as_long_as_work_of_their_own(show):
    nodes = {"in": poisson(1), "q": station("exponential(mean = 1)", batch=50)}
    ui = show(model(nodes))
    go_to(ui, 8)
    lengths = [at.length for at in ui.canvas.scene.job_positions(ui.playback.run).values()]
    assert len(lengths) > 2
    assert len(set(lengths)) == 1


@pytest.mark.parametrize("seed", [4, 6, 18, 42])
def test_the_window_shows_a_mixture_from_its_first_instant(show, seed):
    ui = show(random_model(seed))
    for events in (0, 1, 60):
        ui.simulation.run(events=events)
        ui.playback.advanced.emit(None)
        ui.settle()
        assert ui.pixels(ui.canvas, LIGHT.ink) > 100


class Editing:
    """The surgery in the editor."""

    def __init__(self, ui):
        ui.press(Qt.Key.Key_F3)
        self.ui, self.editor = ui, ui.window.editor_controller.editor

    @property
    def document(self):
        return tomllib.loads(self.ui.window.editor_controller.draft.text)

    def steps(self, name):
        return self.document["parameters"][name]["schedule"]

    def picture(self, name):
        picture = self.editor.form.rows[f"parameters.{name}.schedule"].steps
        picture.grab()
        return picture

    def point(self, name, hour, level):
        return QPoint(*map(round, self.picture(name).axes.at(hour * HOUR, level)))

    def drag(self, name, start, end):
        drag(self.ui, self.picture(name), self.point(name, *start), self.point(name, *end))


@pytest.fixture
def surgery(show, tmp_path):
    (path := tmp_path / "surgery.toml").write_bytes(SURGERY.read_bytes())
    return Editing(show(str(path)))


def test_a_level_is_dragged_in_its_own_unit_and_undone(surgery):
    surgery.drag("arrivals", (10, 6), (10, 9))
    assert surgery.steps("arrivals")[0] == ["08:00", "9 /h"]
    surgery.ui.window.commands["undo"].trigger()
    assert surgery.steps("arrivals")[0] == ["08:00", "6 /h"]


def test_a_step_is_dragged_sideways_but_not_past_its_neighbour(surgery):
    surgery.drag("doctors", (12.5, 1.5), (10, 1.5))
    assert surgery.steps("doctors")[1] == ["10:00", "1 + extra"]
    surgery.drag("doctors", (10, 1.5), (20, 1.5))
    assert surgery.steps("doctors")[1][0] < "13:30"


def test_a_dragged_level_keeps_its_slider(surgery):
    surgery.drag("doctors", (12.5, 1.5), (10, 1.5))
    surgery.drag("doctors", (12, 1), (12, 2))
    assert surgery.steps("doctors")[1] == ["10:00", "2 + extra"]


def test_steps_are_added_and_removed(surgery):
    qtbot, before = surgery.ui.qtbot, surgery.steps("doctors")
    qtbot.mouseDClick(surgery.picture("doctors"), LEFT, pos=surgery.point("doctors", 16, 2))
    assert surgery.steps("doctors")[3] == ["16:00", 2]
    qtbot.mouseClick(surgery.picture("doctors"), RIGHT, pos=surgery.point("doctors", 16, 2))
    assert surgery.steps("doctors") == before


def test_a_parameter_becomes_a_schedule_that_runs(surgery):
    surgery.ui.qtbot.mouseClick(surgery.editor.form.rows["parameters.nurses.value"].schedule, LEFT)
    assert surgery.picture("nurses").isVisible()
    assert qviz.load(surgery.document).parameters["nurses"].schedule


def test_a_link_to_a_pool_is_a_need(surgery):
    board = surgery.editor.diagram
    start, end = board.cards["doctor"].port, board.cards["nurse"].at
    drag(surgery.ui, board, spot(board, start), spot(board, end))
    doctor = surgery.document["nodes"]["doctor"]
    assert (doctor["needs"], list(doctor["to"])) == ({"nurse": 1}, ["dressing", "home"])
