import math
from xml.etree import ElementTree

import pytest

import qviz
from qviz.experiments.batches import Batch
from qviz.gui.export.pictures import plots_bytes
from qviz.gui.export.report import draw_sweep
from qviz.gui.plots.figure import Mark, Plot, PlotSeries
from qviz.gui.plots.runs import replication_plots, run_plots
from qviz.gui.sweeps.plots import finished_sweep_plots
from qviz.gui.theme import LIGHT
from qviz.simulation.simulated_run import SimulatedRun

pytestmark = pytest.mark.usefixtures("qapp")


def drawing(plot):
    return ElementTree.fromstring(plots_bytes(".svg", [plot], qviz.load("mm1")))


def texts(plot):
    return [each.text for each in drawing(plot).findall(".//{*}text")]


def levels(svg, shade):
    groups = (g for g in svg.findall(".//{*}g") if g.get("stroke") == shade)
    lines = (line.get("points") for g in groups for line in g.findall("{*}polyline"))
    return [float(point.split(",")[1]) for line in lines for point in line.split()]


@pytest.mark.parametrize("logarithmic", [False, True])
def test_curves_end_at_the_axes_even_in_svg(logarithmic):
    trace = PlotSeries(
        marks=[Mark(1, 0.1, 0, 0.2)], theory=[(0, 0), (0.5, 1e-9), (1, 0.1), (2, 1e4)]
    )
    svg = drawing(Plot("", "", (0, 2), [trace], logarithmic))
    curve, frame = levels(svg, LIGHT.series[0]), levels(svg, LIGHT.line)
    assert (min(curve), max(curve)) == (min(frame), frame[-1])


def test_the_legend_names_every_trace_or_counts_the_rest():
    def legend(count):
        traces = [PlotSeries(f"K{n}", [Mark(0, 0)], theory=[(0, 1), (1, 1)]) for n in range(count)]
        return set(texts(Plot("", "", (0, 1), traces, logarithmic=True)))

    assert legend(14) >= {*(f"K{n}" for n in range(14)), "theory", "never seen"}
    crowded = legend(100)
    assert f"{100 - sum(text.startswith('K') for text in crowded)} more" in crowded


def test_servers_are_whole_and_an_unstable_point_says_so(tmp_path):
    sweep = qviz.sweep(qviz.load("mmm"), {"m": [1, 2]}, events=500, workers=1, replications=2)
    [plot] = finished_sweep_plots(sweep, ["operators.in_system"])
    assert [mark.unstable for mark in plot.series[0].marks] == [True, False]
    assert ("unstable" in texts(plot), "1.2" in texts(plot)) == (True, False)
    draw_sweep(tmp_path / "lab.html", sweep, [], [plot])
    page = (tmp_path / "lab.html").read_text(encoding="utf-8")
    assert "Each point is 2 runs, until 500 events." in page
    assert '>m</td><td class="words">varied</td>' in page


def test_a_plot_of_replications_ends_at_their_reported_interval():
    batch = Batch(qviz.load("M/M/1").with_run(events=20_000), [{}], 4, 1)
    batch.wait()
    [case] = batch.cases
    [plot] = replication_plots(case.runs, ["queue.in_system"])
    [trace], entry = plot.series, case.results.to_dict()["nodes"]["queue"]["in_system"]
    assert [mark.y for mark in trace.marks] == [
        case.runs[r].to_dict()["nodes"]["queue"]["in_system"]["value"] for r in range(4)
    ]
    assert trace.curve[-1][:4] == pytest.approx((4, entry["value"], *entry["ci"]))
    assert math.isnan(trace.curve[0].low)
    assert {y for _, y in trace.theory} == {entry["theory"]}
    assert "Replication" in texts(plot)


def test_a_metric_with_no_running_estimate_is_plotted_by_its_last_value():
    simulation = qviz.Simulation(qviz.load("M/M/1"))
    simulation.run(until=100)
    results = simulation.results()
    [plot] = run_plots(SimulatedRun(simulation), results, ["queue.max_in_system"])
    most = results.to_dict()["nodes"]["queue"]["max_in_system"]["value"]
    assert [mark[:2] for mark in plot.series[0].marks] == [(100, most)]
    assert "at the end" in texts(plot)


def test_unstable_points_do_not_flatten_the_stable_ones():
    marks = [Mark(0.5, 1), Mark(0.9, 9), Mark(1.3, 500, unstable=True)]
    assert {"8", "500"} & set(texts(Plot("", "", (0.5, 1.3), [PlotSeries(marks=marks)]))) == {"8"}
