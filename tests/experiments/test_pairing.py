"""What a pairing says of its models is checked against their records."""

import csv
import io

import pytest

import qviz
from qviz.experiments.pairing import classic, pair
from qviz.simulation.simulation import watching
from qviz.simulation.writers.records import RecordWriter


def visits(model, until=3000):
    """The record of each job's visit, and the service time that it was given."""
    stream, services, simulation = io.StringIO(), {}, qviz.Simulation(model)
    write = RecordWriter(stream)

    def note(move):
        write(move)
        if move.what == "served":
            services[str(move.job)] = move.service

    with watching(simulation, note):
        simulation.run(until=until)
    rows = csv.DictReader(io.StringIO(stream.getvalue()))
    return {row["job"]: row | {"service": services.get(row["job"])} for row in rows}


def shared(pairing):
    left, right = visits(pairing.left), visits(pairing.right)
    assert len(left.keys() & right.keys()) > 0.97 * max(len(left), len(right)) > 1000
    return [(left[job], right[job]) for job in left if job in right]


def written(
    tmp_path, source="in", station="desk", rate=0.8, service="exponential(mean = 1)", more=""
):
    path = tmp_path / "model.toml"
    path.write_text(
        f"[parameters]\nr = {rate}\n[run]\nseed = 77\n"
        f'[nodes.{source}]\ntype = "source"\ninterarrival = "exponential(rate = r)"\n'
        f'to = "{station}"\n'
        f'[nodes.{station}]\ntype = "station"\nservice = "{service}"\n{more}'
    )
    return qviz.load(path)


@pytest.mark.parametrize(("name", "ratio"), [("servers", 2), ("sharing", 1)])
def test_the_classic_pairs_have_the_same_arrivals_and_work(name, ratio):
    pairing = classic(name)
    both = shared(pairing)
    assert pairing.same_arrivals
    assert pairing.service_ratio == pytest.approx(ratio)
    assert all((a["arrived"], a["class"]) == (b["arrived"], b["class"]) for a, b in both)
    assert [b["service"] for _, b in both] == pytest.approx([ratio * a["service"] for a, _ in both])
    assert sum(a["left"] != b["left"] for a, b in both) > len(both) / 2


def test_other_names_and_another_seed_are_paired(tmp_path):
    pairing = pair(qviz.load("mm1"), written(tmp_path))
    assert pairing.account() == "The same arrivals, and each job brings the same work."
    assert [pairing.right.label(name) for name in pairing.right.nodes] == ["in", "desk"]
    assert all(
        (a["arrived"], a["service"]) == (b["arrived"], b["service"]) for a, b in shared(pairing)
    )


def test_other_service_times_are_not_called_the_same_work(tmp_path):
    pairing = pair(qviz.load("mm1"), written(tmp_path, service="1"))
    assert "Service times may differ" in pairing.account()
    assert all(a["arrived"] == b["arrived"] for a, b in shared(pairing))


@pytest.mark.parametrize(
    "keys", [{"rate": 0.7}, {"more": "[[changes]]\nat = 50\nset = { r = 0.5 }"}]
)
def test_different_sources_are_said_to_differ(tmp_path, keys):
    pairing = pair(qviz.load("mm1"), written(tmp_path, **keys))
    assert "not matched" in pairing.account()
    assert (
        visits(pairing.left, 400)["100"]["arrived"] != visits(pairing.right, 400)["100"]["arrived"]
    )
