"""Models on which "exact" or "unstable" is tempting, beside what is really true of them."""

import math
from pathlib import Path
from typing import Annotated

import pytest
from pydantic import Field
from scipy import integrate

import qviz
from qviz.experiments.dimensioning import solve
from qviz.model.fields import Amount
from qviz.model.schema import NODE_TYPES, SenderSpec, StationSpec
from qviz.model.schema.station import DISCIPLINES
from qviz.model.tables import keys_of
from qviz.theory.matching import keys
from qviz.theory.matching.node_rules import NODE_RULES, not_understood
from tests.helpers import (
    SINK,
    assert_near,
    exp,
    model,
    poisson,
    predict,
    simulate,
    source,
    station,
)

NO_CLAIM = ("approximate", "none")


def claim(name):
    return qviz.load(Path(__file__).with_name("claims") / f"{name}.toml")


def kinds(system, metric="in_system"):
    return {n: node[metric]["theory_kind"] for n, node in predict(system).items() if metric in node}


def rounds_to(entry, value):
    """For a true value that is known to two decimals."""
    half = entry["ci"][1] - entry["value"]
    assert entry["value"] == pytest.approx(value, abs=0.005 + 3 * half)


@pytest.mark.parametrize(
    ("name", "where", "truth"),
    [
        ("size-bias-after-loss", "link2.service", 1.40),
        ("size-bias-after-loss", "link2.utilization", 0.62),
        ("size-bias-round-robin", "x.service", 0.54),
        ("size-bias-round-robin", "y.service", 1.46),
        ("closed-tdm", "b.wait", 0.50),
        ("lifo-overload", "q.wait", 1.00),
        ("lifo-overload", "out.delay", 2.00),
        ("loop-wrong-station-unstable", "B.utilization", 0.45),
        ("polling-unstable-on-estimate", "ring.utilization", 0.88),
        ("rho1-by-class", "x.in_system", 1.00),
        ("rho1-onoff", "x.in_system", 3.25),
    ],
)
def test_theory_claims_nothing_that_a_run_refutes(name, where, truth):
    place, metric = where.split(".")
    entry = simulate(claim(name), events=200_000)[place][metric]
    assert entry["theory_kind"] in NO_CLAIM
    assert entry["reason"]
    rounds_to(entry, truth)


def test_what_does_hold_in_those_models_is_still_claimed():
    after_loss = predict(claim("size-bias-after-loss"))
    assert after_loss["cpu"]["blocking"]["theory"] == pytest.approx(0.8 / 1.8)
    assert after_loss["cpu"]["blocking"]["theory_kind"] == "exact"
    assert kinds(claim("lifo-overload")) == {"q": "unstable"}
    assert kinds(claim("loop-wrong-station-unstable")) == {"A": "unstable", "B": "none"}
    busy = predict(claim("rho1-onoff"))["x"]["utilization"]
    assert (busy["theory"], busy["theory_kind"]) == (1, "exact")


def test_a_bias_in_size_may_hide_an_overload():
    link2 = simulate(claim("size-bias-hides-unstable"), events=100_000)["link2"]
    assert {link2[m]["theory_kind"] for m in ("utilization", "throughput", "wait")} <= {*NO_CLAIM}
    assert link2["max_in_system"]["value"] > 500


@pytest.mark.parametrize("picker", [{"capacity": 1, "overflow": "q"}, {"balk": "n / 2", "to": "q"}])
def test_any_choice_by_timing_biases_sizes(picker):
    nodes = {
        "in": poisson(0.8, "link", size=exp(1)),
        "link": station(rate=1, to="cpu"),
        "cpu": station(exp(1), **picker),
        "q": station(rate=2),
    }
    service = simulate(model(nodes), events=100_000)["q"]["service"]
    assert service["theory_kind"] == "approximate"
    assert not service["ci"][0] <= service["theory"] <= service["ci"][1]


def test_a_closed_network_that_lost_jobs_has_no_formula():
    nodes = simulate(claim("closed-after-loss"), events=20_000)
    assert nodes["cpu"]["throughput"]["theory_kind"] == "none"
    assert nodes["cpu"]["in_system"]["value"] + nodes["think"]["in_system"]["value"] < 9.5


