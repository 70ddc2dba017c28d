"""The table of stations names the one that limits the network, or says that it cannot."""

import pytest

import qviz
from qviz.experiments.metric_choice import default_metrics
from qviz.simulation.results.station_table import compared_nodes, station_table
from tests.helpers import exp, model, poisson, pool, station


def table_of(nodes, until=60_000, most=40):
    simulation = qviz.Simulation(system := model({"in": poisson(1, "a"), **nodes}))
    simulation.run(until=until)
    return station_table(system, simulation.results().nodes, most)


def test_it_names_the_most_loaded_and_has_one_unit_to_a_column():
    table = table_of({"a": station(exp(0.01), to="b"), "b": station(exp(2.4), servers=3)})
    assert table.sentence == "The bottleneck is b, at 80 % of its capacity."
    assert table.headings[:4] == ["Station", "Busy (%)", "Waiting", "Wait (s)"]
    assert not any(c.isalpha() for row in table.rows.values() for c in "".join(row[1:]))


@pytest.mark.parametrize(
    ("nodes", "named"),
    [
        # a is nearly always occupied, but mostly by jobs that b has no room for
        ({"a": station(0.3, to="b"), "b": station(exp(0.85), capacity=1, when_full="hold")}, ["b"]),
        # b is busy for 45 % of the time, and under repair for half of it
        (
            {
                "a": station(exp(0.7), to="b"),
                "b": station(0.45, failures={"up": exp(5), "repair": exp(5)}),
            },
            ["b"],
        ),
        # a is always running, with its batches mostly empty
        ({"a": station(2, batch={"min": 1, "max": 20}, to="b"), "b": station(exp(0.7))}, ["b"]),
        (
            {
                "a": station(0.4, needs={"n": 1}, to="b"),
                "b": station(0.4, needs={"n": 1}),
                "n": pool(),
            },
            ["n"],
        ),
        ({"a": station(exp(0.8), to="b"), "b": station(exp(0.8))}, ["a", "b"]),
        ({"a": station(exp(0.9), to="b"), "b": station(exp(1.5))}, ["b"]),
        ({"a": station(exp(0.2), to="b"), "b": station(exp(0.3))}, []),
    ],
    ids=["held", "repairs", "batches", "pool", "tie", "unstable", "light"],
)
def test_the_bottleneck_is_not_always_the_busiest(nodes, named):
    assert table_of(nodes, until=10_000).bottlenecks == named


def test_a_short_run_claims_less():
    nodes = {"a": station(exp(0.1), to="b"), "b": station(exp(0.9))}
    assert table_of(nodes, until=60).sentence.startswith("The bottleneck so far is b")
    assert "has been busy yet" in table_of(nodes, until=1e-9).sentence


def test_a_long_table_keeps_the_most_loaded():
    nodes = {"a": station(0.1, to="b"), "b": station(0.9, to="c"), "c": station(0.5)}
    table = table_of(nodes, until=500, most=2)
    assert list(table.rows) == ["b", "c"]
    assert table.sentence.endswith("Only the 2 most loaded are listed.")
    assert compared_nodes(qviz.load("mm1")) == []


def test_a_held_job_and_a_day_are_explained_beside_the_bottleneck():
    held = {"a": station(exp(0.6), to="b"), "b": station(exp(0.6), capacity=1, when_full="hold")}
    assert "Busy also counts time with a finished job held" in table_of(held).sentence
    day = {"in": {**poisson(1, "a"), "stop": 50}, "a": station(0.5, to="b"), "b": station(0.2)}
    assert "at a peak, another may be worse" in table_of(day, until=100).sentence


def test_no_station_is_said_to_have_the_longest_wait_in_a_tie():
    split = {"a": station(0.01, servers=9, to={"b": 0.5, "c": 0.5})}
    table = table_of(split | {"b": station(exp(0.5)), "c": station(exp(0.5))})
    assert "longest" not in table.sentence


def test_a_sweep_of_a_closed_network_starts_where_jobs_wait():
    assert default_metrics(qviz.load("machine-repair"), ["machines"])[0] == "workshop.wait"
