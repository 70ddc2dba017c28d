"""An interval is shown only when it can be believed, and a run is told how long that takes."""

import math
import re

import pytest

import qviz
from qviz.experiments.replications import combined
from qviz.model.distributions.families import exponential, pareto
from qviz.simulation.results.wording import row_text
from qviz.theory.time_scales import draws_needed, time_scales
from tests.helpers import SINK, exp, model, poisson, simulate, source, station
from tests.simulation.results.coverage_cases import cases, coverage, on_off_number, queue

CASES = cases()


def run(system, seed=1, **end):
    simulation = qviz.Simulation(system, seed=seed)
    simulation.run(**end)
    return simulation.results()


def test_mm1_is_settled_by_24000_arrivals_and_its_intervals_hold():
    counts = coverage(CASES["M/M/1, ρ = 0.8"], range(1, 201), [24_000])[24_000]
    for where, count in counts.items():
        assert count["settled"] >= 180, where
        assert count["misses"] <= 20, where
        assert count["disagrees"] <= 2, where


@pytest.mark.parametrize("title", list(CASES)[:8])
def test_no_short_run_shows_an_interval_for_a_delay(title):
    """Up to here, plain intervals miss in far more than one seed in ten."""
    lengths = [60, 600, 2_400, 6_000] + [24_000] * (not re.search("0.8|backlog", title))
    for metrics in coverage(CASES[title], range(1, 11), lengths).values():
        assert not any(count["disagrees"] for count in metrics.values())
        for where in metrics.keys() & {"q.in_system", "q.wait", "out.delay"}:
            assert not metrics[where]["settled"], where


def test_the_chain_for_bursts_is_mm1_when_they_are_brief():
    assert on_off_number(1.0, 0.001) == pytest.approx(1, rel=1e-3)


def test_the_time_scales_of_mm1_and_of_a_rare_long_job():
    assert time_scales(CASES["M/M/1, ρ = 0.8"][0])["q"].relaxation == pytest.approx(40)
    rare = time_scales(CASES["One long job in 10,000"][0])["q"]
    assert rare.jobs_for_delays == pytest.approx(25 * 10_000)
    # Half of E[X²] comes from X > 2.674, which has the chance e^−2.674.
    assert draws_needed(exponential(mean=7.0)) == pytest.approx(25 * math.exp(2.674), rel=0.02)
    assert draws_needed(pareto(2.0, 1.0)) == math.inf


def test_the_advice_is_enough():
    system = CASES["M/M/1, ρ = 0.8"][0]
    short = run(system, until=600)
    row = short.nodes["q"].rows["in_system"]
    assert row.to_dict()["ci"]
    assert (row.to_dict()["settled"], row.verdict) == (False, "too early")
    assert "±" not in row_text(row).simulated
    assert "run roughly 34 times as long: until 21,000 s" in short.notes[-1]
    long = run(system, until=short.to_dict()["length_needed"]["until"])
    assert (long.notes, long.to_dict()["length_needed"]) == ([], None)
    assert "±" in row_text(long.nodes["q"].rows["in_system"]).simulated


def test_only_a_settled_estimate_earns_a_verdict():
    for name in ("mm1k", "wfq", "synchronised", "polling-gated"):
        for events in (50, 3_000, 30_000):
            for _, row in run(qviz.load(name), events=events).all_rows():
                assert row.estimate.settled or row.verdict in (None, "too early")


def test_a_heavy_tail_never_settles_and_says_so():
    results = run(CASES["Pareto service, shape 2.2"][0], events=400_000)
    rows = results.nodes["q"].rows
    assert rows["utilization"].verdict == "agrees"
    assert (rows["wait"].verdict, row_text(rows["wait"]).verdict) == ("too early", "… no interval")
    assert ["heavy-tailed" in warning for warning in results.notes] == [True]


def test_a_precision_is_not_chased_for_ever_on_a_heavy_tail():
    system = model(queue(0.3, "pareto(3.9, 1)"), run={"precision": 0.1})
    assert run(system).events < 1_000_000


@pytest.mark.parametrize("first", [{}, {"patience": "1e9"}], ids=["theory", "no theory"])
def test_a_backlog_upstream_unsettles_the_nodes_after_it(first):
    """While it drains, the second station is as busy as if the load were twice what it is."""
    nodes = {
        "in": poisson(0.5, "a"),
        "a": station(exp(1), initial=10_000, to="q", **first),
        "q": station(exp(0.3), to="out"),
        "out": SINK,
    }
    results = simulate(model(nodes), until=15_000)
    assert results["q"]["utilization"]["value"] > 0.29
    for entry in (results["q"]["utilization"], results["q"]["wait"], results["out"]["throughput"]):
        assert not entry["settled"]


def test_a_source_that_has_yet_to_start_unsettles_its_queue():
    nodes = queue(0.3, exp(1)) | {"late": poisson(0.5, start=50_000)}
    assert not simulate(model(nodes), until=40_000)["q"]["utilization"]["settled"]


def test_a_rare_slow_branch_unsettles_a_sink_but_a_trivial_one_does_not():
    def delay(service):
        nodes = {
            "in": poisson(0.5),
            "q": station(exp(1), to={"out": 0.99999, "rare": 0.00001}),
            "rare": station(exp(service), servers="inf", to="out"),
            "out": SINK,
        }
        return simulate(model(nodes), until=50_000)["out"]["delay"]

    assert (delay(1)["settled"], delay(50_000)["settled"]) == (True, False)


def test_a_run_with_only_so_many_jobs_is_not_told_to_go_on():
    results = run(model({"in": poisson(0.9, limit=300), "q": station(exp(1))}))
    assert not results.nodes["q"].rows["wait"].estimate.settled
    assert not any("times as long" in note for note in results.notes)


def test_regular_traffic_settles_quickly():
    q = simulate(model({"in": source(interarrival=1), "q": station(0.5)}), until=600)["q"]
    assert (q["sojourn"]["verdict"], q["wait"]["verdict"]) == ("agrees", "agrees")


def test_replications_settle_shorter_runs_but_not_ones_that_all_lean_one_way():
    def mean(system, count, until):
        runs = [run(system, seed, until=until) for seed in range(1, count + 1)]
        return combined(runs).nodes["q"].rows["in_system"].estimate

    assert mean(CASES["M/M/1, ρ = 0.8"][0], 10, 6_000).settled
    assert not mean(CASES["M/M/1, ρ = 0.8"][0], 50, 500).settled
    crowd = model(queue(30, exp(1), servers="inf"))
    from_empty = mean(crowd, 100, 100)
    assert from_empty.interval[1] < 30
    assert not from_empty.settled
    assert mean(crowd.with_run(warmup=10), 100, 110).settled
