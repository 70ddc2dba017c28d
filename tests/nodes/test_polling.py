import pytest

import qviz
from tests.helpers import (
    assert_bears_out_theory,
    assert_near,
    exp,
    model,
    moves_of,
    poisson,
    predict,
    simulate,
    source,
)


def ring(sources, **keys):
    return model(sources | {"ring": {"type": "polling", **keys}})


def departures(system):
    served = sorted((move.job, move.time) for move in moves_of(system) if move.what == "served")
    return [time for _, time in served]


@pytest.mark.parametrize(
    ("keys", "leave"),
    [
        ({"policy": "limited"}, [2, 8, 5, 12]),
        ({"policy": "limited", "limit": 2}, [2, 4, 7, 10]),
        ({"policy": "gated"}, [2, 4, 7, 10]),
        ({"policy": "exhaustive"}, [2, 4, 9, 6]),
    ],
)
def test_by_hand(keys, leave):
    sources = {"a": source("ring.1", jobs=[0, 0, 1]), "b": source("ring.2", jobs=[0.5])}
    assert departures(ring(sources, queues=2, service=2, switchover=1, **keys)) == leave


@pytest.mark.parametrize(
    ("policy", "wait"), [("limited", 2.588235), ("gated", 2.2), ("exhaustive", 2.05)]
)
def test_five_like_queues(policy, wait):
    nodes = simulate(qviz.load(f"polling-{policy}"), events=400_000)
    for metric, value in {"wait": wait, "cycle": 1.25}.items():
        for place in ("ring", "ring.3"):
            assert nodes[place][metric]["theory"] == pytest.approx(value, abs=1e-6)
            assert_near(nodes[place][metric], value)


@pytest.mark.parametrize("policy", ["gated", "exhaustive"])
def test_uneven_queues_with_random_switchover(policy):
    sources = {
        "a": poisson(0.5, "ring.1"),
        "b": poisson(0.1, "ring.2"),
        "c": poisson(0.05, "ring.3"),
    }
    system = ring(
        sources,
        queues=3,
        policy=policy,
        service=[exp(1), 0.5, "uniform(0, 4)"],
        switchover=[exp(0.5), 0, 1],
    )
    nodes = simulate(system, events=300_000)
    assert [nodes[f"ring.{n}"]["wait"]["theory_kind"] for n in (1, 2, 3)] == ["exact"] * 3
    assert_bears_out_theory(nodes)


@pytest.mark.parametrize("policy", ["limited", "gated", "exhaustive"])
@pytest.mark.parametrize("switchover", [0, 1e-9])
def test_as_switchover_vanishes_the_wait_is_that_of_mg1(policy, switchover):
    system = ring(
        {"in": poisson(0.6, "ring")}, queues=3, service=1, switchover=switchover, policy=policy
    )
    wait = simulate(system, until=40_000)["ring"]["wait"]
    assert wait["theory"] == pytest.approx(0.75)
    assert_near(wait, 0.75)


def test_with_no_switchover_and_no_jobs_it_waits():
    simulation = qviz.Simulation(ring({"in": source("ring.2", jobs=[[100, 1]])}, queues=3))
    assert [event.time for event in iter(simulation.step, None)] == [100, 101]


def test_a_coasting_server_is_where_it_would_have_been():
    sources = {"in": source("ring.2", jobs=[[1000.05, 1], [2001.1, 1]])}
    assert departures(ring(sources, queues=2, switchover=[0.1, 0.3])) == [1001.1, 2002.1]


def test_a_run_ends_with_its_jobs_though_polls_would_go_on():
    simulation = qviz.Simulation(
        ring({"in": source("ring", jobs=[[5, 1]])}, queues=2, switchover=exp(1))
    )
    simulation.run()
    assert simulation.results().to_dict()["nodes"]["ring"]["departed"]["value"] == 1
    assert simulation.step() is None
    count = simulation.event_count
    simulation.run(until=100)
    assert simulation.event_count > count


def test_each_queue_has_its_own_stability():
    sources = {"a": poisson(0.5, "ring.1"), "b": poisson(0.1, "ring.2")}
    system = ring(sources, queues=2, service=1, switchover=0.5)
    nodes = simulate(system, until=50_000)
    assert [nodes[n]["wait"]["theory_kind"] for n in ("ring", "ring.1", "ring.2")] == [
        "unstable",
        "unstable",
        "none",
    ]
    assert nodes["ring"]["cycle"]["theory"] == pytest.approx(2 / 0.9)
    assert_bears_out_theory(nodes)


def test_finite_buffers():
    nodes = simulate(ring({"in": source("ring.1", jobs=[1] * 5)}, queues=2, service=1, capacity=2))
    assert [nodes[n]["blocked"]["value"] for n in ("ring", "ring.1", "ring.2")] == [3, 3, 0]
    assert predict(qviz.load("polling-buffers"))["ring"]["blocking"]["theory_kind"] == "none"


def test_with_no_switchover_the_gate_still_lets_in_a_whole_batch():
    sources = {"a": source("ring.1", jobs=[1, 1]), "b": source("ring.2", jobs=[1.5])}
    assert departures(ring(sources, queues=2, service=1, policy="gated")) == [2, 3, 4]
