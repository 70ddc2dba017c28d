import contextlib
import copy
import json
import random
from collections import Counter

import pytest

import qviz
from qviz.model.catalog import built_ins
from qviz.model.errors import NeedsRestart
from qviz.model.model import build_model
from qviz.simulation.results.verdict import verdict
from qviz.simulation.simulation import timeline_of, watching
from qviz.stats.intervals import Estimate
from qviz.theory.prediction import Prediction
from tests.helpers import exact_entries, exp, listed, model, moves_of, poisson, simulate, station
from tests.theory.random_models import random_model


def test_steps_tell_what_happened():
    simulation = qviz.Simulation(listed([[1, 2], [2, 2], [2.5, 1]], capacity=2))
    events = list(iter(simulation.step, None))
    assert [(e.time, e.kind, e.node, e.job, str(e)) for e in events] == [
        (1, "arrival", "in", 1, "Job 1 arrives at q and starts service at once."),
        (2, "arrival", "in", 2, "Job 2 arrives at q, finds 1 ahead and waits."),
        (2.5, "arrival", "in", 3, "Job 3 arrives at q, finds no room and is blocked."),
        (
            3,
            "departure",
            "q",
            1,
            "Job 1 finishes at q after 2 s and leaves. "
            "Job 2 starts service at q after waiting 1 s.",
        ),
        (5, "departure", "q", 2, "Job 2 finishes at q after 3 s and leaves."),
    ]


def test_pending_events_are_in_firing_order():
    simulation = qviz.Simulation(listed([[1, 2], [3, 2]]))
    simulation.step()
    assert [(e.time, e.kind, e.job) for e in simulation.pending()] == [
        (3, "departure", 1),
        (3, "arrival", None),
    ]


def test_how_a_run_ends():
    simulation = qviz.Simulation(listed([[1, 2], [3, 2]]))
    simulation.run(until=3)
    assert (simulation.now, simulation.event_count) == (3, 3)
    simulation.run(until="3500 ms")
    assert (simulation.now, simulation.event_count) == (3.5, 3)
    with pytest.raises(qviz.ModelError, match="already reads"):
        simulation.run(until=1)
    simulation.run()
    assert (simulation.now, simulation.event_count) == (5, 4)


def test_a_model_with_no_end_still_ends(monkeypatch):
    monkeypatch.setattr("qviz.simulation.simulation.DEFAULT_EVENTS", 500)
    simulation = qviz.Simulation(qviz.load("M/M/1"))
    simulation.run()
    assert simulation.event_count == 500
    assert "sets no end" in simulation.results().to_dict()["warnings"][0]


@pytest.mark.parametrize("name", built_ins())
def test_watching_stepping_and_copying_never_change_a_run(name):
    system, rng = qviz.load(name), random.Random(name)
    straight, watched = qviz.Simulation(system, seed=7), qviz.Simulation(system, seed=7)
    while watched.event_count < 4500 and watched.pending(1):
        with watching(watched, lambda move: None):
            watched.run(events=rng.randrange(900))
        watched.results()
        watched = copy.deepcopy(watched)
        watched.step()
    straight.run(events=watched.event_count)
    assert json.dumps(watched.results().to_dict(), allow_nan=False) == json.dumps(
        straight.results().to_dict()
    )


@pytest.mark.parametrize("name", [*built_ins(), *range(60)])
def test_jobs_are_conserved_and_time_never_runs_back(name):
    simulation, moves = (
        qviz.Simulation(random_model(name) if isinstance(name, int) else qviz.load(name)),
        [],
    )
    with watching(simulation, moves.append):
        simulation.run(events=4000)
    times = [move.time for move in moves]
    assert times == sorted(times)
    last = Counter({move.job: move.what for move in moves if move.job}.values())
    gone = sum(
        last[end]
        for end in ("absorbed", "exited", "blocked", "balked", "abandoned", "lost", "dropped")
    )
    merged = sum(move.what == "served" and bool(move.target) for move in moves)
    kernel = simulation._world.kernel
    present = sum(node.population() for node in kernel.nodes)
    moving = sum(event.kind == "transfer" for event in simulation.pending())
    assert kernel.jobs_made == present + moving + gone + merged


