"""What the picture says: work as length, waiting as shade, ticks, folds and the busiest station."""

import re
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtGui import QColor

import qviz
from qviz.gui.canvas.figures.source import SourceFigure
from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.scene import Scene
from qviz.gui.playback.transport import Mode
from qviz.gui.theme import DARK, LIGHT
from qviz.simulation.run import Goal
from qviz.simulation.simulated_run import start_run
from tests.gui.labels import words_in
from tests.helpers import listed, poisson, source, station


def positions(model, time):
    run = start_run(model)
    run.advance(Goal(time))
    return Scene(model).job_positions(run)


def paused_at(ui, time):
    ui.playback.seek(Goal(time))
    ui.wait(lambda: ui.playback.mode is Mode.PAUSED and not ui.canvas._recalling.isActive())
    ui.canvas.sprites.settle(ui.canvas._job_positions())
    return words_in(ui.canvas)


def test_a_job_is_as_long_as_its_work_and_is_used_up_in_the_server(qapp):
    model = listed([[0, 4], [0.5, 1], [1, 2], [1.5, 3]])
    early, late = positions(model, 2), positions(model, 3)
    second = early[2].length
    assert [early[job].length / second for job in (1, 3, 4)] == pytest.approx([2, 2, 3])
    assert [late[job].length / second for job in (1, 2, 3, 4)] == pytest.approx([1, 1, 2, 3])


def test_a_shade_grows_with_the_wait_and_stops_growing_in_service(qapp):
    model = listed([[0, 4], [1, 2], [3, 2]])
    key = Scene(model).scales.long_wait
    waits = [{job: at.waited * key for job, at in positions(model, t).items()} for t in (3.5, 5)]
    assert waits == [pytest.approx({1: 0, 2: 2.5, 3: 0.5}), pytest.approx({2: 3, 3: 2})]


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=["light", "dark"])
def test_a_longer_wait_stands_out_more_in_lightness_alone(theme):
    ground = QColor(theme.surface).lightnessF()
    for kind in range(len(theme.series)):
        shades = [QColor(theme.waited(kind, share)).lightnessF() for share in np.linspace(0, 1, 5)]
        assert (np.diff(np.abs(np.subtract(shades, ground))) > 0).all()


@pytest.mark.parametrize("service", ["1", "exp(1)", "pareto(mean=1, shape=1.3)"])
@pytest.mark.parametrize("stations", [1, 2])
def test_a_long_queue_folds_and_every_job_is_either_drawn_or_counted(qapp, service, stations):
    nodes = {"in": poisson(2), "q": station(service)}
    model = qviz.load({"nodes": nodes | ({"other": station("1")} if stations > 1 else {})})
    run, figure = start_run(model), Scene(model).figures["q"]
    row, used = figure.room.row(""), set()
    for time in range(1, 80):
        run.advance(Goal(time))
        snapshot = figure.snapshot(run)
        jobs, rows, hidden = row.arranged(snapshot.waiting, figure.pushed(snapshot))
        assert [job for job, _ in jobs] == list(snapshot.waiting.first)[: len(jobs)]
        assert len(jobs) + hidden == snapshot.waiting.length
        assert not hidden or rows == row.folds + 1
        boxes = [Box(a.x - a.length / 2, a.y - 1, a.x + a.length / 2, a.y + 1) for _, a in jobs]
        assert not any(a.meets(b) for a, b in combinations(boxes, 2))
        assert all(row.extent.holds(b[:2]) and row.extent.holds(b[2:]) for b in boxes)
        used.add((rows, bool(hidden)))
    assert {(1, False), (row.folds + 1, True)} <= used


def test_ticks_are_the_latest_arrivals_also_after_a_jump_back(show, monkeypatch):
    drawn = []
    monkeypatch.setattr(
        SourceFigure, "paint_arrivals", lambda _, pen, ages, known: drawn.append(ages)
    )
    ui = show(qviz.load({"nodes": {"in": source(interarrival="2"), "q": station("1")}}))
    for time in (301, 100.5):
        paused_at(ui, time)
        ages = np.multiply(drawn[-1], ui.canvas.scene.scales.ticks)
        assert ages == pytest.approx(time % 2 + 2 * np.arange(24))


