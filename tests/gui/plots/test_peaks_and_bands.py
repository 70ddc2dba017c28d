"""A plot keeps every peak, and draws a band only where the interval can be believed."""

import numpy as np
import pytest

import qviz
from qviz.gui.plots.convergence import ConvergenceChart
from qviz.gui.plots.height_scale import HeightScale
from qviz.gui.plots.series import gather, stretches_of
from qviz.gui.theme import LIGHT
from qviz.simulation.simulation import world_of
from tests.helpers import exp, model, poisson, source, station


def stretches(system, until, metric="in_system"):
    simulation = qviz.Simulation(system)
    simulation.run(until=until)
    return stretches_of(world_of(simulation).all_epochs(), "q", metric)


def chart_of(qtbot, history):
    chart = ConvergenceChart(LIGHT)
    qtbot.addWidget(chart)
    chart.resize(500, 300)
    chart.show()
    chart.show_metric(history[-1].row, history, [], 0.0, 1.0)
    return chart


@pytest.mark.parametrize("until", [7001, 20_000, 300_000])
def test_a_brief_peak_of_200_stays_on_the_axis(qtbot, until):
    nodes = {
        "base": poisson(0.5),
        "burst": source(jobs=[7000], batch=200),
        "q": station({"base": exp(1), "burst": "1 ms"}),
    }
    history = stretches(model(nodes), until)
    chart = chart_of(qtbot, history)
    assert gather(history, "in_system").peak == history[-1].reading.values["max_in_system"] >= 200
    height, label = chart.plot.getAxis("left")._tickLevels[0][-1]
    assert 200 <= float(label) <= 250
    top = chart.plot.getViewBox().viewRange()[1][1]
    assert 0.85 * top < chart.peaks.getData()[1].max() <= height <= top
    assert (
        np.nanmax(chart.estimate.curve.getData()[1][-5:]) > 0.15 * top
    )  # and the mean is not flattened


def test_a_growing_queue_is_never_clipped(qtbot):
    history = stretches(model({"in": poisson(1.5), "q": station(exp(1))}), 5000)
    chart = chart_of(qtbot, history)
    most = history[-1].reading.values["max_in_system"]
    assert chart.peaks.getData()[1].max() == most <= chart.plot.getViewBox().viewRange()[1][1]


def test_a_broken_axis_is_linear_below_the_break_and_keeps_order_above_it():
    places = HeightScale(2, 200).position(np.array([0, 1, 2, 101, 200]))
    assert places.tolist() == [0, 1, 2, 2.5, 3]


def test_the_band_starts_where_the_interval_settles(qtbot):
    system = model({"in": poisson(0.8), "q": station(exp(1))})
    early = chart_of(qtbot, stretches(system, 600))
    assert early.estimate.band.path().isEmpty()
    assert early.readout.text().endswith("(± after 5.6 h)")
    curve = gather(stretches(system, 60_000), "in_system").estimate
    assert curve.times[np.isfinite(curve.low)][0] == pytest.approx(20_000, abs=256)


def test_a_stretch_before_a_change_keeps_its_band_only_if_it_had_settled():
    changes = [{"at": 30_000, "set": {"x": 0.97}}, {"at": 60_000, "set": {"x": 0.5}}]
    system = model(
        {"in": poisson("x"), "q": station(exp(1))}, parameters={"x": 0.6}, changes=changes
    )
    curve = gather(stretches(system, 90_000), "in_system").estimate
    assert set(curve.times[np.isfinite(curve.low)] // 30_000.001) == {0, 2}
