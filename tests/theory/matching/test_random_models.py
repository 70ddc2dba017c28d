"""Whatever theory calls exact or unstable in a random model, a run bears out."""

import pytest

import qviz
from tests.helpers import assert_near, exact_entries, half_width, predict
from tests.theory.hard_models import hard_model
from tests.theory.random_models import random_model

MODELS = [(random_model, seed) for seed in range(80)] + [(hard_model, seed) for seed in range(84)]
EVENTS = 51_200
GROWING = ("in_system", "wait", "delay")


def entries(nodes):
    for name, node in nodes.items():
        for job_class, metrics in [("", node), *node.get("classes", {}).items()]:
            for metric in metrics.keys() - {"classes"}:
                yield (name, job_class, metric), metrics[metric]


def results(system, seed, events):
    simulation = qviz.Simulation(system, seed=seed)
    simulation.run(until=max([system.run.warmup, *(change.at for change in system.changes)]))
    simulation.run(events=events)
    return simulation.results().to_dict()


def check_identities(nodes):
    """A slip in a sum shows here even where no run is long enough to show it."""
    for name, node in nodes.items():
        exact = {m: e["theory"] for m, e in node.items() if e.get("theory_kind") == "exact"}
        if {"idle", "throughput", "service", "in_system", "in_queue"} <= exact.keys():
            busy = exact["throughput"] * exact["service"]
            assert exact["in_system"] - exact["in_queue"] == pytest.approx(busy), name
            if exact.get("utilization") == pytest.approx(busy):  # one server
                assert exact["idle"] == pytest.approx(1 - busy, abs=1e-7), name


def check_growth(system, long):
    """Even at a load of 1, a mean that is unstable grows as √t: 16 times, over these lengths.

    One that is stable stays level. The line between the two is drawn at 2.
    """
    unstable = {
        key: entry["value"]
        for key, entry in entries(long)
        if key[2] in GROWING and entry["theory_kind"] == "unstable" and entry["value"] is not None
        if "infinite variance" not in entry["reason"]
    }
    system = system.with_run(warmup=0)
    shorts = [
        dict(entries(results(system, s, EVENTS // 256)["nodes"])) for s in range(5 * any(unstable))
    ]
    for key, value in unstable.items():
        assert value > 2 * sum(short[key]["value"] or 0 for short in shorts) / 5, key


@pytest.mark.parametrize(("make", "seed"), MODELS)
def test_a_run_bears_out_every_claim(make, seed):
    system = make(seed)
    run = results(system, 1, EVENTS)
    heavy_tailed = any("heavy-tailed" in warning for warning in run["warnings"])
    check_identities(run["nodes"])
    check_growth(system, run["nodes"])
    for where, entry in exact_entries(run["nodes"]):
        assert entry["verdict"] != "disagrees", (where, entry)
        if entry["theory"] == 0 and not system.changes:
            assert (entry["value"] or 0) < 0.01, (where, entry)
        elif entry["ci"] and half_width(entry) <= 0.1 * entry["theory"] and not heavy_tailed:
            assert_near(entry | {"where": where}, entry["theory"])


def test_the_models_do_exercise_the_formulas_and_the_proofs_of_instability():
    found = [entry for make, seed in MODELS for _, entry in entries(predict(make(seed)))]
    formulas = {entry["formula"] for entry in found if entry.get("theory_kind") == "exact"}
    for family in ("Jackson", "closed", "polling", "Erlang B", "Pollaczek", "birth-death", "-PS"):
        assert any(family in formula for formula in formulas), family
    reasons = {entry["reason"] for entry in found if entry.get("theory_kind") == "unstable"}
    for cause in ("just as fast", "faster than", "never leave"):
        assert any(cause in reason for reason in reasons), cause
