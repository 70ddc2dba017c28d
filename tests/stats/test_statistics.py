import pickle

import numpy as np
import pytest
from scipy import stats

import qviz
from qviz.stats import intervals
from qviz.stats.histogram import Histogram
from qviz.stats.level import OTHER, Level
from qviz.stats.readings import read_queue
from qviz.stats.tally import Tally
from tests.helpers import simulate


@pytest.mark.parametrize("scale", [1e-7, 1.0, 1e6])
def test_streaming_totals_match_a_direct_sum(scale):
    random = np.random.default_rng(1)
    times = scale * (5 + np.cumsum(random.exponential(1, 20_000) * random.integers(0, 2, 20_000)))
    counts, stays = random.integers(0, 9, len(times)), scale * random.exponential(1, len(times))
    start, end = 5 * scale, times[-1] + 300 * scale
    level, visits = Level(start, 2, 1), Tally(start)
    for time, count, stay in zip(times, counts, stays, strict=True):
        level.record(time, count, min(count, 1), OTHER)
        visits.record(time, time - stay, stay / 4)
    reading = read_queue(level, visits, 1, end)
    shares = np.diff([start, *times, end]) / (end - start)
    states = np.bincount([2, *counts], shares)
    assert reading.states == pytest.approx(states)
    assert reading.estimate("in_system").value == pytest.approx(states @ np.arange(9))
    assert reading.estimate("idle").value == pytest.approx(states[0])
    assert reading.estimate("wait").value == pytest.approx(0.75 * stays.mean())
    assert reading.estimate("sojourn_p95").value == pytest.approx(np.quantile(stays, 0.95), 0.005)
    assert reading.curve("in_system").values[-1] == pytest.approx(states @ np.arange(9))


def test_a_few_values_come_back_exactly_over_any_range():
    histogram = Histogram()
    assert histogram.quantile(0.5) is None
    for values in ([4.0, 0.0], [1e-9, 6.5], [1e6]):
        histogram.add(np.array(values))
    assert [histogram.quantile(p) for p in (0.2, 0.4, 0.5, 0.8, 1)] == [0, 1e-9, 4, 6.5, 1e6]


def test_the_t_constants():
    quantiles = stats.t.ppf([0.975, 0.9995, 0.999995], intervals.BATCHES - 1)
    assert quantiles == pytest.approx([intervals.T_95, intervals.T_99_9, intervals.T_99_999])


def test_what_was_never_seen_has_no_interval():
    blocking = simulate(qviz.load("M/M/1/200"), until=2000)["queue"]["blocking"]
    assert (blocking["value"], blocking["ci"], blocking["verdict"]) == (0, None, "too early")


def test_state_does_not_grow_with_the_run():
    simulation = qviz.Simulation(qviz.load("M/M/1/10"))
    simulation.run(events=400_000)
    station = simulation._world.nodes["queue"]
    assert len(pickle.dumps([station.level, station.visits])) < 300_000
