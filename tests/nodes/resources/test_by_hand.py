"""A working day, worked by hand. A job is [arrival, service]."""

import pytest

import qviz
from qviz.simulation.simulation import world_of
from tests.helpers import (
    SINK,
    listed,
    model,
    moves_of,
    pool,
    schedule,
    simulate,
    source,
    station,
    times_of,
)


def rostered(jobs, *steps, **keys):
    return listed(jobs, {"parameters": {"m": schedule(*steps)}}, servers="m", **keys)


def values(node, *metrics):
    return [node[metric]["value"] for metric in metrics]


def test_utilization_is_busy_time_over_time_on_duty():
    q = simulate(rostered([[0, 3], [1, 1], [10.5, 4]], (0, 2), (10, 1)), until=15)["q"]
    assert values(q, "departed", "utilization") == [3, pytest.approx(8 / 25)]


def test_overtime_counts_as_busy_and_as_on_duty():
    q = simulate(rostered([[1, 5]], (0, 1), (3, 0), (10, 1)), until=12)["q"]
    assert q["utilization"]["value"] == pytest.approx(5 / 8)


def test_the_urgent_job_is_first_when_a_station_opens():
    nodes = {
        "low": source(jobs=[[1, 4]], priority=1),
        "high": source(jobs=[[2, 3]]),
        "q": station(servers="m", discipline="preemptive"),
    }
    assert times_of("served", model(nodes, parameters={"m": schedule((0, 0), (5, 1))})) == [12, 8]


@pytest.mark.parametrize(
    ("how", "leaves", "wait"), [("finish", 5, 0), ("resume", 12, 7), ("restart", 15, 7)]
)
def test_the_end_of_a_shift(how, leaves, wait):
    steps = (0, 1), (3, 0), (10, 1)
    own = rostered([[0, 5]], *steps, at_shift_end=how)
    nodes = {
        "in": source(jobs=[[0, 5]]),
        "q": station(needs={"p": 1}),
        "p": pool("m", at_shift_end=how),
    }
    changes = [{"at": at, "set": {"m": m}} for at, m in steps[1:]]
    changed = listed(
        [[0, 5]], {"parameters": {"m": 1}, "changes": changes}, servers="m", at_shift_end=how
    )
    for system in (own, model(nodes, parameters={"m": schedule(*steps)}), changed):
        assert times_of("served", system) == [leaves]
        assert simulate(system)["q"]["wait"]["value"] in (wait, None)


@pytest.mark.parametrize("how", ["resume", "restart"])
def test_a_job_that_ends_with_its_shift_is_done_and_the_next_does_not_start(how):
    system = rostered([[0, 3], [1, 1]], (0, 1), (3, 0), (10, 1), at_shift_end=how)
    assert times_of("served", system) == [3, 11]


@pytest.mark.parametrize(
    "order", ["fifo", "lifo", "random", "sjf", "priority", "fq", "accumulating"]
)
def test_a_stopped_job_goes_to_the_head_of_any_line(order):
    jobs, steps = [[0, 5], [1, 1], [4, 1]], [(0, 1), (3, 0), (10, 1)]
    assert (
        times_of("served", rostered(jobs, *steps, at_shift_end="resume", discipline=order))[0] == 12
    )


@pytest.mark.parametrize("order", ["ps", "gps"])
def test_sharing_stands_still_with_no_server(order):
    assert times_of("served", rostered([[0, 5]], (0, 1), (3, 0), (10, 1), discipline=order)) == [12]


@pytest.mark.parametrize("order", ["fifo", "ps", "srpt"])
@pytest.mark.parametrize(("clock", "leaves", "down"), [("time", 9, 2), ("busy", 8, 1)])
def test_a_job_waits_for_the_repair(order, clock, leaves, down):
    """By time it is down from 3 to 4 and from 7 to 8. By use, from 6 to 7."""
    failures = {"up": 3, "repair": 1, "clock": clock}
    system = listed([[3, 4]], failures=failures, discipline=order)
    assert times_of("served", system) == [leaves]
    q = simulate(system, until=10)["q"]
    assert values(q, "availability", "utilization", "wait") == pytest.approx(
        [1 - down / 10, 0.4, leaves - 7]
    )


