"""Theory comes from structure, and is called exact only where its assumptions hold."""

import pytest

import qviz
from tests.helpers import (
    SINK,
    assert_bears_out_theory,
    assert_near,
    exp,
    model,
    poisson,
    predict,
    simulate,
    source,
    station,
)


@pytest.mark.parametrize(
    ("notation", "formula"),
    [
        ("M/M/1", "M/M/1"),
        ("M/E1/1", "M/M/1"),
        ("M/M/3", "M/M/m (Erlang C)"),
        ("M/M/1/5", "M/M/1/K"),
        ("M/M/3/5", "M/M/m/K"),
        ("M/D/inf", "M/G/∞"),
        ("M/D/inf/4", "M/G/m/m (Erlang B)"),
        ("M/E3/4/4", "M/G/m/m (Erlang B)"),
        ("M/D/1", "M/D/1 (Pollaczek-Khinchine)"),
        ("M/E3/1", "M/G/1 (Pollaczek-Khinchine)"),
        ("D/D/2", "D/D/m"),
        ("E3/M/1", "G/M/1"),
        ("M/D/1/4", "M/D/1/K (embedded chain)"),
        ("M/D/1-PS", "M/G/1-PS"),
        ("M/D/1-LIFO", "M/D/1-LIFO (Pollaczek-Khinchine)"),
        ("M/M/2-RANDOM", "M/M/m-RANDOM (Erlang C)"),
        ("M/M/1-SJF", "M/G/1-SJF (Phipps)"),
        ("M/M/1-SRPT", "M/G/1-SRPT (Schrage-Miller)"),
    ],
)
def test_each_formula_is_found_and_borne_out(notation, formula):
    nodes = simulate(qviz.load(notation), events=200_000)
    assert nodes["queue"]["sojourn"]["formula"] == formula
    assert_bears_out_theory(nodes)


def test_names_play_no_part():
    nodes = {
        "in": source("M/M/1", interarrival="uniform(0, 4)"),
        "M/M/1": station("erlang(2, 3)", servers=2),
    }
    q = predict(model(nodes, title="M/M/1"))["M/M/1"]
    assert q["wait"]["theory_kind"] != "exact"
    assert "not Poisson" in q["wait"]["reason"]
    assert (q["utilization"]["theory"], q["utilization"]["theory_kind"]) == (0.75, "exact")


def test_littles_law_holds_with_no_formula():
    q = simulate(qviz.load("gg1"), until=50_000)["queue"]
    assert q["little"]["value"] == pytest.approx(q["in_system"]["value"], rel=1e-3)


def two_stages(first, second=None, **keys):
    nodes = {"in": poisson(0.5, "a", **keys), "a": first | {"to": "q"}}
    return model(nodes | {"q": (second or station(exp(1))) | {"to": "out"}, "out": SINK})


def test_burke():
    nodes = simulate(two_stages(station(exp(3), servers=2)), events=200_000)
    assert (nodes["q"]["in_system"]["theory"], nodes["q"]["in_system"]["theory_kind"]) == (
        1,
        "exact",
    )
    assert nodes["out"]["delay"]["theory_kind"] == "exact"
    assert_bears_out_theory(nodes)


@pytest.mark.parametrize(
    ("system", "reason"),
    [
        (two_stages(station(1)), "Service at 'a' is not exponential"),
        (two_stages(station(exp(1), capacity=3)), "finite buffer at 'a'"),
        (two_stages(station(exp(3)), station(exp(0.5))), "'a'"),
        (two_stages(station(rate=1), station(rate=1), size=exp(1)), "Kleinrock"),
        (two_stages(station(exp(1)), limit=100), "stops at its limit"),
        (model({"in": poisson(0.2), "q": station(1, to={"q": 0.5})}), "Jackson"),
        (model({"in": poisson(0.2), "q": station(exp(1), capacity=4, to={"q": 0.5})}), "loop"),
        (two_stages(station(exp(1)), start=1000), "starts late"),
        (two_stages(station(exp(1), patience=exp(1))), "give up at 'a'"),
        (two_stages(station(exp(0.5)), station(exp(0.5)), batch=2), "several at once"),
        (two_stages(station(exp(1)), on=5, off=5), "bursts"),
        (two_stages(station(exp(1)), station(exp(1), capacity=2, when_full="hold")), "must hold"),
        (model({"in": poisson(2, limit=9), "q": station(1)}), "only for a time"),
        (model({"in": source(jobs=[[0, 1]]), "q": station()}), "fixed list"),
    ],
)
def test_where_assumptions_fail_the_reason_is_given(system, reason):
    wait = predict(system)["q"]["wait"]
    assert wait["theory_kind"] in ("approximate", "none")
    assert reason in wait["reason"]


def test_unlike_exponentials_mix_to_a_general_service():
    nodes = {"a": poisson(0.3, size=exp(1)), "b": poisson(0.1, size=exp(4)), "q": station(rate=1)}
    nodes = simulate(model(nodes), events=300_000)
    assert nodes["q"]["wait"]["theory"] == pytest.approx((0.3 * 2 + 0.1 * 32) / (2 * 0.3))
    assert_bears_out_theory(nodes)


@pytest.mark.parametrize(
    "settings", [{"lambda": 1}, {"lambda": 1.2}, {"lambda": "0.1 * 3", "mu": 0.3}]
)
def test_overload_is_called_unstable_and_still_runs(settings):
    nodes = simulate(qviz.load("M/M/1", settings), events=5000)
    for entry in (nodes["queue"]["in_system"], nodes["out"]["delay"]):
        assert (entry["theory_kind"], entry["theory"], entry["ci"]) == ("unstable", None, None)
        assert entry["value"] > 5


def test_clockwork_is_stable_at_a_load_of_one():
    assert predict(qviz.load("D/D/1", {"lambda": 1}))["queue"]["in_system"]["theory"] == 1


def test_infinite_variance_gives_an_infinite_wait():
    q = predict(model({"in": poisson(0.5), "q": station("pareto(1.5, 1)")}))["q"]
    assert (q["wait"]["theory"], q["utilization"]["theory"]) == (None, 0.5)
    assert "infinite variance" in q["wait"]["reason"]


def test_a_round_robin_split_makes_erlang_gaps():
    nodes = simulate(qviz.load("balancer"), events=200_000)
    assert nodes["web1"]["wait"]["formula"] == "G/M/1"
    assert_bears_out_theory(nodes)


def test_allen_cunneen_is_labelled_approximate():
    wait = predict(qviz.load("ggm"))["queue"]["wait"]
    exact = predict(qviz.load("ggm", {"ca": 1, "cs": 1}))["queue"]["wait"]
    assert (wait["theory_kind"], exact["theory_kind"]) == ("approximate", "exact")
    assert wait["theory"] == pytest.approx(exact["theory"] * (0.5 + 2) / 2)


@pytest.mark.parametrize("name", ["priority", "preemptive"])
def test_the_urgent_class_is_stable_in_overload(name):
    server = simulate(qviz.load(name, {"rho": 1.2}), events=200_000)["server"]
    short, long = (server["classes"][each]["wait"] for each in ("short", "long"))
    assert (server["wait"]["theory_kind"], long["theory_kind"]) == ("unstable", "unstable")
    assert_near(short, short["theory"])


def test_a_loop_with_no_way_out_is_unstable():
    q = predict(model({"in": poisson(0.1), "q": station(exp(1), to="q")}))["q"]
    assert q["in_system"]["theory_kind"] == "unstable"
