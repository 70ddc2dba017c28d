"""The fan of other seeds, and the paired difference of two runs."""

import numpy as np
import pytest
from scipy.stats import binom

import qviz
from qviz.experiments.fan import Fan
from qviz.experiments.pairing import classic
from qviz.simulation.run import Goal
from qviz.simulation.simulated_run import start_run
from qviz.stats.intervals import paired_difference


def grown(model, place, until, events=10**6):
    fan = Fan(model, place, 0.0, until / 9)
    while fan.is_behind(until, events):
        list(fan.grow(events))
    return fan


def test_each_curve_ends_on_the_result_of_its_own_seed():
    model = qviz.load("mm1")
    curves = grown(model, "queue", 900).curves("in_system", 900)
    assert len({curve[1, -1] for curve in curves}) == 10
    for offset, (times, values) in enumerate(curves[:3], 1):
        simulation = qviz.Simulation(model, seed=model.run.seed + offset)
        simulation.run(until=times[-1])
        assert (np.diff(times) > 0).all()
        assert values[-1] == pytest.approx(
            simulation.results().to_dict()["nodes"]["queue"]["in_system"]["value"]
        )


def test_a_fan_stops_at_a_change_and_at_its_share_of_events():
    assert (
        max(c[0, -1] for c in grown(qviz.load("overload"), "counter", 900).curves("wait", 900))
        <= 100
    )
    assert (
        max(c[0, -1] for c in grown(qviz.load("mm1"), "queue", 1e9, 500).curves("wait", 1e9)) < 500
    )


def test_the_paired_interval_holds_the_true_difference_and_is_the_narrower():
    """M/M/2 against an M/M/1 twice as fast, at a load of 0.7: T is 1/(1 − 0.7²) and 1/0.6."""
    pairing, truth, runs, held = classic("servers"), 1 / 0.51 - 1 / 0.6, 60, 0
    for seed in range(runs):
        sides = [start_run(model.with_run(seed=seed)) for model in (pairing.left, pairing.right)]
        for side in sides:
            side.advance(Goal(8000))
        left, right = (side.measure(["queue"])["queue"] for side in sides)
        difference = paired_difference(*(each.reading.ratios["sojourn"] for each in (left, right)))
        held += abs(difference.value - truth) <= difference.half_width
        assert difference.half_width < left.results.rows["sojourn"].estimate.half_width / 2
    assert held >= binom.ppf(0.001, runs, 0.95)