def test_speeds():
    assert times_of("served", listed([[0, 6]], speed=3)) == [2]
    assert times_of("served", listed([[0, 6], [1, 6], [4, 6]], speed=[2, 1])) == [3, 7, 7]
    # Alone it does 1 of its 5. With two present it does 2 a second. The second is then alone.
    by_load = listed([[0, 5], [1, 4]], speed="n")
    assert times_of("served", by_load) == [3, 7]
    assert values(simulate(by_load)["q"], "service", "wait") == [3.5, 1]
    assert times_of("served", listed([[0, 5], [1, 6]], speed="n", discipline="ps")) == [5, 7]


def test_batches():
    jobs = [[0, 4], [1, 9], [2, 9], [3, 2], [20, 1]]
    assert times_of("served", listed(jobs, batch=2)) == [5, 5, 14, 14]
    assert times_of("served", listed(jobs, batch={"max": 3})) == [4, 13, 13, 13, 21]
    assert times_of("served", listed(jobs, batch={"max": 4, "timeout": 2})) == [6, 6, 6, 8, 23]
    together = listed([[1, 3], [1, 3], [1, 3]], batch={"min": 1, "max": 2})
    assert times_of("served", together) == [4, 4, 7]
    assert simulate(together, until=10)["q"]["utilization"]["value"] == pytest.approx(0.6)


def test_a_batch_that_never_fills_is_reported_and_does_not_keep_a_schedule_running():
    tables = {"parameters": {"m": schedule((0, 1), (5, 0), repeat=10)}}
    failures = {"up": 7, "repair": 1}
    simulation = qviz.Simulation(listed([[0, 1]], tables, servers="m", batch=2, failures=failures))
    simulation.run()
    assert "1 job at 'q' will never be served" in " ".join(simulation.results().warnings)


def test_a_changeover_is_busy_time_and_the_jobs_wait():
    nodes = {"a": source(jobs=[0, 0.2]), "b": source(jobs=[0.1]), "q": station(2, changeover=1)}
    assert times_of("served", model(nodes)) == [2, 5, 8]
    q = simulate(model(nodes), until=10)["q"]
    assert values(q, "utilization", "wait") == pytest.approx([0.8, (2.9 + 5.8) / 3])


def test_a_change_of_class_sends_a_patient_home_the_second_time():
    nodes = {
        "in": source("doctor", jobs=[0]),
        "doctor": station(1, to="next"),
        "next": {"type": "router", "by_class": {"in": "lab", "tested": "home"}},
        "lab": station(2, becomes="tested", to="doctor"),
        "home": SINK,
    }
    assert times_of("absorbed", model(nodes), "home") == [4]
    assert list(simulate(model(nodes))["doctor"]["classes"]) == ["in", "tested"]


def test_a_held_job_is_routed_by_its_new_class():
    nodes = {
        "in": source(jobs=[0, 0]),
        "q": station(1, becomes={"in": "done"}, to="next"),
        "next": {"type": "router", "by_class": {"done": "small"}},
        "small": station(5, capacity=1, when_full="hold"),
    }
    assert times_of("served", model(nodes), "small") == [6, 11]


def test_preemptive_lifo():
    assert times_of("served", listed([[0, 10], [1, 10]], discipline="lifo-preemptive")) == [20, 11]


def test_priorities_by_station_and_initial_jobs_by_class():
    q = station(1, initial={"a": 2, "b": 1}, discipline="priority", priorities={"b": -1})
    assert times_of("served", model({"q": q})) == [1, 3, 2]


@pytest.mark.parametrize("order", ["fifo", "priority", "ps", "gps"])
def test_an_urgent_arrival_pushes_out_the_newest_of_the_least_urgent(order):
    nodes = {
        "low": source(jobs=[0, 1], priority=2),
        "high": source(jobs=[2, 3, 4]),
        "q": station(10, capacity=2, when_full="displace", discipline=order),
    }
    moves = [
        (m.job, m.time, m.what)
        for m in moves_of(model(nodes))
        if m.what in ("abandoned", "blocked")
    ]
    assert moves == [(2, 2, "abandoned"), (1, 3, "abandoned"), (5, 4, "blocked")]