@pytest.mark.parametrize("name", built_ins())
def test_every_slider_can_move_mid_run_and_the_run_replays(name):
    system = qviz.load(name)
    simulation, changes = qviz.Simulation(system), list(system.document.get("changes", []))
    for parameter in (each for each in system.parameters.values() if not each.follows):
        for value in (parameter.high, parameter.low, parameter.value):
            simulation.run(events=150)
            with contextlib.suppress(NeedsRestart):
                simulation.change({parameter.name: value})
    changes += [{"at": c.at, "set": c.settings} for c in timeline_of(simulation).live]
    simulation.run(events=150)
    again = qviz.Simulation(build_model({**system.document, "changes": changes}, system.origin))
    again.run(events=simulation.event_count)
    assert again.results().to_dict() == simulation.results().to_dict()


@pytest.mark.parametrize(
    ("notation", "rate", "until"),
    [("M/M/1", 0.8, 1000), ("M/M/1", 0.95, 2000), ("M/M/100", 90, 40)],
)
def test_a_short_run_of_a_correct_model_never_disagrees(notation, rate, until):
    system = qviz.load(notation, {"lambda": rate})
    for seed in range(100):
        verdicts = [
            entry["verdict"] for _, entry in exact_entries(simulate(system, seed, until=until))
        ]
        assert "disagrees" not in verdicts, seed


def test_exp_of_a_number_draws_a_warning():
    simulation = qviz.Simulation(model({"in": poisson(1), "q": station("exp(2)")}))
    assert "write exponential(" in simulation.results().to_dict()["warnings"][0]


def test_seeds_differ():
    runs = [qviz.Simulation(qviz.load("M/M/1"), seed=seed) for seed in (0, 1, 2**63 - 1)]
    for run in runs:
        run.run(events=10)
    assert len({run.fingerprint for run in runs}) == 3
    with pytest.raises(qviz.ModelError, match="seed: must be at least 0"):
        qviz.Simulation(qviz.load("M/M/1"), seed=-1)


def test_another_node_leaves_the_traffic_alone():
    def departures(nodes):
        moves = moves_of(model(nodes), until=200)
        return [move.time for move in moves if (move.node, move.what) == ("q", "served")]

    alone = {"in": poisson(0.8), "q": station(exp(1))}
    assert departures({"more": poisson(1, "r"), "r": station(exp(1))} | alone) == departures(alone)


def test_a_change_restarts_estimation_and_moves_theory():
    simulation = qviz.Simulation(qviz.load("M/M/1"))
    simulation.run(until=100)
    before = simulation.results().to_dict()
    with pytest.raises(qviz.ModelError, match="above 0"):
        simulation.change({"mu": -1})
    assert simulation.results().to_dict() == before
    simulation.change({"lambda": 0.5})
    results = simulation.results().to_dict()
    assert (results["since"], results["parameters"]["lambda"]) == (100, 0.5)
    assert results["nodes"]["queue"]["in_system"]["theory"] == pytest.approx(1)
    assert results["nodes"]["queue"]["arrived"]["value"] == 0


def test_a_draining_backlog_is_too_early_not_a_disagreement():
    simulation = qviz.Simulation(qviz.load("M/M/1", {"lambda": 2}))
    simulation.run(until=5000)
    simulation.change({"lambda": 0.5})
    simulation.run(until=9000)
    verdicts = {
        entry["verdict"] for _, entry in exact_entries(simulation.results().to_dict()["nodes"])
    }
    assert "disagrees" not in verdicts


@pytest.mark.parametrize(
    ("estimate", "kind", "expected"),
    [
        (Estimate(4.1, 0.05, 0.5), "exact", "agrees"),
        (Estimate(4.5, 0.05, 0.5), "exact", "disagrees"),
        (Estimate(4.5, 0.05, 2.0), "exact", "too early"),
        (Estimate(4.0, 0.05, 2.0), "exact", "too early"),
        (Estimate(4.1, 2.0, 0.5), "exact", "too early"),
        (Estimate(None), "exact", "too early"),
        (Estimate(4.0, 0.05, 0.5), "approximate", None),
    ],
)
def test_verdicts(estimate, kind, expected):
    assert verdict(estimate, Prediction(kind, 4.0)) == expected
