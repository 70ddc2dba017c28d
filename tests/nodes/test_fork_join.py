"""Forks and joins: by hand, against theory, and on the models that should have no formula."""

import random

import pytest
import tomlkit

import qviz
from qviz.experiments.omnet import writing_vectors
from qviz.simulation.simulation import timeline_of, world_of
from tests.helpers import (
    SINK,
    assert_bears_out_theory,
    assert_near,
    exp,
    model,
    moves_of,
    poisson,
    predict,
    simulate,
    source,
    station,
)


def fork(*targets):
    return {"type": "fork", "to": list(targets)}


def join(to="out", **keys):
    return {"type": "join", "to": to, **keys}


def parallel(arrivals, services, tables=None, **keys):
    branches = {
        f"b{n}": (each if isinstance(each, dict) else station(each)) | {"to": "j"}
        for n, each in enumerate(services)
    }
    nodes = {"in": arrivals | {"to": "f"}, "f": fork(*branches), **branches}
    return model(nodes | {"j": join(**keys), "out": SINK}, **(tables or {}))


def finishes(system):
    return [(m.time, m.job) for m in moves_of(system) if m.what == "absorbed"]


@pytest.mark.parametrize(
    ("keys", "expected", "late"),
    [
        ({}, [(5, 1), (10, 4)], 0),
        ({"need": 2}, [(3, 1), (6, 4)], 2),
        ({"need": 1}, [(1, 2), (2, 5)], 4),
    ],
)
def test_by_hand(keys, expected, late):
    """Two jobs, at 0 and 1, go to servers that take 3, 1 and 5. Their copies are 2, 3 and 5, 6."""
    system = parallel(source(jobs=[0, 1]), [3, 1, 5], **keys)
    assert finishes(system) == expected
    results = simulate(system)["j"]
    assert [results[m]["value"] for m in ("arrived", "departed", "blocked")] == [6, 2, late]


def test_a_join_measures_from_the_first_copy_and_a_sink_from_the_original():
    results = simulate(parallel(source(jobs=[2]), [3, 1, 5]), until=10)
    assert results["j"]["sojourn"]["value"] == 4
    assert results["j"]["in_system"]["value"] == pytest.approx((4 + 2) / 10)
    assert results["out"]["delay"]["value"] == 5


def test_forks_nest():
    nodes = {
        "in": source("outer", jobs=[0]),
        "outer": fork("a", "inner"),
        "inner": fork("b", "c"),
        "a": station(4, to="last"),
        "b": station(1, to="first"),
        "c": station(2, to="first"),
        "first": join("d"),
        "d": station(5, to="last"),
        "last": join(),
        "out": SINK,
    }
    assert finishes(model(nodes)) == [(7, 1)]
    assert not model(nodes).cautions()
    words = " ".join(map(str, iter(qviz.Simulation(model(nodes)).step, None)))
    assert "Job 2 reaches inner and goes on to b." in words


def test_a_job_that_loops_through_a_fork_can_be_rewound():
    nodes = {"q": station(exp(1), initial=1, to="f"), "f": fork("q", "out"), "out": SINK}
    simulation = qviz.Simulation(model(nodes))
    simulation.run(events=6000)
    timeline_of(simulation).checkpoints.take(world_of(simulation))
    simulation.back(1)
    assert simulation.event_count == 5999


def test_a_box_that_sends_both_copies_to_one_station_gives_no_formula(tmp_path):
    (tmp_path / "wire.toml").write_text(
        tomlkit.dumps({"nodes": {"in": poisson(1, "o"), "o": SINK}})
    )
    box = {"type": "model", "file": "wire.toml", "to": "c"}
    nodes = {"in": poisson(0.3, "f"), "f": fork("x", "c"), "x": box, "c": station(exp(1), to="j")}
    (path := tmp_path / "m.toml").write_text(
        tomlkit.dumps({"nodes": nodes | {"j": join(), "out": SINK}})
    )
    results = simulate(qviz.load(path), events=60_000)
    assert results["c"]["in_system"]["theory_kind"] == "none"
    assert results["out"]["delay"]["theory_kind"] == "none"
    assert_bears_out_theory(results)