def test_the_service_level_counts_all_arrivals_whose_fate_is_known():
    """On time, on time at the limit, refused, late, and one that could still be on time."""
    system = listed([[0, 3], [1, 4], [2, 1], [3.5, 9], [8, 1]], target=2, capacity=2)
    assert simulate(system, until=9)["q"]["service_level"]["value"] == 2 / 4
    assert simulate(system, until=11)["q"]["service_level"]["value"] == 2 / 5


def test_wait_percentiles():
    q = simulate(listed([[0, 1]] * 100))["q"]
    assert values(q, "wait_p50", "wait_p95", "wait_p99", "max_wait") == [49, 94, 98, 99]


def test_a_source_stops():
    nodes = {"in": source(interarrival=2, stop=6), "q": station(1)}
    assert times_of("served", model(nodes)) == [3, 5, 7]


# Pools


def shared(jobs, **nodes):
    """Listed jobs for each station that is named in `jobs`."""
    return model({f"to {name}": source(name, **keys) for name, keys in jobs.items()} | nodes)


def leaving(system):
    return {m.job: m.time for m in moves_of(system) if m.what == "served"}


def test_a_job_needs_all_its_units_at_once_and_nobody_overtakes_it():
    system = shared(
        {"big": {"jobs": [[0, 10], [1, 10]]}, "small": {"jobs": [[2, 1]]}},
        big=station(needs={"cores": 3}),
        small=station(needs={"cores": 1}),
        cores=pool(4),
    )
    assert leaving(system) == {1: 10, 2: 20, 3: 11}
    cores = simulate(system)["cores"]
    assert values(cores, "in_use", "utilization", "in_queue") == pytest.approx(
        [61 / 20, 61 / 80, 17 / 20]
    )


def test_nobody_overtakes_a_job_that_needs_two_pools():
    system = shared(
        {"x": {"jobs": [[0, 10]]}, "y": {"jobs": [[1, 1]]}, "z": {"jobs": [[2, 1]]}},
        x=station(needs="a"),
        y=station(needs={"a": 1, "b": 1}),
        z=station(needs="b"),
        a=pool(),
        b=pool(),
    )
    assert leaving(system) == {1: 10, 2: 11, 3: 12}


def test_a_unit_goes_to_the_most_urgent_and_then_to_the_longest_wait():
    system = shared(
        {
            "x": {"jobs": [[0, 5], [2, 1]]},
            "y": {"jobs": [[1, 1]]},
            "z": {"jobs": [[3, 1]], "priority": -1},
        },
        x=station(needs="p"),
        y=station(needs="p"),
        z=station(needs="p"),
        p=pool(),
    )
    assert leaving(system) == {1: 5, 4: 6, 2: 7, 3: 8}


def test_a_job_with_no_server_holds_nobody_back():
    system = shared(
        {"x": {"jobs": [[0, 5], [1, 1]]}, "y": {"jobs": [[2, 1]]}},
        x=station(needs="p", servers=1),
        y=station(needs="p"),
        p=pool(2),
    )
    assert leaving(system) == {1: 5, 2: 6, 3: 3}


def test_an_urgent_job_preempts_for_a_unit():
    nodes = {
        "low": source(jobs=[[0, 5]], priority=1),
        "high": source(jobs=[[1, 1]]),
        "q": station(needs="p", discipline="preemptive"),
        "p": pool(),
    }
    assert times_of("served", model(nodes)) == [6, 2]


def test_a_bed_is_kept_and_a_patient_waiting_for_it_does_not_keep_the_nurse_from_freeing_it():
    system = shared(
        {"admit": {"jobs": [0, 0.5]}},
        admit=station(1, takes="bed", needs="nurse", to="ward"),
        ward=station(5, servers="inf", to="discharge"),
        discharge=station(1, needs="nurse", frees="bed", to="walk"),
        walk=station(3),
        bed=pool(),
        nurse=pool(),
    )
    assert times_of("started", system, "admit") == [0, 7]


