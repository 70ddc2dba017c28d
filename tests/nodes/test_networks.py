"""Links, routers, holding, impatience and traffic, worked by hand."""

import pytest

import qviz
from tests.helpers import (
    SINK,
    assert_bears_out_theory,
    assert_near,
    exp,
    listed,
    model,
    moves_of,
    poisson,
    simulate,
    source,
    station,
    times_of,
)


def test_a_buffer_in_bytes():
    moves = moves_of(qviz.load("byte-buffer"))
    assert [move.time - move.born for move in moves if move.what == "absorbed"] == [4, 6.5, 9, 11.5]
    port = simulate(qviz.load("byte-buffer"))["port"]
    assert (port["arrived"]["value"], port["blocked"]["value"]) == (13, 6)


def test_a_hundred_sources_in_step():
    port = simulate(qviz.load("synchronised"), until=0.2)["port"]
    assert port["max_in_system"]["value"] == 100
    assert port["max_sojourn"]["value"] == pytest.approx(0.001)
    assert (port["in_system"]["value"], port["in_system"]["theory"]) == pytest.approx(
        (25.25, 25.25)
    )


def test_the_four_delays_add_up():
    link = station(rate=100, processing=0.5, propagation=7, to="out")
    nodes = simulate(model({"in": source(jobs=[0, 1], size=200), "q": link, "out": SINK}))
    parts = [
        nodes["q"][metric]["value"] for metric in ("processing", "wait", "service", "propagation")
    ]
    assert parts == [0.5, 0.5, 2, 7]
    assert nodes["out"]["delay"]["value"] == 10


def test_bit_errors():
    nodes = simulate(qviz.load("noisy-link"), events=100_000)
    assert_near(nodes["radio"]["loss"], 1 - (1 - 20e-6) ** 12_000)
    assert (
        nodes["radio"]["departed"]["value"] - nodes["radio"]["lost"]["value"]
        == nodes["out"]["arrived"]["value"]
    )


def test_red_drops_before_the_buffer_is_full():
    port = simulate(qviz.load("red"), events=100_000)["port"]
    assert port["max_in_system"]["value"] < 40
    assert port["blocking"]["value"] > 1 - 1 / 1.1
    assert_bears_out_theory(simulate(qviz.load("red", {"weight": 1}), events=100_000))


def test_poisson_samples_see_the_time_average_and_periodic_ones_need_not():
    assert_near(simulate(qviz.load("poisson-sampling"))["port"]["sampled_in_system"], 0.4)
    periodic = simulate(qviz.load("periodic-sampling"), until=1000)["port"]["sampled_in_system"]
    assert (periodic["value"], periodic["theory_kind"]) == (1, "none")


def test_a_monitor_does_not_keep_a_run_going():
    simulation = qviz.Simulation(listed([[0, 5]], monitor=2))
    simulation.run()
    assert (simulation.now, simulation.event_count) == (5, 4)


def visits(router, jobs, **sources):
    nodes = {
        "in": source("r", jobs=jobs),
        **sources,
        "r": {"type": "router", **router},
        "a": station(),
        "b": station(),
    }
    return "".join(move.target for move in moves_of(model(nodes)) if move.node == "r")


def test_routers():
    jobs = [[0, 9], [1, 1], [2, 1], [2.5, 1]]
    assert visits({"to": ["a", "b"], "policy": "round-robin"}, jobs) == "abab"
    assert visits({"to": ["a", "b"], "policy": "shortest-queue"}, jobs) == "abba"
    other = source("r", jobs=[[1.5, 1]], **{"class": "x"})
    assert visits({"by_class": {"x": "b"}, "to": "a"}, jobs, other=other) == "aabaa"


@pytest.mark.parametrize("via", ["b", "r"])
def test_a_held_job_keeps_its_server(via):
    system = model(
        {
            "in": source(jobs=[0, 0, 0]),
            "q": station(1, to=via),
            "r": {"type": "router", "to": ["b"]},
            "b": station(5, capacity=1, when_full="hold"),
        }
    )
    assert times_of("started", system) == [0, 1, 6]
    assert times_of("served", system) == [1, 6, 11]
    assert times_of("served", system, "b") == [6, 11, 16]


def holding(to, **keys):
    return station(1, capacity=1, when_full="hold", to=to, **keys)


def test_deadlock_names_the_cycle_and_not_those_stuck_behind_it():
    nodes = {
        "a": holding("b", initial=1),
        "b": holding("a", initial=1),
        "c": station(0.5, initial=1, to="a"),
    }
    with pytest.raises(qviz.RunStopped, match="deadlock at 1 s: b → a → b"):
        simulate(model(nodes), until=10)


