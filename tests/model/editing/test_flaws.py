"""What the editor marks on a draft, and how it takes a distribution's text apart."""

import pytest

import qviz
from qviz.model.catalog import built_ins
from qviz.model.editing.distribution_text import families_for, split_distribution, with_mean
from qviz.model.editing.flaws import flaws_of
from qviz.model.editing.operations import nodes_of, with_scenarios
from qviz.model.editing.stand_in import stand_in
from qviz.model.fields import Context, Random
from qviz.model.model import Origin
from qviz.model.values.units import NUMBER, SIZE, TIME
from tests.helpers import SINK, model, poisson, pool, source, station


def marks(nodes):
    return {
        name: flaw.mark for name, flaw in flaws_of(nodes, model(nodes), None, Context({})).items()
    }


def test_every_flaw_is_found_at_once():
    nodes = {
        "a": poisson(1),
        "q": station(0.1, to={"x": 0.3, "out": 0.5, "never": 0}),
        "x": station(0.1, to="y"),
        "y": station(0.1, to="x"),
        "never": station(1),
        "stray": station(1, to="out"),
        "alone": station(1),
        "idle": pool(),
        "out": SINK,
    }
    assert marks(nodes) == {
        **dict.fromkeys(["x", "y"], "no way out"),
        **dict.fromkeys(["never", "stray"], "no jobs come"),
        **dict.fromkeys(["alone", "idle"], "not linked"),
    }


@pytest.mark.parametrize(
    "nodes",
    [
        {"q": station(1, initial=3, to="r"), "r": station(1, to="q")},
        {"a": source(interarrival=0, limit=3), "q": station(1, to="q")},
        {"a": poisson(1), "q": station(1, to="q", patience=5)},
        {"a": poisson(1), "q": station(0.1, to={"q": 0.5})},
    ],
    ids=["closed", "filled once", "impatient", "feedback"],
)
def test_a_loop_that_is_meant_is_not_marked(nodes):
    assert marks(nodes) == {}


def test_no_built_in_has_a_flaw():
    for name in built_ins():
        system = qviz.load(name)
        assert flaws_of(nodes_of(system.document), system, None, system.context) == {}, name


def test_a_stand_in_alters_only_what_is_wrong():
    nodes = {"q": station("soon", servers=3, to="nowhere"), "r": station(2), "odd": {"type": "?"}}
    drawn, altered = stand_in({"nodes": nodes, "run": {"until": -1}}, Origin("draft", ""))
    assert (drawn.nodes["q"].servers, drawn.nodes["r"].service.mean) == (3, 2)
    assert altered == {"q", "odd"}


@pytest.mark.parametrize(("dimension", "mean"), [(TIME, 240), (SIZE, 12_000), (NUMBER, 4)])
def test_every_family_that_is_offered_reads_back_with_its_mean(dimension, mean):
    for family in families_for(dimension):
        parts = with_mean(family, mean, dimension)
        assert split_distribution(str(parts)) == parts
        assert Random(dimension).read(str(parts), Context({})).mean == pytest.approx(mean, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("pert(1, max(2, a), 3 min)", ("pert", {"low": "1", "mode": "max(2, a)", "high": "3 min"})),
        ("choice([1, 2], weights=[3, 4])", ("choice", {"values": "[1, 2]", "weights": "[3, 4]"})),
        ("max(a, 2)", ("constant", {"x": "max(a, 2)"})),
        ("uniform(1, 2) + uniform(3, 4)", None),
        ("2 * exponential(mean = 1)", None),
        ("uniform(1, 2, 3)", None),
    ],
)
def test_a_distribution_is_taken_apart(text, parts):
    assert split_distribution(text) == parts


def test_editing_scenarios_keeps_their_order_and_comments():
    text = '[scenarios]\nnow = {}  # today\n"b c" = { m = 2 }\n\n[run]\nseed = 2\n'
    added = with_scenarios(text, {"now": {}, "b c": {"m": 3}, "d": {"m": "1 min"}})
    assert added == text.replace("2 }\n", '3 }\nd = { m = "1 min" }\n')
    renamed = with_scenarios(text, {"first": {}, "b c": {"m": 2}})
    assert renamed.index("first") < renamed.index("b c")
    assert "scenarios" not in with_scenarios(text, {})
