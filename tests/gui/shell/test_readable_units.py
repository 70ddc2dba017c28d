"""A value is shown in a unit that suits its own size, however far it is from the model's pace."""

import numpy as np
import pytest

import qviz
from qviz.cli.compare_command import _difference_text
from qviz.experiments.comparison import Difference
from qviz.experiments.fitting.fits import DataSeries
from qviz.gui.lessons.hand_table import HandTable
from qviz.gui.lessons.states import StateDiagram
from qviz.gui.lessons.teaching_view import SelectedNode
from qviz.gui.theme import LIGHT
from qviz.model.values.display import clock
from qviz.model.values.units import TIME
from qviz.simulation.results.results import Row, measured_results
from qviz.stats.intervals import Estimate
from tests.gui.driving import cells
from tests.helpers import exp, source, station


@pytest.mark.parametrize(
    ("seconds", "pace", "shown"),
    [
        (412.0712, 1, "412.07 s"),
        (0, 10_000, "0.00 h"),
        (5437.016469, 1e-4, "5,437.01647 s"),
        (5_437_016_469, 1, "62,928.4314 d"),
        (0.004, 10_000, "4.00 ms"),
        (90, 10_000, "90.0 s"),
        (2e-6, 1, "2.00 μs"),
        (987_654.321, 1e-9, "987,654.321 s"),
    ],
)
def test_the_clock(seconds, pace, shown):
    assert clock(seconds, pace) == shown


def test_each_side_of_a_comparison():
    def cells_for(a, b, error):
        rows = (Row("wait", Estimate(value), None) for value in (a, b))
        return _difference_text(Difference("q", *rows, Estimate(b - a, error)))[:3]

    assert cells_for(235e-6, 5437, None) == ["235.0 μs", "90.62 min", "90.62 min"]
    assert cells_for(5437, 5437.002, None) == ["90.62 min", "90.62 min", "2.000 ms"]
    assert cells_for(50.0, 600.0, None) == ["0.8333 min", "10.00 min", "9.167 min"]


def view_of(ui, kind):
    world = ui.world
    reading = world.nodes["q"].reading()
    view = kind(LIGHT)
    ui.qtbot.addWidget(view)
    view.refresh(SelectedNode(ui.playback, "q", reading, measured_results(world, "q", reading)))
    return view


def test_the_table_by_hand_with_services_far_longer_than_the_gaps(show):
    nodes = {"in": source(interarrival="20 us", limit=2), "q": station("1.5 h")}
    ui = show(qviz.load({"nodes": nodes}))
    ui.simulation.run()
    table = view_of(ui, HandTable)
    assert [(row[2], row[4]) for row in table.rows] == [("0 s", "90 min"), ("90 min", "90 min")]
    assert table.rows[1][5] == "180 min"
    assert table.working == "delay = max(0, 0 s + 90 min − 20 μs) = 90 min"


def test_the_table_and_the_event_list_with_services_far_shorter_than_the_gaps(show):
    nodes = {"in": source(interarrival="5 h"), "q": station("4 ms", initial=1)}
    ui = show(qviz.load({"nodes": nodes}))
    ui.readouts.events.refresh(LIGHT)
    assert [row[1] for row in cells(ui.readouts.events.table)] == ["4.00 ms", "5.00 h"]
    ui.simulation.run(until="6 h")
    assert [row[4] for row in view_of(ui, HandTable).rows] == ["4 ms", "4 ms"]


def test_the_rates_of_the_state_diagram(show):
    nodes = {"in": source(interarrival=exp("1 d")), "q": station(exp("2 ms"))}
    diagram = view_of(show(qviz.load({"nodes": nodes})), StateDiagram)
    rates = (diagram.chain.joining(0), diagram.chain.leaving(1))
    assert [diagram.label(rate) for rate in rates] == ["1", "500 /s"]


def test_a_sliders_box_and_a_bare_number_typed_into_it(show):
    nodes = {"in": source(interarrival=1), "q": station("work")}
    ui = show(qviz.load({"parameters": {"work": "20 us"}, "nodes": nodes}))
    box = ui.window.parameters.controls["work"].box
    ui.type_into(box, "3 h")
    assert box.text() == "3 h"
    ui.type_into(box, "4")
    assert ui.playback.model.parameters["work"].value == 4 * 3600


def test_a_fitted_value_far_from_the_mean():
    series = DataSeries("gaps", np.array([2e-6, 9000.0] * 10), TIME)
    assert (series.show(2e-6), series.show(600)) == ("2.000 μs", "10.00 min")
