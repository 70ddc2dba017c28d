"""A node in a box may have a number for its name, and is still no part of another node."""

import pytest

import qviz
from qviz.simulation.narration.journey import jobs_ahead
from tests.helpers import journey_of, model, source

INNER = """
[nodes.1]
type = "station"

[nodes.2]
type = "station"

[nodes.a]
type = "source"
jobs = [[0, 5], [1, 1]]
to = "1"

[nodes.b]
type = "source"
jobs = [[0.5, 1], [2, 1]]
to = "2"
"""


@pytest.fixture
def boxed(tmp_path):
    (tmp_path / "inner.toml").write_text(INNER, encoding="utf-8")
    return qviz.load({"nodes": {"box": {"type": "model", "file": str(tmp_path / "inner.toml")}}})


def test_a_job_waits_only_behind_those_at_its_own_station(boxed):
    journey = journey_of(3, boxed)
    [visit] = journey.visits
    assert (visit.node, visit.started, jobs_ahead(journey.legs)) == ("box.1", 5, [1])


def test_the_queues_of_a_polling_station_do_share_a_server():
    nodes = {"a": source("ring.1", jobs=[[0, 5]]), "b": source("ring.2", jobs=[[1, 1]])}
    system = model(nodes | {"ring": {"type": "polling", "queues": 2}})
    journey = journey_of(2, system)
    [visit] = journey.visits
    assert (visit.node, visit.started, jobs_ahead(journey.legs)) == ("ring.2", 5, [1])


def test_conditions_and_results_tell_them_apart(boxed):
    simulation = qviz.Simulation(boxed)
    assert simulation.run(stop_when="box.1.departure")
    assert simulation.now == 5
    nodes = simulation.results().to_dict()["nodes"]
    assert [nodes[name]["departed"]["value"] for name in ("box.1", "box.2")] == [1, 2]