def test_copies_stranded_before_a_change_leave_the_number_at_the_join_unknown():
    nodes = branched({"a": {"j": "p"}, "b": "j"})
    system = model(nodes, parameters={"p": 0.5}, changes=[{"at": 100, "set": {"p": 1}}])
    results = simulate(system, events=60_000)
    assert results["j"]["in_system"]["value"] > 5
    assert results["j"]["in_system"]["theory_kind"] == "none"
    assert_bears_out_theory(results)


def test_a_vector_has_one_sojourn_for_each_job(tmp_path):
    simulation = qviz.Simulation(parallel(source(jobs=[0, 10]), [3, 1, 5]))
    with writing_vectors(simulation, path := tmp_path / "run.vec"):
        simulation.run()
    rows = [line.split() for line in path.read_text().splitlines()]
    number = next(row[1] for row in rows if row[2:4] == ["j", "sojourn"])
    assert [float(row[2]) for row in rows if row[:1] == [number]] == [4, 4]


def branched(routes, **others):
    """A fork to a station for each of `routes`, and a join `j`. `others` add or replace nodes."""
    stations = {name: station(exp(1), to=to) for name, to in routes.items()}
    ends = {"j": join(), "out": SINK}
    return {"in": poisson(0.2, "f"), "f": fork(*routes), **stations, **ends, **others}


PLAIN = {"a": "j", "b": "j"}
INNER = {"g": fork("c", "d"), "c": station(1, to="k"), "d": station(1, to="k")}
SMALL = station(exp(1), capacity=1, to="j")


@pytest.mark.parametrize(
    ("nodes", "strands"),
    [
        (branched({"a": "g", "b": "j"}, **INNER, k=join({"j": 0.5})), True),
        (branched({"a": "g", "b": "k"}, **INNER, k=join(), j=SINK), True),
        (branched({"a": {"f": 0.3, "j": 0.7}, "b": "j"}), True),
        (branched({key: {"j": 0.5, "k": 0.5} for key in "ab"}, k=join()), True),
        (branched({"a": "k", "b": "k", "c": "j"}, k=join("j", need=2)), True),
        (branched({"a": "g", "b": "j"}, **INNER, k=join("j")), False),
        (branched({"a": "h", "b": "j"}, h=SMALL | {"when_full": "hold"}), False),
        (branched(PLAIN | {"c": "out"}, j=join(need=2)), False),
        (branched(PLAIN | {"c": "j"}, c=SMALL, j=join(need=2)), False),
        (branched(PLAIN, a=SMALL | {"overflow": "b"}), False),
    ],
)
def test_a_warning_is_given_just_where_copies_are_left_waiting(nodes, strands):
    nodes = nodes | {"in": poisson(0.2, "f", limit=200)}
    simulation = qviz.Simulation(model(nodes))
    simulation.run()
    assert any(world_of(simulation).populations().values()) == strands
    assert any("for ever" in text for text in model(nodes).cautions()) == strands


def test_a_smaller_need_acts_at_once():
    tables = {"parameters": {"k": 2}, "changes": [{"at": 3, "set": {"k": 1}}]}
    assert finishes(parallel(source(jobs=[0]), [1, 9], tables, need="k")) == [(3, 1)]


def test_the_sentences():
    simulation = qviz.Simulation(parallel(source(jobs=[0]), [1, 3]))
    words = " ".join(map(str, iter(simulation.step, None)))
    for part in (
        "Job 2 is made at f as a copy of job 1",
        "waits for 1 more copy",
        "merges into job 1",
    ):
        assert part in words


def test_two_mm1_queues():
    nodes = simulate(qviz.load("fork-join"), until=150_000)
    delay = nodes["out"]["delay"]
    assert (delay["theory"], delay["theory_kind"]) == (pytest.approx(2.875), "exact")
    assert_near(delay, 2.875)
    assert_bears_out_theory(nodes)


