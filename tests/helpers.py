"""Builds small models, and judges estimates by their own confidence intervals."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import qviz
from qviz.model.model import Origin, build_model
from qviz.simulation.results.results import theory_results
from qviz.simulation.simulated_run import SimulatedRun
from qviz.simulation.simulation import watching
from qviz.stats.intervals import T_95, T_99_999

ROOT = Path(__file__).resolve().parent.parent


def model(nodes, **tables):
    return build_model({"nodes": nodes, **tables}, Origin("test"))


def source(to="q", **keys):
    return {"type": "source", "to": to, **keys}


def poisson(rate, to="q", **keys):
    return source(to, interarrival=f"exponential(rate = {rate})", **keys)


def station(service=None, **keys):
    return {"type": "station", **({} if service is None else {"service": service}), **keys}


def exp(mean):
    return f"exponential(mean = {mean})"


SINK = {"type": "sink"}


def listed(jobs, tables=None, **keys):
    """Listed jobs through one station, `q`."""
    return model({"in": source(jobs=jobs), "q": station(**keys)}, **(tables or {}))


def simulate(system, seed=1, **end):
    simulation = qviz.Simulation(system, seed=seed)
    simulation.run(**end)
    return simulation.results().to_dict()["nodes"]


def predict(system):
    return theory_results(system).to_dict()["nodes"]


def moves_of(system, seed=1, **end):
    simulation, moves = qviz.Simulation(system, seed=seed), []
    with watching(simulation, moves.append):
        simulation.run(**end)
    return moves


def journey_in(run, job):
    """A job's journey in a `Run`, however many calls that takes."""
    while (journey := run.journey(job, 10_000)) is None:
        pass
    return journey


def journey_of(job, system, **end):
    simulation = qviz.Simulation(system)
    simulation.run(**end)
    return journey_in(SimulatedRun(simulation), job)


def times_of(what, system, node="q", **end):
    """When each job made a move at a node, in order of job."""
    moves = [m for m in moves_of(system, **end) if m.what == what and m.node == node]
    return [move.time for move in sorted(moves, key=lambda move: move.job)]


def half_width(entry):
    return max(entry["ci"][1] - entry["value"], entry["value"] - entry["ci"][0])


def assert_near(entry, expected, widest=0.15):
    """Inside the 99.999 % interval: a thousand comparisons then fail by chance 1 time in 100.

    The run must also be long enough for that to mean something.
    """
    if entry["ci"] is None or expected == 0:
        assert entry["value"] == expected
        return
    assert half_width(entry) <= widest * expected, entry
    tolerance = half_width(entry) * T_99_999 / T_95
    assert entry["value"] == pytest.approx(expected, abs=tolerance, rel=1e-9), entry


def exact_entries(nodes):
    for name, node in nodes.items():
        groups = {name: node} | {f"{name}/{c}": m for c, m in node.get("classes", {}).items()}
        for where, metrics in groups.items():
            for metric, entry in metrics.items():
                if entry.get("theory_kind") == "exact":
                    yield f"{where}.{metric}", entry


def assert_bears_out_theory(nodes, widest=0.25):
    """Every exact prediction but those of events too rare for the run to measure."""
    checked = 0
    for where, entry in exact_entries(nodes):
        assert entry["verdict"] != "disagrees", (where, entry)
        if entry["ci"] and half_width(entry) <= widest * entry["theory"]:
            assert_near(entry | {"where": where}, entry["theory"], widest)
            checked += 1
    assert checked


def run_python(*arguments, **keywords):
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        timeout=200,
        **keywords,
    )


def copy_of_checkout(folder):
    """All that a wheel is built from."""
    for name in ("qviz", "resources", "packaging"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    return folder


def outside_data(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is other people's data, looked for in ../shared/data")
    return path


def schedule(*steps, **keys):
    return {"schedule": [list(step) for step in steps], **keys}


def pool(size=1, **keys):
    return {"type": "pool", "size": size, **keys}
