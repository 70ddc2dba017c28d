"""What OMNeT++ asks of result files: one id for each run, and times that fit its integers."""

import io
import os
import re
import threading
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

import qviz
from qviz.experiments.exports import export_results
from qviz.experiments.omnet import time_text, write_scalars, writing_vectors
from qviz.simulation.results.results import Row
from qviz.simulation.simulation import timeline_of
from tests.helpers import exp, model, poisson, source, station


def run_ids(text):
    return re.findall(r"^run (\S+)$", text, re.MULTILINE)


def queue(mean=0.5, name="q", **keys):
    nodes = {"in": poisson("rate", name), name: station(exp(mean), **keys)}
    return model(nodes, parameters={"rate": 1, "unused": 1})


def exported(folder, system, seed=1, change=None, until=50):
    """The text of the .sca and of the .vec file of one run."""
    run = qviz.Simulation(system, seed)
    with writing_vectors(run, folder / "a.vec"):
        if change:
            run.run(until=change[0])
            run.change(change[1])
        run.run(until=until)
    export_results(folder / "a.sca", system, run.results())
    return [(folder / name).read_text(encoding="utf-8") for name in ("a.sca", "a.vec")]


def test_each_run_has_its_own_id_and_both_its_files_have_one_header(tmp_path):
    runs = [
        {"system": queue()},
        {"system": queue(0.6)},
        {"system": queue(name="other")},
        {"system": queue(capacity=1000)},  # the very same events, but another theory
        {"system": queue().with_settings({"rate": 1.1})},
        {"system": queue().with_settings({"unused": 2})},
        {"system": queue().with_run(warmup=5)},
        {"system": queue(), "seed": 2},
        {"system": queue(), "until": 60},
        {"system": queue(), "until": 50.000001},
        {"system": queue(), "change": (10, {"rate": 1.1})},
        {"system": queue(), "change": (20, {"rate": 1.1})},
    ]
    ids = set()
    for run in runs:
        scalars, vectors = exported(tmp_path, **run)
        assert scalars.partition("\n\n")[0] == vectors.partition("\n\n")[0]
        ids.update(run_ids(scalars))
    assert len(ids) == len(runs)


def test_the_same_run_made_again_gives_the_same_files(tmp_path):
    assert exported(tmp_path, queue()) == exported(tmp_path, queue())
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.sca", "a.vec"]


def test_a_replay_such_as_the_window_exports_has_the_id_of_its_run(tmp_path):
    run = qviz.Simulation(system := queue())
    run.run(events=30)
    run.change({"rate": 1.5})
    run.run(events=30)
    again = qviz.Simulation(replace(system, changes=tuple(timeline_of(run).live)))
    with writing_vectors(again, tmp_path / "a.vec"):
        again.run(until=run.now)
    export_results(tmp_path / "a.sca", system, run.results())
    assert run_ids((tmp_path / "a.vec").read_text()) == run_ids((tmp_path / "a.sca").read_text())


def test_the_points_of_several_sweeps_are_all_different_runs(tmp_path):
    ids = []
    for vary in ({"rate": [0.5, 0.6]}, {"rate": [0.7, 0.8]}, {"unused": [1, 2]}):
        qviz.sweep(queue().with_run(until=20), vary, workers=1).export(tmp_path / "a.sca")
        ids += run_ids((tmp_path / "a.sca").read_text())
    assert len(set(ids)) == 6


def is_readable(text):
    """The reader gathers the digits in a signed 64-bit integer, and takes no exponent."""
    return re.fullmatch(r"\d+(\.\d{1,18})?", text) and int(text.replace(".", "")) < 2**63


TIMES = st.floats(0, 2.0**63, exclude_max=True) | st.floats(0, 1e8)


@given(TIMES, TIMES)
def test_any_time_is_readable_true_and_in_order(one, other):
    early, late = sorted([one, other])
    assert is_readable(time_text(late))
    assert float(time_text(late)) == pytest.approx(late, rel=0, abs=1e-12)
    assert Decimal(time_text(early)) <= Decimal(time_text(late))


def test_a_run_of_thirty_years_is_readable(tmp_path):
    system = model({"in": poisson(1e-7), "q": station(exp(5e6))})
    times = re.findall(r"^\d+ (\S+) ", exported(tmp_path, system, until=1e9)[1], re.MULTILINE)
    assert all(map(is_readable, times))
    assert sum(float(time) > 9.3e6 for time in times) > 100


def test_a_time_that_no_file_can_hold_is_refused(tmp_path):
    system = model({"in": source(interarrival=4e18), "q": station(1e18)})
    with pytest.raises(qviz.ModelError, match=r"cannot read times past 9\.2e\+18 s"):
        exported(tmp_path, system, until=1e19)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(os.name == "nt", reason="makes a named pipe")
def test_vectors_can_go_down_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.vec")
    run, received = qviz.Simulation(queue()), []
    reader = threading.Thread(target=lambda: received.append(pipe.read_text()), daemon=True)
    reader.start()
    with writing_vectors(run, pipe):
        run.run(until=50)
    reader.join()
    assert received == exported(tmp_path, queue())[1:]


@pytest.mark.parametrize(
    ("entry", "written"),
    [
        ({"ci": [1, 3], "settled": True}, {"1"}),
        ({"ci": [1, 3], "settled": False}, {"0"}),
        ({"ci": [1, 3], "settled": None}, set()),
        ({"ci": None, "settled": False}, set()),
    ],
)
def test_an_interval_says_whether_it_is_settled(monkeypatch, entry, written):
    run = qviz.Simulation(queue())
    run.run(until=5)
    monkeypatch.setattr(Row, "to_dict", lambda _: {"value": 2} | entry)
    write_scalars(stream := io.StringIO(), [({}, run.results())], [])
    assert set(re.findall(r"^scalar q wait:settled (.*)", stream.getvalue(), re.M)) == written