def test_the_first_of_two_mm1_queues():
    nodes = simulate(parallel(poisson(0.5), [exp(1)] * 2, need=1), until=100_000)
    assert nodes["out"]["delay"]["theory"] == pytest.approx(2 * 2 - 2.875)
    assert_bears_out_theory(nodes)


@pytest.mark.parametrize(
    "services",
    [
        [exp(1)] * 3,
        [exp(1), exp(0.5)],
        [1, 1],
        [station(rate=1)] * 2,  # both copies have the same size
        [station(exp(1), discipline="lifo")] * 2,
        [station(exp(1), propagation=1), exp(1)],
    ],
)
def test_other_branches_give_throughput_but_no_delay(services):
    nodes = simulate(parallel(poisson(0.5, size=exp(1)), services), events=50_000)
    assert nodes["out"]["delay"]["theory_kind"] == "none"
    assert nodes["out"]["throughput"]["theory"] == pytest.approx(0.5)
    assert_bears_out_theory(nodes)


def test_copies_that_meet_at_a_station_are_not_poisson():
    nodes = {
        "in": poisson(0.3, "f"),
        "f": fork("a", "q"),
        "a": station(exp(0.01), to="q"),
        "q": station(exp(1)),
    }
    q = simulate(model(nodes), events=100_000)["q"]
    assert q["wait"]["theory_kind"] == "none"
    assert q["wait"]["ci"][0] > 1.5  # which is M/M/1's
    assert_near(q["utilization"], q["utilization"]["theory"])


def test_a_lost_copy_is_warned_of_and_has_no_formula():
    system = parallel(poisson(0.5), [station(exp(1), capacity=2), exp(1)])
    assert ["'b0'" in text and "for ever" in text for text in system.cautions()] == [True]
    assert predict(system)["j"]["throughput"]["theory_kind"] == "none"
    assert not parallel(poisson(0.5), [station(exp(1), capacity=2), exp(1)], need=1).cautions()


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ({"f": fork()}, "needs to = "),
        ({"f": fork("out", "out")}, "listed twice"),
        ({"f": fork("j", "out"), "j": join(need=3)}, "need: it needs 3 copies"),
        ({"f": join(need=2)}, "no fork sends copies here"),
        ({"f": fork("f", "out")}, "forks would pass a job round for ever"),
        ({"f": fork("q"), "q": station(1, capacity=1, when_full="hold")}, "cannot hold"),
    ],
)
def test_mistakes_are_named(nodes, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        model({"in": poisson(1, "f"), "out": SINK} | nodes)


def test_a_fork_that_feeds_itself_is_given_an_end(monkeypatch):
    monkeypatch.setattr("qviz.simulation.simulation.DEFAULT_EVENTS", 500)
    nodes = {
        "in": source("f", jobs=[0]),
        "f": fork("q", "out"),
        "q": station(1, to="f"),
        "out": SINK,
    }
    simulation = qviz.Simulation(model(nodes))
    simulation.run()
    assert simulation.event_count == 500


@pytest.mark.parametrize("seed", range(12))
def test_every_job_leaves_once_and_every_copy_is_accounted_for(seed):
    rng = random.Random(seed)
    orders = rng.choices(["fifo", "lifo", "ps", "srpt", "random"], k=rng.randint(2, 4))
    need = rng.randint(1, len(orders))
    branches = [station(exp(rng.uniform(0.2, 1.5)), discipline=order) for order in orders]
    simulation = qviz.Simulation(parallel(poisson(1, limit=60), branches, need=need), seed)
    simulation.run()
    results = simulation.results().to_dict()["nodes"]
    assert results["out"]["arrived"]["value"] == 60
    assert results["j"]["blocked"]["value"] == 60 * (len(orders) - need)
    assert not world_of(simulation).nodes["j"].waiting
