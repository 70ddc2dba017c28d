from xml.etree import ElementTree

import pytest

import qviz
from qviz.gui.pictures import plots_bytes
from qviz.gui.plots.experiments import finished_sweep_plots
from qviz.gui.plots.figure import Mark, Plot, Trace
from qviz.gui.report import write_sweep_report
from qviz.gui.theme import LIGHT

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
    trace = Trace(marks=[Mark(1, 0.1, 0, 0.2)], theory=[(0, 0), (0.5, 1e-9), (1, 0.1), (2, 1e4)])
    svg = drawing(Plot("", "", (0, 2), [trace], logarithmic))
    curve, frame = levels(svg, LIGHT.series[0]), levels(svg, LIGHT.line)
    assert (min(curve), max(curve)) == (min(frame), frame[-1])


def test_the_legend_names_every_trace_or_counts_the_rest():
    def legend(count):
        traces = [Trace(f"K{n}", [Mark(0, 0)], theory=[(0, 1), (1, 1)]) for n in range(count)]
        return set(texts(Plot("", "", (0, 1), traces, logarithmic=True)))

    assert legend(14) >= {*(f"K{n}" for n in range(14)), "theory", "never seen"}
    crowded = legend(100)
    assert f"{100 - sum(text.startswith('K') for text in crowded)} more" in crowded


def test_servers_are_whole_and_an_unstable_point_says_so(tmp_path):
    sweep = qviz.sweep(qviz.load("mmm"), {"m": [1, 2]}, events=500, workers=1, replications=2)
    [plot] = finished_sweep_plots(sweep, ["operators.in_system"])
    assert [mark.unstable for mark in plot.traces[0].marks] == [True, False]
    assert ("unstable" in texts(plot), "1.2" in texts(plot)) == (True, False)
    write_sweep_report(tmp_path / "lab.html", sweep, [], [plot])
    page = (tmp_path / "lab.html").read_text(encoding="utf-8")
    assert "Each point is 2 runs, until 500 events." in page
    assert "<td>m</td><td>varied</td>" in page