@pytest.mark.parametrize(
    ("cpu", "during", "kind"),
    [
        ({"error_rate": "x"}, 0.5, "none"),
        ({"to": {"think": "1 - x"}}, 0.5, "none"),
        ({"to": {"think": "0.5 + x", "cpu": "0.5 - x"}}, 0.25, "exact"),
        ({"service": exp("1 + x")}, 5, "exact"),
        ({"capacity": "5 + x"}, 5, "exact"),
    ],
)
def test_only_a_change_that_could_lose_jobs_costs_the_formula(cpu, during, kind):
    nodes = {
        "think": station(exp(5), servers="inf", initial=5, to="cpu"),
        "cpu": station(exp(1), to="think") | cpu,
    }
    changes = [{"at": 10, "set": {"x": during}}, {"at": 20, "set": {"x": 0}}]
    assert kinds(model(nodes, parameters={"x": 0}, changes=changes))["cpu"] == kind


def test_copies_that_fell_out_of_step_are_no_batch():
    nodes = {"in": source(interarrival="uniform(10 - x, 10 + x)", copies=5), "q": station(1)}
    system = model(nodes, parameters={"x": 5}, changes=[{"at": 100, "set": {"x": 0}}])
    wait = simulate(system, until=5000)["q"]["wait"]
    assert wait["theory_kind"] in NO_CLAIM
    assert wait["value"] < 1.9  # in step it would be 2


@pytest.mark.parametrize("shape", [1.001, 1.05, 1.2, 1.5, 3])
def test_blocking_with_a_pareto_shape_near_one(shape):
    """In M/G/1/2 it is 1 − 1 / (a₀ + ρ), where a₀ is the chance of no arrival in a service."""
    least = (shape - 1) / shape
    none, _ = integrate.quad(lambda u: math.exp(-0.8 * least * u ** (-1 / shape)), 0, 1)
    nodes = {"in": poisson(0.8), "q": station(f"pareto({shape}, 1)", capacity=2)}
    assert predict(model(nodes))["q"]["blocking"]["theory"] == pytest.approx(
        1 - 1 / (none + 0.8), rel=1e-6
    )


def test_the_pareto_case_in_closed_form():
    blocking = predict(claim("pareto-finite-buffer"))["q"]["blocking"]
    assert blocking["theory"] == pytest.approx(0.39998, abs=5e-6)


@pytest.mark.parametrize(
    "nodes",
    [
        {"in": source(interarrival="pareto(1.01, 1)"), "q": station(exp(0.8))},
        {"in": poisson(0.5), "q": station("lognormal(1, 1e6)", discipline="sjf")},
        {"in": poisson(0.5), "q": station("pareto(2.6, 1)", discipline="sjf")},
        {"in": poisson(2), "q": station(exp(1), balk="0.99 - n / 1000")},
    ],
)
def test_nothing_is_exact_that_lies_beyond_the_reach_of_the_sums(nodes):
    assert predict(model(nodes))["q"]["wait"]["theory_kind"] in NO_CLAIM


def test_bit_errors_on_sizes_with_too_many_values_to_list():
    nodes = {"in": poisson(1, size="geometric(0.0001)"), "q": station(0.1, bit_error_rate=1e-4)}
    loss = simulate(model(nodes), events=100_000)["q"]["loss"]
    assert loss["theory"] == pytest.approx(0.5, abs=1e-4)
    assert_near(loss, loss["theory"])


@pytest.mark.parametrize(
    ("arrivals", "service", "kind"),
    [
        ({"interarrival": 1}, exp(1), "unstable"),
        ({"interarrival": "uniform(0, 2)"}, 1, "unstable"),
        ({"interarrival": 2, "batch": "poisson(2)"}, 1, "unstable"),
        ({"interarrival": 0.5, "on": exp(5), "off": 5}, 1, "unstable"),
        ({"interarrival": 0.5, "on": 5, "off": 5}, 1, "none"),
        ({"interarrival": 0.499, "on": 5, "off": 5}, 1, "unstable"),
    ],
)
@pytest.mark.parametrize("server", [{}, {"balk": 0}, {"discipline": "tdm", "quantum": 1}])
def test_a_load_of_one_is_unstable_only_if_something_is_random(arrivals, service, kind, server):
    nodes = {"in": source(**arrivals), "q": station(service, **server)}
    assert kinds(model(nodes))["q"] == kind


def test_a_random_split_that_joins_again_is_not_random():
    nodes = {
        "in": source({"a": 0.5, "q": 0.5}, interarrival=1),
        "a": station(0.5, to="q"),
        "q": station(1),
    }
    q = simulate(model(nodes), events=50_000)["q"]
    assert q["in_system"]["theory_kind"] == "none"
    assert q["max_in_system"]["value"] <= 2


