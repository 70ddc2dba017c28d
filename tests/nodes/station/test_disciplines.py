import numpy as np
import pytest

import qviz
from qviz.model.schema.station import DISCIPLINES
from tests.helpers import exp, listed, model, moves_of, poisson, simulate, source, station, times_of


def by_class(classes, tables=None, **keys):
    """Each class is a source of listed jobs, less urgent than the one before."""
    sources = {
        n: source(jobs=jobs, priority=rank) for rank, (n, jobs) in enumerate(classes.items())
    }
    return model(sources | {"q": station(**keys)}, **(tables or {}))


@pytest.mark.parametrize(
    ("discipline", "keys", "leave"),
    [
        ("fifo", {}, [5, 8, 9]),
        ("lifo", {}, [5, 9, 6]),
        ("sjf", {}, [5, 9, 6]),
        ("srpt", {}, [9, 5, 3]),
        ("ps", {}, [9, 8, 5]),
        ("ps", {"servers": 2}, [5.5, 4.5, 3.5]),
        ("rr", {"quantum": 2}, [9, 8, 7]),  # at 2 the quantum ends before job 3 arrives
        ("rr", {"quantum": 9}, [5, 8, 9]),
    ],
)
def test_three_jobs(discipline, keys, leave):
    assert (
        times_of("served", listed([[0, 5], [1, 3], [2, 1]], discipline=discipline, **keys)) == leave
    )


def test_preemption_resumes_and_leaves_no_stale_event():
    system = by_class({"high": [[2, 20]], "low": [[0, 5]]}, discipline="preemptive")
    assert times_of("served", system) == [25, 22]
    assert [event.time for event in iter(qviz.Simulation(system).step, None)] == [0, 2, 22, 25]
    classes = simulate(system)["q"]["classes"]
    assert (classes["low"]["wait"]["value"], classes["high"]["wait"]["value"]) == (20, 0)
    assert classes["low"]["utilization"]["value"] == 0.2


def test_priority_does_not_interrupt():
    system = by_class({"high": [[2, 1]], "low": [[0, 5], [1, 5]]}, discipline="priority")
    assert times_of("served", system) == [5, 11, 6]


def test_gps_shares_by_weight_and_keeps_order_within_a_class():
    classes = {"a": [[0, 3], [0, 3]], "b": [[0, 3]]}
    system = by_class(classes, discipline="gps", weights={"a": 3})
    assert sorted(times_of("served", system)) == [4, 8, 9]


def test_new_weights_act_on_jobs_in_service():
    tables = {"parameters": {"w": 1}, "changes": [{"at": 2, "set": {"w": 3}}]}
    system = by_class({"a": [[0, 4]], "b": [[0, 4]]}, tables, discipline="gps", weights={"a": "w"})
    assert times_of("served", system) == [6, 8]


def test_fair_queueing_lets_a_light_flow_past_a_backlog():
    system = by_class({"a": [[0, 1]] * 4, "b": [[0.5, 1]]}, discipline="fq")
    assert times_of("served", system) == [1, 3, 4, 5, 2]


def test_tdm_wastes_an_idle_slot():
    """The frame is a, b. Job 3 comes after b's slot has begun, so that slot is wasted."""
    system = by_class({"a": [[0, 1], [0, 1.5]], "b": [[1.5, 0.5]]}, discipline="tdm", quantum=1)
    assert times_of("served", system) == [1, 4.5, 3.5]


def test_decimal_slots_tie_as_on_paper():
    nodes = {"a": source(interarrival=0.2), "b": source(interarrival=0.2, start=0.1)}
    system = model(nodes | {"q": station(0.1, discipline="tdm", quantum=0.1)})
    q = simulate(system, events=20_000)["q"]
    assert (q["wait"]["value"], q["max_in_system"]["value"]) == (0, 1)


def mixed(discipline, **keys):
    nodes = {
        "a": poisson(0.3, size=exp(1)),
        "b": poisson(0.1, size="uniform(0, 6)", priority=1),
        "c": poisson(0.6, size=0.5),
    }
    return model(
        {n: s | {"limit": 1500} for n, s in nodes.items()}
        | {"q": station(rate=1, discipline=discipline, **keys)}
    )