ENDS = {
    "exit": {"end": station(1)},
    "sink": {"end": SINK},
    "blocked": {"end": station(99, capacity=1, initial=1)},
    "balked": {"end": station(1, balk=1)},
    "reneged": {"end": station(99, patience=1, initial=1)},
    "lost": {"end": station(1, error_rate=1)},
    "overflow loop": {"end": station(99, capacity=1, initial=1, overflow="end")},
    "cells": {"end": {"type": "cellular", "rows": 1, "columns": 1, "channels": 1, "holding": 1}},
    "join": {
        "end": {"type": "fork", "to": ["slow", "meet"]},
        "slow": station(2, to="meet"),
        "meet": {"type": "join", "need": 1},
    },
}


@pytest.mark.parametrize("end", ENDS)
def test_a_job_gives_back_what_it_keeps_however_it_leaves(end):
    nodes = {"in": source(jobs=[0, 0, 0]), "q": station(1, takes="p", to="end"), "p": pool()}
    assert len(times_of("served", model(nodes | ENDS[end]))) == 3


def test_a_deadlock_over_pools_is_named():
    system = shared(
        {"a1": {"jobs": [0]}, "b1": {"jobs": [0.5]}},
        a1=station(1, takes="crane", to="a2"),
        a2=station(1, needs="truck"),
        b1=station(1, takes="truck", to="b2"),
        b2=station(1, needs="crane"),
        crane=pool(),
        truck=pool(),
    )
    cycle = "b2 waits for crane, kept by jobs at a2; a2 waits for truck, kept by jobs at b2"
    with pytest.raises(qviz.RunStopped, match=f"deadlock at 1.5 s: {cycle}"):
        simulate(system)


def test_a_deadlock_of_a_pool_and_a_full_station_is_named():
    nodes = {
        "in": source(jobs=[0]),
        "q": station(1, takes="p", to="small"),
        "other": source("small", jobs=[0.5]),
        "small": station(1, needs="p", capacity=1, when_full="hold"),
        "p": pool(),
    }
    with pytest.raises(qviz.RunStopped, match="q waits for room at small; small waits for p"):
        simulate(model(nodes))


def test_steps_at_one_instant_act_together():
    """The nurse that a closing station gives back must not start a job at another that closes."""
    nodes = {
        "to x": source("x", jobs=[[0, 5]]),
        "to y": source("y", jobs=[[1, 1]]),
        "x": station(needs="p", servers="m", at_shift_end="resume"),
        "y": station(needs="p", servers="m"),
        "p": pool(),
    }
    assert leaving(model(nodes, parameters={"m": schedule((0, 1), (3, 0), (10, 1))})) == {
        1: 12,
        2: 13,
    }


def test_sentences():
    nodes = {
        "in": source(jobs=["10 min"]),
        "q": station("1 h", servers="m", needs="nurse", at_shift_end="resume", becomes="well"),
        "nurse": pool(),
    }
    roster = schedule(("08:00", 1), ("09:00", 0), ("10:00", 1))
    simulation = qviz.Simulation(model(nodes, parameters={"m": roster}, run={"clock": "08:00"}))
    assert [str(simulation.step()) for _ in range(4)] == [
        "Job 1 arrives at q, starts service at once and uses a unit of nurse.",
        "It is 09:00: m is now 0. Job 1 is stopped at q by the end of a shift and goes back to "
        "wait.",
        "It is 10:00: m is now 1. Job 1 resumes at q and uses a unit of nurse.",
        "Job 1 finishes at q after 120 min, becomes well and leaves.",
    ]