def test_each_law_is_named_and_each_discipline_shows_its_rule(show):
    ui = show()
    for name, words in {
        "mm1": ["Poisson", "exponential", "length is work", "waited"],
        "md1": ["Poisson", "constant"],
        "dm1": ["regular"],
        "weibull": ["Weibull gaps"],
        "pareto": ["Pareto"],
        "batches": ["batches of 3"],
        "lifo": ["last in, first out"],
        "wfq": ["weight", "tag: least"],
        "polling-gated": ["gated"],
    }.items():
        ui.window.opener.open(name)
        ui.playback.set_mode(Mode.PAUSED)
        shown = words_in(ui.canvas)
        assert [word for word in words if word not in shown] == [], name


def test_the_lane_with_the_least_finish_tag_is_served_next():
    run, checked = start_run(qviz.load("wfq")), 0
    for _ in range(1500):
        before = run.snapshot("port")
        step = run.step()
        started = [move for move in step.moves if move.what == "started"]
        if started and len(tags := before.finish_tags) > 1:
            assert tags[started[0].job_class] == min(tags.values())
            checked += 1
    assert checked > 50


def test_a_bottleneck_is_marked_with_its_measured_load_but_like_stations_are_not(show):
    ui = show("jackson")
    (shown,) = re.findall(r"busiest: (\d+) %", paused_at(ui, 100))
    assert int(shown) == round(
        100 * ui.simulation.results().to_dict()["nodes"]["processor"]["utilization"]["value"]
    )
    flows = {key[:2]: edge.flow for key, edge in ui.canvas.scene.edges.items()}
    assert (flows["users", "gateway"], flows["processor", "disk"]) == pytest.approx((4, 10))
    ui.window.opener.open("balancer")
    words = paused_at(ui, 5)
    assert (words.count("busy "), words.count("busiest")) == (3, 0)


def test_whatever_a_sentence_names_among_the_cells_is_labelled(show):
    ui, named = show("handoff"), 0
    paused_at(ui, 60)
    assert len(ui.canvas.scene.figures["city"].view.cells) == 8
    for _ in range(12):
        ui.playback.step()
        picture = words_in(ui.canvas)
        for name in re.findall(r"^Mobile (\d+)", ui.sentence):
            assert f"mobile {name}" in picture
            named += 1
    assert named > 3


def test_a_long_job_and_a_burst_are_named_as_the_cause_of_a_queue(qapp):
    def remark(model, time):
        run = start_run(model)
        run.advance(Goal(time))
        return Scene(model).remark(run)

    assert remark(listed([[0, 9], [1, 1], [2, 1], [3, 1]]), 4) == (
        1,
        "Job 1 needs 9 s, 3 times the mean. 3 are stuck behind it.",
    )
    nodes = {"in": source(interarrival="10", batch=7), "q": station("1")}
    assert remark(qviz.load({"nodes": nodes}), 10.5) == (
        2,
        "A burst: 6 jobs came at once. At the mean rate, that takes 7.1 s.",
    )
    overloaded = {"in": source(interarrival="1"), "q": station("2")}
    assert remark(qviz.load({"nodes": overloaded}), 50) is None


def test_the_canvas_says_when_a_slider_has_restarted_its_counts(show):
    ui = show("mm1k")
    assert "counts since" not in paused_at(ui, 0.5)
    ui.playback.change({"K": 5})
    assert "counts since 500 ms" in words_in(ui.canvas)


def test_a_lesson_opens_on_a_queue_and_is_still_the_same_run(show):
    ui = show("M/M/2")
    ui.window.opener.open("mm1")
    ui.playback.set_mode(Mode.PAUSED)
    assert ui.world.nodes["queue"].present > 2
    plain = qviz.Simulation(qviz.load("mm1"))
    plain.run(events=ui.simulation.event_count)
    assert plain.fingerprint == ui.simulation.fingerprint
    ui.click("reset")
    assert ui.simulation.event_count == 0