def test_a_polling_server_that_never_leaves_a_full_queue():
    ring = {"type": "polling", "queues": 1, "service": 1, "switchover": 0.5, "policy": "exhaustive"}
    q = simulate(model({"in": source(interarrival=1), "q": ring}), events=20_000)["q"]
    assert {q[metric]["theory_kind"] for metric in ("in_system", "cycle")} == {"none"}
    assert q["max_in_system"]["value"] <= 2


@pytest.mark.parametrize(
    ("services", "back", "expected"),
    [
        ((1, 1.1), 0.5, {"a": "unstable", "b": "unstable"}),
        ((1, 0.9), 0.5, {"a": "unstable", "b": "none"}),  # on paper, b has a load of 1.44
        ((0.65, 1), 0.5, {"a": "none", "b": "unstable"}),  # and here, a has 1.04
        ((0.1, 1), 1, {"a": "none", "b": "unstable"}),  # no job can leave
    ],
)
def test_which_station_of_a_loop_is_unstable(services, back, expected):
    nodes = {
        "in": poisson(0.8, "a"),
        "a": station(exp(services[0]), to="b"),
        "b": station(exp(services[1]), to={"a": back}),
    }
    results = simulate(model(nodes), until=20_000)
    assert {name: node["in_system"]["theory_kind"] for name, node in results.items()} == expected
    for name, kind in expected.items():
        assert (results[name]["in_system"]["value"] > 200) == (kind == "unstable")


def test_a_class_that_avoids_an_unstable_queue_keeps_its_delay():
    nodes = {
        "x": poisson(2, "slow"),
        "y": poisson(0.5, "fast"),
        "slow": station(exp(1), to="out"),
        "fast": station(exp(1), to="out"),
        "out": SINK,
    }
    classes = simulate(model(nodes), events=200_000)["out"]["classes"]
    assert classes["x"]["delay"]["theory_kind"] == "unstable"
    assert_near(classes["y"]["delay"], classes["y"]["delay"]["theory"])


def test_infinite_variance_is_no_proof_when_the_source_stops():
    nodes = {"in": poisson(0.5, limit=100), "q": station("pareto(1.5, 1)")}
    assert kinds(model(nodes), "wait") == {"q": "none"}


def test_an_overloaded_lifo_queue_meets_no_target():
    nodes = {
        "in": poisson("load"),
        "q": station(exp(1), discipline="lifo", to="out"),
        "out": SINK,
    }
    system = model(nodes, parameters={"load": 2})
    for target in ("q.wait < 4", "out.delay < 5"):
        assert solve(system, "load", target).trial.value == pytest.approx(0.8)


class Repairable(StationSpec):
    repair: Annotated[float, Amount()] = Field(0.0, description="A key that theory has not met")


class Duplicator(SenderSpec):
    type = "duplicator"
    metrics = ("throughput",)


@pytest.mark.parametrize("loop", [False, True])
@pytest.mark.parametrize(
    ("node", "named"), [(station(exp(1), repair=2), "'repair'"), ({"type": "duplicator"}, "type")]
)
def test_a_key_or_type_that_theory_has_not_met_gives_none(monkeypatch, node, named, loop):
    monkeypatch.setitem(NODE_TYPES, "station", Repairable)
    monkeypatch.setitem(NODE_TYPES, "duplicator", Duplicator)
    nodes = {
        "in": poisson(0.2, "before"),
        "before": station(exp(1), repair=0, to="new"),
        "new": node | {"to": "after"},
        "after": station(exp(1), to={"new": 0.5} if loop else {}),
    }
    theory = predict(model(nodes))
    assert theory["before"]["wait"]["theory_kind"] == "exact"
    for name in ("new", "after"):
        assert {entry.get("theory_kind", "none") for entry in theory[name].values()} == {"none"}
        assert named in theory[name]["throughput"]["reason"]


def test_a_discipline_that_theory_has_not_met_gives_none():
    spec = StationSpec.model_construct(discipline="earliest-deadline")
    assert "earliest-deadline" in not_understood("q", spec)


def test_theory_has_met_every_key_of_today():
    """If a new key fails this, think it through for each rule before listing it."""
    without_formula = {"takes"}
    for name, rule in NODE_RULES.items():
        assert set(keys_of(NODE_TYPES[name])) <= {*rule.keys, *keys.ANY_NODE, *without_formula}
    assert set(DISCIPLINES) == keys._CHOICES["discipline"]
