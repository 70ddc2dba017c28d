import numpy as np
import pytest
from scipy import stats

import qviz
from qviz.experiments.replications import combined
from qviz.simulation.results.run_length import doubling_check, doubling_sentence
from qviz.simulation.results.warmup import ChosenWarmup, mser5, with_one_warmup_note
from tests.helpers import exp, half_width, model, poisson, station


def results(system, seed=1, **end):
    simulation = qviz.Simulation(system, seed)
    simulation.run(**end)
    return simulation.results()


def test_replications_give_students_interval():
    runs = [results(qviz.load("M/M/1"), seed, until=500) for seed in range(6)]
    values = [run.to_dict()["nodes"]["queue"]["wait"]["value"] for run in runs]
    whole = combined(runs).to_dict()
    expected = stats.t.interval(0.95, 5, np.mean(values), stats.sem(values))
    assert whole["nodes"]["queue"]["wait"]["ci"] == pytest.approx(expected)
    assert (whole["replications"], whole["events"]) == (6, sum(run.events for run in runs))


def test_mser5_matches_its_definition():
    random = np.random.default_rng(1)
    series = 10 * np.exp(-np.arange(1000) / 40) + random.normal(size=1000)
    batches = series.reshape(-1, 5).mean(axis=1)
    statistic = [batches[d:].var() / (200 - d) for d in range(101)]
    assert mser5(series) == 5 * np.argmin(statistic) > 50


def test_an_automatic_warm_up_outlasts_a_backlog():
    """2,000 jobs drain at 0.5 a second, give or take √(1.5 × 4000) / 0.5 seconds."""
    nodes = {"in": poisson(0.5), "q": station(exp(1), initial=2000)}
    found = results(model(nodes, run={"warmup": "auto", "until": 40_000})).to_dict()
    assert found["since"] > 4000 - 4.5 * 155
    assert found["nodes"]["q"]["in_system"]["verdict"] == "agrees"
    assert "MSER-5" in found["warnings"][0]


def test_running_to_a_precision():
    loose, tight = (
        results(qviz.load("M/M/1/5").with_run(precision=p)).to_dict() for p in (0.1, 0.03)
    )
    blocking = tight["nodes"]["queue"]["blocking"]
    assert half_width(blocking) <= 0.03 * blocking["value"]
    assert tight["events"] > loose["events"]
    capped = results(qviz.load("M/M/1").with_run(precision=0.001, until=100)).to_dict()
    assert (capped["time"], "ended before" in capped["warnings"][0]) == (100, True)
    with pytest.raises(qviz.ModelError, match="unstable"):
        results(qviz.load("M/M/1", {"lambda": 2}).with_run(precision=0.1))


@pytest.mark.parametrize(("rate", "passes"), [(0.3, True), (1.1, False)])
def test_the_doubling_check(rate, passes):
    system = qviz.load("M/M/1", {"lambda": rate})
    assert (
        doubling_check(results(system, until=60_000), results(system, until=120_000))["passed"]
        == passes
    )


@pytest.mark.parametrize(("until", "verdict"), [(2000, "may be luck"), (300_000, "long enough")])
def test_a_run_is_long_enough_only_if_its_intervals_are_tight_too(until, verdict):
    check = {"passed": True, "change": 0.01, "metric": "queue.in_system"}
    run = results(qviz.load("M/M/1", {"lambda": 0.6}), until=until)
    assert verdict in doubling_sentence(check, run)


@pytest.mark.parametrize("text", ["2 %", "2%", "± 2 %", "0.02"])
def test_a_precision_may_be_a_percentage(text):
    assert qviz.load("M/M/1").with_run(precision=text).run.precision == 0.02


def test_the_warmups_of_replications_are_told_as_one_range():
    choices = [ChosenWarmup(40.0, False), ChosenWarmup(2.5, True), ChosenWarmup(40.0, False)]
    notes = [note for choice in choices for note in (choice.note, "Another note.")]
    assert with_one_warmup_note(notes, choices) == (
        "MSER-5 chose each run's warm-up: from 2.5 s to 40 s. The run may be too short to settle.",
        "Another note.",
    )
    assert with_one_warmup_note(notes[:2] * 2, choices[:1] * 2) == tuple(notes[:2])
