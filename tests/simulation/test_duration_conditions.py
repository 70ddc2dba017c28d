"""Conditions on one job's wait, sojourn or delay."""

import pytest

import qviz
from tests.helpers import SINK, exp, listed, model, moves_of, poisson, source, station


def stops(system, condition, **end):
    simulation, times = qviz.Simulation(system), []
    while simulation.run(stop_when=condition, **end):
        times.append(simulation.now)
    return times


@pytest.mark.parametrize(
    ("condition", "times"),
    [
        ("q.wait > 3 s", [5, 8]),  # the waits are 0, 4 and 6
        ("q.wait > 4", [8]),
        ("q.wait == 0", [0]),
        ("0.1 min <= q.wait", [8]),
        ("2 * q.wait > 10 s", [8]),
        ("q.wait > 3 s and time < 6 s", [5]),
        ("q.sojourn >= 7 s", [8, 9]),  # the stays are 5, 7 and 7
        ("out.delay > 6 s or q.wait == 0", [0, 8, 9]),
    ],
)
def test_three_jobs_worked_by_hand(condition, times):
    nodes = {"in": source(jobs=[[0, 5], [1, 3], [2, 1]]), "q": station(to="out"), "out": SINK}
    assert stops(model(nodes), condition) == times


def test_a_wait_that_is_equal_on_paper_is_not_longer():
    system = listed([[0.1, 0.3], [0.1, 1]])
    assert (stops(system, "q.wait > 0.3"), stops(system, "q.wait >= 0.3")) == ([], [0.4])


def test_a_job_that_resumes_has_no_second_wait():
    assert stops(listed([[0, 10], [1, 10]], discipline="lifo-preemptive"), "q.wait > 1") == []


def test_any_job_of_a_batch_counts():
    system = listed([[0, 1], [4, 1], [5, 1]], batch=3)
    assert [stops(system, f"q.wait == {wait}") for wait in (5, 1, 0, 2)] == [[5], [5], [5], []]


def test_it_stops_at_every_long_wait_of_a_random_run_and_finds_the_last():
    system = model({"in": poisson(0.8), "q": station(exp(1))})
    starts = [move for move in moves_of(system, until=500) if move.what == "started"]
    long = [move.time for move in starts if move.time - move.arrived > 6]
    assert len(long) > 10
    assert stops(system, "q.wait > 6", until=500) == long
    simulation = qviz.Simulation(system)
    simulation.run(until=500)
    simulation.step()
    assert simulation.back_to("q.wait > 6")
    assert simulation.now == long[-1]


def test_a_polling_station_has_the_waits_of_all_its_queues():
    ring = {"type": "polling", "queues": 2, "service": 2}
    system = model({"a": source("ring.1", jobs=[0]), "b": source("ring.2", jobs=[1]), "ring": ring})
    assert [stops(system, f"{at}.wait > 0") for at in ("ring", "ring.1", "ring.2")] == [
        [2],
        [],
        [2],
    ]


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("q.wait", "compare it with something"),
        ("q.wait > 3 kbit", "a time"),
        ("q.wait > q.sojourn / 2", "only one wait"),
        ("q.delay > 1", "has no 'delay'"),
    ],
)
def test_a_mistake_is_named(condition, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        stops(listed([[0, 1]]), condition)