@pytest.mark.parametrize("discipline", [each for each in DISCIPLINES if each != "tdm"])
def test_every_discipline_but_tdm_conserves_work(discipline):
    """They all see the same jobs, so they must be idle at just the same times."""
    keys = {"quantum": 0.3} if discipline == "rr" else {}
    ours, fifo = simulate(mixed(discipline, **keys))["q"], simulate(mixed("fifo"))["q"]
    for metric in ("idle", "departed", "utilization", "service"):
        assert ours[metric]["value"] == pytest.approx(fifo[metric]["value"], rel=1e-9)
    for metric in ("in_system", "in_queue", "utilization"):
        parts = sum(each[metric]["value"] for each in ours["classes"].values())
        assert parts == pytest.approx(ours[metric]["value"])
    assert simulate(mixed("srpt"))["q"]["sojourn"]["value"] <= ours["sojourn"]["value"]


@pytest.mark.parametrize("weights", [{"a": 1}, {"a": 5, "b": 2, "c": 0.5}])
def test_wfq_is_never_later_than_gps_by_more_than_the_longest_packet(weights):
    """Parekh and Gallager's bound."""
    wfq, gps = (np.array(times_of("served", mixed(d, weights=weights))) for d in ("wfq", "gps"))
    longest = max(move.service for move in moves_of(mixed("fifo")))
    assert (wfq - gps).max() <= longest
    assert (np.array(times_of("served", mixed("fifo"))) - gps).max() > longest


@pytest.mark.parametrize("discipline", ["sjf", "priority", "random", "lifo", "wfq", "srpt"])
def test_those_who_give_up_leave_any_line(discipline):
    q = simulate(mixed(discipline, patience=exp(1)))["q"]
    assert q["abandoned"]["value"] > 300
    assert q["abandoned"]["value"] + q["departed"]["value"] == 4500


def preempting_by_ticks(jobs, servers, rank):
    """When each of (arrival, work, priority) leaves, if the best are served in every whole tick."""
    left, leave, running, now = [work for _, work, _ in jobs], {}, [], 0
    while len(leave) < len(jobs):
        order = {n: (rank(left[n], job[2]), n) for n, job in enumerate(jobs) if left[n]}
        running = [n for n in running if left[n]]
        waiting = sorted((n for n in order if jobs[n][0] < now and n not in running), key=order.get)
        running += waiting[: servers - len(running)]
        for n in (n for n in order if jobs[n][0] == now):
            if len(running) == servers and order[n][0] < max(order[m][0] for m in running):
                running.remove(max(running, key=order.get))
            running += [n] * (len(running) < servers)
        now += 1
        for n in running:
            left[n] -= 1
            if not left[n]:
                leave[n] = now
    return [leave[n] for n in range(len(jobs))]


@pytest.mark.parametrize("ticks_a_second", [1, 10])  # tenths must tie as they do on paper
@pytest.mark.parametrize("servers", [1, 3, 12])
@pytest.mark.parametrize(
    ("discipline", "rank"),
    [("srpt", lambda left, priority: left), ("preemptive", lambda left, priority: priority)],
)
def test_an_arrival_displaces_the_least_urgent_of_many(discipline, rank, servers, ticks_a_second):
    rng = np.random.default_rng(1)
    jobs = [(at, int(rng.integers(1, 2 * servers + 3)), int(rng.integers(3))) for at in range(150)]
    classes = {
        f"c{p}": [
            [at / ticks_a_second, work / ticks_a_second] for at, work, own in jobs if own == p
        ]
        for p in range(3)
    }
    system = by_class(classes, discipline=discipline, servers=servers)
    assert any(move.what == "preempted" for move in moves_of(system))
    expected = [tick / ticks_a_second for tick in preempting_by_ticks(jobs, servers, rank)]
    assert times_of("served", system) == expected


@pytest.mark.parametrize("discipline", DISCIPLINES)
@pytest.mark.parametrize("seed", range(6))
def test_tenths_and_thirds_tie_as_whole_numbers_do(discipline, seed):
    rng = np.random.default_rng(seed)
    jobs = [(at, int(rng.integers(1, 4)), int(rng.integers(3))) for at in range(0, 160, 2)]

    def leaving(parts):
        classes = {
            f"c{n}": [[at / parts, work / parts] for at, work, own in jobs if own == n]
            for n in range(3)
        }
        keys = {"quantum": 2 / parts} if discipline in ("rr", "tdm") else {}
        keys |= {"weights": {"c0": 2}} if discipline in ("gps", "wfq") else {}
        times = times_of("served", by_class(classes, discipline=discipline, **keys))
        return [time * parts for time in times]

    assert leaving(10) == pytest.approx(leaving(1))
    assert leaving(3) == pytest.approx(leaving(1))
