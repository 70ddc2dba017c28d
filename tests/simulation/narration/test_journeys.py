"""Journeys and the longest waits, against cases worked by hand and against a run's own moves."""

import pytest

import qviz
from qviz.simulation.narration.journey import WAITS, total, why_it_waited
from qviz.simulation.run import Goal
from qviz.simulation.simulated_run import start_run
from tests.helpers import (
    SINK,
    exp,
    journey_in,
    journey_of,
    model,
    moves_of,
    poisson,
    pool,
    schedule,
    source,
    station,
)

THREE = source(jobs=[[0, 4], [1, 3], [2, 1]])
CASES = {
    "behind": ({"a": THREE, "q": station()}, {}, 3, "waited 5 s at q, behind jobs 1 and 2."),
    "no wait": ({"a": THREE, "q": station()}, {}, 1, "did not wait."),
    "off duty": (
        {"a": THREE, "q": station(servers="staff")},
        {"staff": schedule([0, 0], [10, 1])},
        2,
        "waited 13 s at q: 9 s because nobody was on duty; and 4 s behind job 1.",
    ),
    "pool": (
        {"a": source(jobs=[[0, 4]]), "b": source("r", jobs=[[1, 1]]), "nurse": pool()}
        | {"q": station(needs={"nurse": 1}), "r": station(needs={"nurse": 1})},
        {},
        2,
        "waited 3 s at r, for nurse, in use by job 1.",
    ),
    "pool off duty": (
        {"a": THREE, "q": station(needs={"nurse": 1}), "nurse": pool("staff")},
        {"staff": schedule([0, 0], [6, 1])},
        1,
        "waited 6 s at q, because nurse had nobody on duty.",
    ),
    "repair": (
        {
            "a": source(jobs=[[0, 4], [2.5, 1]]),
            "q": station(failures={"up": 2, "repair": 9, "clock": "busy"}),
        },
        {},
        1,
        "waited 9 s at q, for a repair.",
    ),
    "batch": (
        {"a": THREE, "q": station(2, batch=3)},
        {},
        1,
        "waited 2 s at q, for its batch to fill.",
    ),
    "changeover": (
        {"a": source(jobs=[[0, 4]]), "b": source(jobs=[[1, 1]]), "q": station(changeover=2)},
        {},
        2,
        "waited 5 s at q: 3 s behind job 1; and 2 s for its server to change over.",
    ),
    "held": (
        {"a": source(jobs=[[0, 1], [0, 1], [0, 1]]), "q": station(to="r")}
        | {"r": station(10, capacity=1, when_full="hold")},
        {},
        2,
        "waited 10 s at q: 9 s for room at r; and 1 s behind job 1.",
    ),
    "preempted": (
        {"high": source(jobs=[[2, 2]]), "low": source(jobs=[[0, 5]], priority=1)}
        | {"q": station(discipline="preemptive")},
        {},
        1,
        "waited 2 s at q, behind job 2.",
    ),
    "poll": (
        {
            "a": source("ring.2", jobs=[[1, 1]]),
            "ring": {"type": "polling", "queues": 2, "switchover": 4},
        },
        {},
        1,
        "waited 3 s at ring.2, for the server to come round.",
    ),
    "shared": (
        {"a": source(jobs=[[0, 2], [0, 2]]), "q": station(discipline="ps")},
        {},
        1,
        "did not queue, but shared the service at q for 4 s.",
    ),
    "blocked": (
        {"a": THREE, "q": station(capacity=1)},
        {},
        2,
        "did not wait: it never got into q.",
    ),
    "there from the start": (
        {"q": station(3, initial=2)},
        {},
        2,
        "waited 3 s at q, behind job 1.",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_one_sentence_says_why_a_job_waited(case):
    nodes, parameters, job, words = CASES[case]
    system = model(nodes, parameters=parameters)
    assert why_it_waited(journey_of(job, system, until=100), system) == f"Job {job} {words}"


def test_a_journey_follows_the_run_forward_and_back():
    run = start_run(model({"a": THREE, "q": station()}))
    seen = {}
    for time in (3, 5, 7.5, 20, 7.5, 5, 3):
        run.seek(Goal(time))
        journey = journey_in(run, 3)
        told = [(s.kind, s.start, s.end, list(s.jobs)) for s in journey.legs]
        assert seen.setdefault(time, told) == told
    assert seen[3] == [("behind", 2, 3, [1])]
    assert seen[20] == [("behind", 2, 7, [1, 2]), ("service", 7, 8, [])]
    assert (journey.place, journey.over) == ("q", False)
    assert why_it_waited(journey, run.model) == "Job 3 has waited 1 s at q, behind job 1."


def test_a_wait_of_very_many_events_is_told_whole():
    busy = {"b": poisson(1000, "r"), "r": station(exp(0.0005))}
    run = start_run(model({"a": source(jobs=[[0, 150], [0, 1]]), "q": station(), **busy}))
    run.advance(Goal(200))
    [wait] = run.longest_waits("q")
    run.seek(Goal(last=wait.event))
    assert wait.event > 250_000
    assert run.longest_waits("q") == [wait]
    assert (
        why_it_waited(journey_in(run, 2), run.model) == "Job 2 waited 2.5 min at q, behind job 1."
    )


def test_a_job_that_circles_for_ever_shows_its_latest_visits():
    run = start_run(model({"q": station(exp(1), initial=3, to="r"), "r": station(exp(1), to="q")}))
    run.advance(Goal(last=1_000_000))
    journey = journey_in(run, 1)
    assert not journey.whole
    assert journey.legs[-1].end == run.now
    assert len(journey.visits) > 40


@pytest.mark.parametrize("name", ["jackson", "polling-gated", "ward", "breakdowns", "call-centre"])
def test_legs_fill_each_visit_and_agree_with_the_longest_waits(name):
    run = start_run(system := qviz.load(name).with_run(warmup=0))
    run.advance(Goal(last=3000))
    listed = [(place, wait) for place in run.places for wait in run.longest_waits(place) or ()]
    assert listed
    for place, wait in listed[::3]:
        run.seek(Goal(last=wait.event))
        journey = journey_in(run, wait.job)
        visit = journey.visits[-1]
        assert system.spec(visit.node) is system.spec(place)
        assert visit.started - visit.arrived == pytest.approx(wait.wait)
        assert total(journey.waits_in(visit)) == pytest.approx(wait.wait)
        assert all(
            each.kind in (*WAITS, "service") and each.kind != "kept" for each in journey.legs
        )


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"discipline": "lifo"},
        {"discipline": "srpt"},
        {"batch": 2},
        {"discipline": "gps"},
        {"speed": 0.5},
    ],
    ids=str,
)
def test_the_longest_waits_are_those_of_the_moves_since_the_warm_up(keys):
    system = model({"a": poisson(0.9), "q": station(exp(1), **keys)}, run={"warmup": 100})
    simulation = qviz.Simulation(system, 1)
    simulation.run(until=2000)
    starts = [
        m for m in moves_of(system, until=2000) if m.what == "started" and m.target != "again"
    ]
    longest = sorted((m for m in starts if m.time >= 100), key=lambda m: m.arrived - m.time)[:10]
    assert simulation.results().to_dict()["longest_waits"] == {
        "q": [
            {"job": m.job, "wait": pytest.approx(m.time - m.arrived), "event": m.event}
            for m in longest
        ]
    }


