import random
from itertools import combinations

import pytest

import qviz
from qviz.gui.canvas.geometry import along, length
from qviz.gui.canvas.scene import Scene
from qviz.model.catalog import built_ins
from tests.helpers import SINK, model, poisson, station

pytestmark = pytest.mark.usefixtures("qapp")


def assert_readable(scene):
    """No figures overlap, and no edge runs through one that it does not join."""
    boxes = {name: figure.box.moved(figure.origin) for name, figure in scene.figures.items()}
    assert [pair for pair in combinations(boxes, 2) if boxes[pair[0]].meets(boxes[pair[1]])] == []
    for edge in scene.edges.values():
        points = [along(edge.line, step) for step in range(0, int(length(edge.line)), 12)]
        for name, box in boxes.items():
            if name not in (edge.sender, edge.target.split(".")[0]):
                assert not any(map(box.grown(-1).holds, points)), (edge, name)


@pytest.mark.parametrize("name", built_ins())
def test_built_ins(name):
    assert_readable(Scene(qviz.load(name)))


@pytest.mark.parametrize("seed", range(6))
def test_thirty_nodes_with_feedback(seed):
    rng = random.Random(seed)
    nodes = {"in": poisson(0.1, "n0"), "n28": SINK}
    for n in range(28):
        to = {f"n{min(n + step, 28)}": 0.4 for step in rng.sample(range(1, 6), 2)}
        if rng.random() < 0.2:
            to[f"n{rng.randrange(max(n - 8, 0), n + 1)}"] = 0.1
        nodes[f"n{n}"] = station(1, to=to, servers=rng.choice([1, 1, 3]))
    assert_readable(Scene(model(nodes)))


def test_a_long_chain_wraps():
    nodes = {f"n{n}": station(1, to=f"n{n + 1}") for n in range(20)}
    scene = Scene(model({"in": poisson(0.1, "n0"), **nodes, "n20": SINK}))
    assert_readable(scene)
    assert 1 < scene.bounds.width / scene.bounds.height < 3


@pytest.mark.parametrize("scale", [1, 400])
def test_given_positions_keep_their_arrangement(scale):
    scene = Scene(
        model(
            {
                "in": poisson(0.1, "b", position=[0, 0]),
                "a": station(1, position=[scale, 0], to="c"),
                "b": station(1, position=[2 * scale, 0], to="a"),
                "c": station(1, position=[scale, scale]),
            }
        )
    )
    assert_readable(scene)
    x, y = ({name: f.origin[axis] for name, f in scene.figures.items()} for axis in (0, 1))
    assert x["in"] < x["a"] < x["b"]
    assert y["in"] == y["a"] == y["b"] < y["c"]
