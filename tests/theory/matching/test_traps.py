"""Models that look as if a formula holds, where a run shows that it does not."""

import pytest

import qviz
from tests.helpers import SINK, exp, model, poisson, predict, simulate, source, station


def router(**keys):
    return {"type": "router", **keys}


TRAPS = {
    "initial jobs that never leave": (
        {
            "in": poisson(0.4),
            "q": station(exp(1), initial=3, to="r"),
            "r": router(by_class={"in": "out", "initial": "q"}),
            "out": SINK,
        },
        "q.utilization",
    ),
    "bit errors remove the long packets": (
        {
            "in": poisson(1, "a", size=exp(1000)),
            "a": station(0.1, bit_error_rate=0.001, to="q"),
            "q": station(rate=450),
        },
        "q.wait",
    ),
    "round robin always deals the first of a batch one way": (
        {
            "in": poisson(0.2, batch=2),
            "q": station(1, to="r"),
            "r": router(to=["a", "b"]),
            "a": SINK,
            "b": SINK,
        },
        "a.delay",
    ),
    "Rybko and Stolyar's unstable network": (
        {
            "x": poisson(1, "a"),
            "y": poisson(1, "b"),
            "a": station(
                {"x": exp(0.1), "y": exp(0.6)}, discipline="gps", weights={"y": 100}, to="ra"
            ),
            "b": station(
                {"x": exp(0.6), "y": exp(0.1)}, discipline="gps", weights={"x": 100}, to="rb"
            ),
            "ra": router(by_class={"x": "b", "y": "out"}),
            "rb": router(by_class={"x": "out", "y": "a"}),
            "out": SINK,
        },
        "out.throughput",
    ),
    "a closed network in lockstep": (
        {
            "a": station(4, servers="inf", initial=4, to="q"),
            "q": station(1, discipline="ps", to="a"),
        },
        "q.throughput",
    ),
    "a backlog that clockwork never drains": (
        {"in": source(interarrival=1), "q": station(1, initial=5)},
        "q.wait",
    ),
    "a polling server that only just keeps up": (
        {
            "in": source(interarrival=1),
            "q": {"type": "polling", "queues": 1, "service": 0.5, "switchover": 0.5},
        },
        "q.wait",
    ),
    "an overloaded server that lets short jobs through": (
        {
            "in": poisson(2, "a"),
            "a": station(exp(1), discipline="sjf", to="q"),
            "q": station(exp(0.8)),
        },
        "q.throughput",
    ),
}


@pytest.mark.parametrize("name", TRAPS)
def test_theory_claims_nothing(name):
    nodes, where = TRAPS[name]
    node, metric = where.split(".")
    assert predict(model(nodes))[node][metric]["theory_kind"] in ("approximate", "none")


@pytest.mark.parametrize("discipline", ["fifo", "ps", "gps", "srpt", "preemptive"])
@pytest.mark.parametrize("capacity", ["inf", 1, 3])
def test_service_that_takes_no_time(discipline, capacity):
    q = simulate(
        model({"in": poisson(1), "q": station(0, discipline=discipline, capacity=capacity)}),
        until=50,
    )["q"]
    assert q["in_system"]["value"] == 0


def test_sources_added_mid_run_keep_in_step():
    simulation = qviz.Simulation(qviz.load("synchronised"))
    simulation.run(until=0.0031)
    simulation.change({"sources": 150})
    simulation.run(until=0.0051)
    assert simulation.results().to_dict()["nodes"]["port"]["max_in_system"]["value"] == 150