@pytest.mark.parametrize(
    ("condition", "time"),
    [
        ("q.failure", 3),
        ("q.repair", 4),
        ("q.down > 0", 3),
        ("q.changeover", 2),
        ("q.step", 9),
        ("p.grant", 1),
        ("p.free == 0", 1),
        ("q.on_duty == 0", 9),
        ("m < 1", 9),
        ("time >= 08:00:04", 4),
        ("q.class_change", 6),
    ],
)
def test_breakpoints(condition, time):
    keys = {"changeover": 2, "failures": {"up": 3, "repair": 1}, "becomes": {"b": "c"}}
    nodes = {
        "a": source(jobs=[1]),
        "b": source(jobs=[1.5, 20]),
        "q": station(1, servers="m", needs="p", **keys),
        "p": pool(),
    }
    system = model(nodes, parameters={"m": schedule((0, 1), (9, 0))}, run={"clock": "08:00"})
    simulation = qviz.Simulation(system)
    assert simulation.run(stop_when=condition)
    assert simulation.now == time


def test_a_deadlock_is_found_at_a_station_that_would_displace_but_is_never_full():
    nodes = {
        "in": source(jobs=[0]),
        "q": station(1, takes="p", to="again"),
        "again": station(1, needs="p", when_full="displace"),
        "p": pool(),
    }
    with pytest.raises(qviz.RunStopped, match="again waits for p, kept by jobs at again"):
        simulate(model(nodes))


def test_a_job_that_starts_on_time_counts_in_the_slice_of_time_in_which_it_came():
    simulation = qviz.Simulation(listed([[0, 5], [1, 5], [2, 5]], target=6))
    simulation.run()
    level = world_of(simulation).nodes["q"].reading().ratios["service_level"]
    assert list(level.top[level.bottom > 0]) == [1, 1, 0]
    assert not level.top[level.bottom == 0].any()


def test_a_unit_kept_at_a_fork_goes_on_with_the_copy_that_wins():
    nodes = {
        "in": source(jobs=[0, 0.5]),
        "q": station(1, takes="p", to="ask"),
        "ask": {"type": "fork", "to": ["slow", "quick"]},
        "slow": station(2, to="meet"),
        "quick": station(1, to="meet"),
        "meet": {"type": "join", "need": 1, "to": "bed"},
        "bed": station(10, servers="inf", frees=["p"]),
        "p": pool(),
    }
    served = [move for move in moves_of(model(nodes)) if move.what == "served"]
    assert [move.time for move in served if move.node == "bed"] == [12, 24]


def test_a_pool_serves_the_most_urgent_job_within_one_station_too():
    nodes = {
        "low": source(jobs=[[0, 5], [1, 5]], priority=1),
        "high": source(jobs=[[2, 1]]),
        "q": station(needs="p"),
        "p": pool(),
    }
    classes = simulate(model(nodes))["q"]["classes"]
    assert [classes[name]["max_wait"]["value"] for name in ("high", "low")] == [3, 5]


def test_a_job_that_finds_a_changeover_has_waited():
    nodes = {"a": source(jobs=[0]), "b": source(jobs=[2]), "q": station(1, changeover=5)}
    assert values(simulate(model(nodes))["q"], "wait_probability", "arrived") == [0.5, 2]


def test_a_batch_that_its_pool_cannot_fill_is_refused():
    nodes = {
        "in": source(interarrival=1),
        "q": station(1, takes="p", to="oven"),
        "oven": station(1, batch=3, frees=["p"]),
        "p": pool(2),
    }
    with pytest.raises(qviz.ModelError, match=r"oven\.batch: a batch needs 3 jobs, but each keeps"):
        model(nodes)
    filled_by_others = model(nodes | {"other": source("oven", interarrival=1)})
    assert simulate(filled_by_others, until=50)["oven"]["departed"]["value"] > 30


def test_results_say_when_the_longest_wait_is_not_over_and_give_the_last_values():
    simulation = qviz.Simulation(rostered([[0, 1], [3, 1]], (0, 1), (2, 0), (100, 1)))
    simulation.run(until=50)
    results = simulation.results().to_dict()
    assert results["parameters"] == {"m": 0}
    assert any("still waiting" in warning for warning in results["warnings"])


def test_a_server_in_overtime_keeps_its_last_job_and_takes_no_other():
    jobs = [[0, 10], [1, 10], [3, 10], [4, 10]]
    system = rostered(jobs, (0, 2), (2, 1), discipline="lifo-preemptive")
    assert leaving(system) == {1: 10, 4: 14, 3: 23, 2: 31}
