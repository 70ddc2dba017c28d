"""Theory against published values, and the simulator against both."""

import numpy as np
import pytest
from scipy import stats

import qviz
from qviz.experiments.dimensioning import solve
from qviz.experiments.replications import combined
from tests.helpers import (
    SINK,
    assert_bears_out_theory,
    assert_near,
    exp,
    model,
    moves_of,
    poisson,
    pool,
    predict,
    schedule,
    simulate,
    station,
)


def single(rate, service, **keys):
    return {"in": poisson(rate), "q": station(service, **keys)}


def two(first, second, service, **keys):
    return {"a": poisson(first), "b": poisson(second, priority=1), "q": station(service, **keys)}


def at(nodes, path):
    *place, metric = path.split(".")
    return (nodes[place[0]]["classes"][place[1]] if place[1:] else nodes[place[0]])[metric]


NURSE = {
    "a": poisson(0.2, "x"),
    "b": poisson(0.1, "y"),
    "nurse": pool(),
    "x": station(exp(2), needs="nurse", to="out"),
    "y": station(exp(3), needs="nurse", to="out"),
    "out": SINK,
}
PUBLISHED = {
    "13 agents": (
        single(200 / 3600, exp(180), servers=13, target=20),
        {"q.service_level": 0.795595},
    ),
    "14 agents": (
        single(200 / 3600, exp(180), servers=14, target=20),
        {"q.service_level": 0.888350, "q.wait_p95": 56.1506},
    ),
    "failures": (
        single(0.5, exp(1), failures={"up": exp(10), "repair": exp(1)}),
        {"q.in_system": 1.323232, "q.availability": 10 / 11},
    ),
    "nurse": (NURSE, {"x.wait": 5.666667, "y.wait": 5.666667, "nurse.utilization": 0.7}),
    "batch": (single(2, exp(1), batch={"min": 1, "max": 3}), {"q.wait": 1.953921}),
    "unlike": (single(2, exp(1), speed=[2, 1]), {"q.in_system": 2.382353}),
    "accumulating": (
        two(0.4, 0.4, exp(1), discipline="accumulating", weights={"b": 3}),
        {"q.a.wait": 5.454545, "q.b.wait": 2.545455},
    ),
    "displace": (
        two(1, 1, exp(1), capacity=1, discipline="preemptive", when_full="displace"),
        {"q.a.blocking": 0.5},
    ),
    "drop": (two(1, 1, exp(1), capacity=1, discipline="preemptive"), {"q.a.blocking": 2 / 3}),
    "triangular": (single(0.2, "triangular(1, 2, 6)"), {"q.wait": 2.541667}),
    "sum": (single(0.2, "1 + exponential(mean = 2)"), {"q.wait": 3.25}),
}
LAW = {"a": "uniform(0, 1)", "b": "pert(0.5, 1, 3)"}
OTHERS = {
    "busy clock": two(
        0.2, 0.2, LAW, failures={"up": exp(3), "repair": "uniform(0, 2)", "clock": "busy"}
    ),
    "several fail": single(1, exp(1), servers=3, failures={"up": "erlang(3, 5)", "repair": 2}),
    "full batches": single(2, exp(1), batch=4),
    "wide batches": single(2, exp(1), batch={"min": 2}),
    "three speeds": single(2, exp(1), speed=[0.5, 2, 1]),
    "a speed": two(0.6, 0.6, LAW, speed=2, discipline="priority", priorities={"a": 5}),
    "speed in n": single(1.5, exp(1), speed="sqrt(n)", servers=2),
    "shared speed": single(1.5, exp(1), speed="min(n, 3)", discipline="ps"),
    "newest first": two(0.4, 0.4, LAW, discipline="lifo-preemptive"),
    "newest of two": single(1.2, exp(1), servers=2, discipline="lifo-preemptive"),
    "accumulating G": two(0.4, 0.4, LAW, discipline="accumulating", weights={"a": 4}),
    "displace K": two(
        1, 1.5, exp(1), servers=2, capacity=4, discipline="preemptive", when_full="displace"
    ),
    "Erlang A": single(3, exp(1), servers=3, patience=exp(2), target=0.3),
    "finite": single(2, exp(1), servers=2, capacity=6, balk="n / 10", target=0.5),
    "G/M/1": {
        "in": {"type": "source", "interarrival": 1.5, "to": "q"},
        "q": station(exp(1), target=1),
    },
    "urgent nurse": NURSE | {"b": poisson(0.1, "y", priority=-1)},
    "cores": NURSE
    | {
        "nurse": pool(5),
        "x": station(exp(4), needs={"nurse": 2}, target=2),
        "y": station(exp(4), needs={"nurse": 2}),
        "out": station(1, initial=1),
    },
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_value(name):
    nodes, values = PUBLISHED[name]
    results = simulate(model(nodes), events=600_000 if "agents" in name else 150_000)
    for path, value in values.items():
        entry = at(results, path)
        assert (entry["theory_kind"], entry["theory"]) == ("exact", pytest.approx(value, rel=2e-6))
        if "_p" not in path:
            assert_near(entry, value)
    assert_bears_out_theory(results)


@pytest.mark.parametrize("name", OTHERS)
def test_a_run_bears_out_theory(name):
    results = simulate(model(OTHERS[name]), events=80_000)
    assert_bears_out_theory(results)
    first = next(iter(results.values())) if "x" not in results else results["x"]
    key = "availability" if name == "several fail" else "in_queue"
    assert first["service_level" if "service_level" in first else key]["theory_kind"] == "exact"


def replicated(system, runs, **end):
    def one(seed):
        simulation = qviz.Simulation(system, seed=seed)
        simulation.run(**end)
        return simulation.results()

    return combined([one(seed) for seed in range(runs)]).to_dict()


def test_the_95th_percentile_of_the_wait_over_replications():
    system = model(PUBLISHED["14 agents"][0], run={"warmup": 5000})
    assert_near(replicated(system, 20, events=100_000)["nodes"]["q"]["wait_p95"], 56.1506)


def test_solve_finds_the_agents_for_80_percent_in_20_seconds():
    system = model(single(200 / 3600, exp(180), servers="m", target=20), parameters={"m": 5})
    answer = solve(system, "m", "q.service_level >= 80 %")
    assert (answer.trial.value, answer.method) == (14, "theory")


def test_the_number_present_in_each_period_of_a_rush():
    rates = schedule((0, 0.5), (60, 2.5), (120, 0.5))
    system = model(
        single("rate", exp(1), servers=2), parameters={"rate": rates}, run={"period": 60}
    )
    periods = replicated(system, 300, until=180)["periods"]
    assert [(each["start"], each["end"]) for each in periods] == [(0, 60), (60, 120), (120, 180)]
    for period, present in zip(periods, (0.523062, 18.887755, 8.446122), strict=True):
        assert period["nodes"]["q"]["in_system"]["settled"]
        assert_near(period["nodes"]["q"]["in_system"], present)


def assert_poisson(counts, mean):
    """Two-sided tests of the mean and of the dispersion, each at 1 in 100,000."""
    assert abs(np.mean(counts) - mean) < 4.42 * np.sqrt(mean / len(counts))
    low, high = stats.chi2.interval(1 - 1e-5, len(counts) - 1)
    assert low < np.var(counts) * len(counts) / np.mean(counts) < high


def test_a_scheduled_rate_gives_a_poisson_number_each_day_and_none_at_night():
    calls = schedule(("08:00", "2 /h"), ("12:00", "6 /h"), ("14:00", 0), repeat="1 d")
    system = model(single("calls", 1), parameters={"calls": calls})
    hours = np.array(
        [m.time / 3600 for m in moves_of(system, until="1000 d") if m.what == "created"]
    )
    assert 8 < (hours % 24).min() < (hours % 24).max() < 14
    assert_poisson(np.bincount((hours // 24).astype(int)), 20)
    assert_poisson(np.bincount((hours[hours % 24 < 12] // 24).astype(int), minlength=1000), 8)


def test_a_stop_does_not_bias_the_steps_before_it():
    nodes = {"in": poisson("rate", stop=2), "q": SINK}
    system = model(nodes, parameters={"rate": schedule((0, 0.5), (1, 0.6), (1.5, 0.4))})
    simulations = [qviz.Simulation(system, seed=seed) for seed in range(1500)]
    for simulation in simulations:
        simulation.run(until=3)
    assert_poisson([each.event_count - 2 for each in simulations], 1)


def test_two_choices_come_near_the_mean_field_limit_and_one_is_random():
    """With many queues, the delay tends to Σ ρ^(2^k − 2), as Mitzenmacher showed."""

    def farm(sample):
        names = [f"s{n}" for n in range(60)]
        router = {"type": "router", "policy": "shortest-queue", "sample": sample, "to": names}
        servers = dict.fromkeys(names, station(exp(1), to="out"))
        return model({"in": poisson(48), "q": router, **servers, "out": SINK}, run={"warmup": 50})

    assert predict(farm(1))["out"]["delay"]["theory"] == pytest.approx(5)
    delay = simulate(farm(2), events=200_000)["out"]["delay"]
    limit = sum(0.8 ** (2**k - 2) for k in range(1, 12))
    assert delay["theory_kind"] == "none"
    assert_near(delay, limit)


@pytest.mark.parametrize(
    ("nodes", "reason"),
    [
        (two(0.2, 0.2, 1, changeover=1), "'changeover'"),
        (single(0.5, 1, batch=2, speed=[1, 2]), "together"),
        (single(0.5, exp(1), failures={"up": 9, "repair": 1}), "exponential lives"),
        (single(0.5, 1, takes="p") | {"p": pool()}, "'takes'"),
        (
            single(0.5, 1, needs="p", to="r") | {"r": station(0.5, needs="p"), "p": pool()},
            "act as one queue",
        ),
        (single("day", 1), "follows a schedule"),
        (single(0.5, 1, servers="staff"), "follows a schedule"),
    ],
)
def test_where_no_formula_holds_theory_says_why(nodes, reason):
    parameters = {"day": schedule((0, 0.1), (9, 0.2)), "staff": schedule((0, 1), (9, 2))}
    wait = predict(model(nodes, parameters=parameters))["q"]["wait"]
    assert wait["theory_kind"] == "none"
    assert reason in wait["reason"]


@pytest.mark.parametrize(
    "nodes",
    [
        single(0.95, exp(1), failures={"up": exp(10), "repair": 1}),
        single(3.5, exp(1), batch=3),
        single(3.5, exp(1), speed=[2, 1]),
        single(1.5, exp(1), needs="p") | {"p": pool()},
    ],
)
def test_an_overload_is_unstable(nodes):
    assert predict(model(nodes))["q"]["wait"]["theory_kind"] == "unstable"
