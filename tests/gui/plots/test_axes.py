import math
from xml.etree import ElementTree

import pytest

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.export.pictures import picture_bytes
from qviz.gui.plots.axes import Axes, AxesStyle, round_end, ticks
from qviz.gui.theme import LIGHT
from qviz.model.values.display import Scale

pytestmark = pytest.mark.usefixtures("qapp")

STYLE = AxesStyle(text=12, x_gap=30, y_pitch=50, margins=(50, 0, 20, 30))
AREA = Box(50, 0, 450, 200)


def drawn(draw, x, y, **options):
    """What `draw` returns, and the texts that it leaves in an SVG picture."""
    results = []

    def paint(painter):
        results.append(draw(Axes(Pen(painter, LIGHT), AREA, x, y, STYLE, **options)))

    svg = ElementTree.fromstring(picture_bytes(".svg", (470, 230), paint, ""))
    return results[0], [each.text for each in svg.findall(".//{*}text")]


def test_ticks_are_round_and_include_both_ends():
    assert ticks((0.1, 0.1 * 7), 6) == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7])
    assert ticks((-3, 12), 4) == [0, 5, 10]
    assert ticks((0.5, 2.5), 10, whole=True) == [1, 2]
    assert (round_end(43, 10), round_end(45, 10)) == (45, 45)


def test_points_map_onto_the_area_and_stay_finite():
    points, _ = drawn(lambda axes: axes.points([2, 4, 3], [0, 10, math.inf]), (2, 4), (0, 10))
    assert points[:2] == [(50, 200), (450, 0)]
    assert -math.inf < points[2][1] < AREA.top


def test_a_logarithmic_axis_spaces_decades_evenly():
    def draw(axes):
        axes.draw_y_axis()
        return [axes.clamped(0, y)[1] for y in (1, 0.1, 0.01, 0)]

    assert drawn(draw, (0, 1), (-2, 0), logarithmic=True) == (
        [0, 100, 200, 200],
        ["1", "0.1", "0.01"],
    )


def test_ticks_are_round_in_the_unit_shown():
    pixels, labels = drawn(lambda axes: axes.draw_x_axis(Scale("min", 60)), (0, 240), (0, 1))
    assert dict(zip(labels, pixels, strict=True)) == {f"{n} min": 50 + 100 * n for n in range(5)}
