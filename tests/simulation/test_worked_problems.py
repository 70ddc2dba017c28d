"""Textbook problems: theory gives the published answer, and a run agrees within its interval."""

import math

import numpy as np
import pytest

import qviz
from tests.helpers import SINK, assert_near, exp, model, poisson, simulate, station


def check(system, node, expected, digits=5e-5, widest=0.15, **end):
    results = simulate(system, **(end or {"events": 300_000}))[node]
    for metric, value in expected.items():
        assert results[metric]["theory_kind"] == "exact"
        assert results[metric]["theory"] == pytest.approx(value, abs=digits)
        assert_near(results[metric], results[metric]["theory"], widest)


def restaurant(speed):
    return model(
        {
            "in": poisson("5 /min", "register"),
            "register": station(
                f"exponential(rate = {speed} /min)", to={"tables": 0.5, "out": 0.5}
            ),
            "tables": station(exp("20 min"), servers="inf", to="out"),
            "out": SINK,
        }
    )


def test_restaurant():
    nodes = simulate(restaurant(5.2), events=2_000_000)
    assert nodes["register"]["in_system"]["theory"] == pytest.approx(25)
    assert nodes["tables"]["in_system"]["theory"] == pytest.approx(50)
    assert nodes["out"]["delay"]["theory"] * 5 / 60 == pytest.approx(75)
    assert_near(nodes["out"]["delay"], 900)


def test_a_faster_register():
    check(restaurant(5.2 * 1.1), "register", {"sojourn": 1.389 * 60}, digits=0.03, events=600_000)


def test_mm1():
    system = qviz.load("M/M/1", {"lambda": "1/3", "mu": "1/1.7"})
    check(system, "queue", {"wait": 2.2231, "sojourn": 3.9231, "in_system": 1.3077})


@pytest.mark.parametrize(("operators", "minutes"), [(2, 0.6667), (3, 0.0909)])
def test_call_centre(operators, minutes):
    check(qviz.load("mmm", {"m": operators}), "operators", {"wait": minutes * 60}, digits=0.003)


@pytest.mark.parametrize(("circuits", "blocking"), [(2, 0.2), (3, 0.0625)])
def test_small_trunk(circuits, blocking):
    check(qviz.load("small-trunk", {"circuits": circuits}), "line", {"blocking": blocking})


@pytest.mark.parametrize("holding", [exp(1.3), 1.3, "lognormal(1.3, 2)"])
def test_erlang_b_holds_for_any_holding_time(holding):
    system = model({"in": poisson(17), "q": {"type": "trunk", "circuits": 25, "holding": holding}})
    check(system, "q", {"blocking": 0.0859945456849}, digits=1e-12)


@pytest.mark.parametrize(
    ("load", "circuits", "blocking"), [(950, 1000, 0.00364929369), (10_000, 10_000, 0.00793656325)]
)
def test_large_trunks(load, circuits, blocking):
    nodes = {"in": poisson(load), "q": {"type": "trunk", "circuits": circuits, "holding": exp(1)}}
    system = model(nodes, run={"warmup": 10})
    check(system, "q", {"blocking": blocking}, digits=1e-11, widest=0.5, events=2_000_000)


def test_md1():
    check(qviz.load("md1"), "queue", {"in_system": 2.4, "sojourn": 3})


@pytest.mark.parametrize("rho", [0.25, 0.5, 0.75, 0.95])
def test_packet_link(rho):
    expected = {"in_system": rho / (1 - rho), "idle": 1 - rho}
    check(qviz.load("link", {"rho": rho}), "port", expected, widest=0.25, until=1000)


def test_an_overloaded_link():
    n = simulate(qviz.load("link", {"rho": 1.2}))["port"]["in_system"]
    deviation = math.sqrt((600 + 500) * 1000 / 3)  # of the time average of a random walk
    assert n["theory_kind"] == "unstable"
    assert n["value"] == pytest.approx(50_000, abs=4.5 * deviation)


@pytest.mark.parametrize(
    ("rho", "capacity", "n", "blocking"),
    [(0.9, 10, 3.96944, 0.0508137), (1, 10, 5, 1 / 11), (1.5, 25, 23.0007, 0.333342)],
)
def test_finite_link(rho, capacity, n, blocking):
    check(
        qviz.load("mm1k", {"rho": rho, "K": capacity}),
        "port",
        {"in_system": n, "blocking": blocking},
    )


def test_open_network():
    system = model(
        {
            "in": poisson(4, "n4"),
            "n1": station(exp(0.04), to={"n2": 0.5, "n3": 0.5}),
            "n2": station(exp(0.03), to="n1"),
            "n3": station(exp(0.06), to={"n1": 0.6}),
            "n4": station(exp(0.05), to="n1"),
        }
    )
    nodes = simulate(system, events=600_000)
    for name, throughput, n in [
        ("n1", 20, 4),
        ("n2", 10, 0.4286),
        ("n3", 10, 1.5),
        ("n4", 4, 0.25),
    ]:
        for metric, value in {"throughput": throughput, "in_system": n}.items():
            assert nodes[name][metric]["theory"] == pytest.approx(value, abs=5e-5)
            assert_near(nodes[name][metric], value)


def test_percentiles_and_state_probabilities_of_mm1():
    """Ten independent runs give the interval here, since these have none of their own."""
    runs = []
    for seed in range(10):
        simulation = qviz.Simulation(qviz.load("M/M/1", {"lambda": 0.5}), seed=seed)
        simulation.run(events=40_000)
        results = simulation.results().to_dict()
        percentiles = [results["nodes"]["queue"][f"sojourn_p{p}"]["value"] for p in (50, 95, 99)]
        runs.append(percentiles + results["distributions"]["queue"]["value"][:4])
    expected = [-2 * math.log(p) for p in (0.5, 0.05, 0.01)] + [0.5, 0.25, 0.125, 0.0625]
    assert results["distributions"]["queue"]["theory"][:4] == pytest.approx(expected[3:])
    errors = np.std(runs, axis=0, ddof=1) / math.sqrt(10)
    assert (np.abs(np.mean(runs, axis=0) - expected) < 6.59 * errors).all()  # t(9), 99.99 %