def test_a_ring_with_one_gap_never_deadlocks():
    nodes = {"a": holding("b", initial=1), "b": holding("c", initial=1), "c": holding("a")}
    assert simulate(model(nodes), until=300)["a"]["departed"]["value"] == 200


def test_a_job_may_come_back_to_its_own_full_station():
    assert simulate(model({"a": holding("a", initial=1)}), until=10)["a"]["departed"]["value"] == 10


def test_closed_networks():
    nodes = simulate(qviz.load("machine-repair", {"machines": 2, "mechanics": 1}), events=100_000)
    assert nodes["workshop"]["idle"]["theory"] == pytest.approx(1 / (1 + 2 / 4 + 2 / 16))
    assert_bears_out_theory(nodes)
    assert_bears_out_theory(simulate(qviz.load("time-sharing"), events=200_000))


def test_delay_by_flow():
    nodes = {"near": poisson(0.3), "far": poisson(0.2, "a"), "a": station(exp(1), to="q")}
    nodes = simulate(model(nodes | {"q": station(exp(1), to="out"), "out": SINK}), events=150_000)
    flows = nodes["out"]["classes"]
    assert (flows["near"]["delay"]["theory"], flows["far"]["delay"]["theory"]) == pytest.approx(
        (2, 3.25)
    )
    assert_bears_out_theory(nodes)


def test_patience_runs_only_while_waiting():
    system = listed([[0, 5], [1, 9], [2, 9]], patience=3)
    assert times_of("abandoned", system) == [4]
    assert times_of("served", system) == [5, 14]  # a departure comes before giving up


def test_balking():
    q = simulate(listed([[0, 5]] * 4, balk="max(n - 1, 0)"))["q"]
    assert (q["abandonment"]["value"], q["blocking"]["value"], q["departed"]["value"]) == (
        0.5,
        0,
        2,
    )


@pytest.mark.parametrize(
    "name", ["erlang-a", "balking", "batches", "weibull", "md1k", "tdm", "collector"]
)
def test_built_ins_with_exact_waits(name):
    nodes = simulate(qviz.load(name), events=200_000)
    assert next(iter(nodes.values()))["wait"]["theory_kind"] == "exact"
    assert_bears_out_theory(nodes)


def arrivals(**keys):
    return times_of(
        "started", model({"in": source(**keys), "q": station(0, servers="inf")}), until=20
    )


def test_batches_copies_and_bursts():
    assert arrivals(interarrival=2, batch=3, limit=5) == [2, 2, 2, 4, 4]
    assert arrivals(interarrival=2, copies=2, limit=2) == [2, 2, 4, 4]
    assert arrivals(interarrival=2, on=5, off=10) == [2, 4, 16, 18, 20]


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ({"q": station(1, discipline="wqf")}, "Did you mean 'wfq'"),
        ({"q": station(1, discipline="rr")}, "needs a 'quantum'"),
        ({"q": station(1, weights={"in": 2})}, "takes no weights"),
        ({"q": station({"inn": 1})}, "Did you mean 'in'"),
        ({"x": poisson(1), "q": station({"in": 1})}, "class 'x' come here"),
        ({"q": station(1, balk=1.5)}, "from 0 to 1"),
        ({"q": station(1, balk="1 / n")}, r"divides by zero \(at n = 0\)"),
        ({"q": station(1, buffer=8)}, "have no size"),
        ({"q": station(1, red={"min": 5, "max": 2})}, "must be above min"),
        ({"q": station(1, capacity=2, initial=3)}, "capacity is only 2"),
        ({"q": station(1, propagation=1, to="b"), "b": holding("q")}, "cannot hold"),
        ({"q": {"type": "router", "to": ["r"]}, "r": {"type": "router", "to": ["q"]}}, "for ever"),
        ({"q": {"type": "polling", "queues": 3, "service": [1, 2]}}, "3 queues but 2 values"),
        ({"in": poisson(1, "q.3"), "q": {"type": "polling", "queues": 2}}, "q.1 to q.2"),
        ({"in": poisson(1, batch=1.5), "q": SINK}, "whole number of jobs"),
        ({"in": poisson(1, on=1), "q": SINK}, "both 'on' and 'off'"),
    ],
)
def test_bad_descriptions(nodes, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        model({"in": poisson(1)} | nodes)