def test_the_longest_waits_by_hand():
    nodes = {"a": THREE, "q": station(to="r"), "r": station(0.5, to="out"), "out": SINK}
    simulation = qviz.Simulation(model(nodes))
    simulation.run()
    waits = simulation.results().to_dict()["longest_waits"]
    assert [(each["job"], each["wait"]) for each in waits["q"]] == [(3, 5), (2, 3)]
    assert (list(waits), waits["r"]) == (["q", "r"], [])
    simulation.seek(0)
    assert simulation.run(stop_when="q.wait >= 5")
    assert simulation.event_count == waits["q"][0]["event"]


@pytest.mark.parametrize(
    ("condition", "subject"),
    [
        ("q.wait > 4", ("q", 3)),
        ("q.departure", ("q", 1)),
        ("q.in_queue >= 2", ("q", 3)),
        ("r.in_system > 9 or out.delay > 5", ("out", 2)),
        ("job == 2", ("q", 2)),
        ("time > 3", ("", 0)),
    ],
)
def test_a_stop_names_its_place_and_job(condition, subject):
    nodes = {"a": THREE, "q": station(to="r"), "r": station(0.5, to="out"), "out": SINK}
    run = start_run(model(nodes))
    assert run.simulation.run(stop_when=condition)
    run.seek(Goal(last=run.event_count - 1))
    assert run.subject_of(condition, run.step().moves) == subject


def test_sentences_give_times_in_the_unit_of_the_clock():
    jobs = [[0, 9000], [300, 30], [600, 60], [900, 60]]
    simulation = qviz.Simulation(model({"a": source(jobs=jobs), "q": station()}))
    told = " ".join(str(event) for event in iter(simulation.step, None))
    assert "after waiting 145 min" in told
    assert " h" not in told.replace(" here", "")
