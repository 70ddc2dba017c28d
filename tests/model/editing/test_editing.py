import json
import random
import tomllib

import jsonschema
import pytest

import qviz
from qviz.model.catalog import built_ins
from qviz.model.editing import operations
from qviz.model.editing.rewriting import drop, put
from qviz.model.loading import load_text
from qviz.model.schema.json_schema import json_schema
from qviz.theory.quoting import worked
from tests.helpers import run_python

COMMENTED = """\
# A shop
title = "Shop"  # its name

# Customers
[nodes.door]  # the street door
type = "source"
interarrival = "exponential(mean = 2 s)"  # measured
to = "till"

# The only till
[nodes.till]
type = "station"
service = { door = "uniform(0.5 s, 1.5 s)" }

# An hour
[run]
until = "1 h"
"""


def nodes(text):
    return tomllib.loads(text)["nodes"]


def reread(text, like):
    return load_text(text, like.origin)


def test_edits_leave_every_other_line_where_it_was():
    text, name = operations.add(COMMENTED, "sink", [1, 2])
    text = operations.connect(text, "till", name)
    text = put(text, ("nodes", "door", "interarrival"), "3 s")
    added = 'to = "sink"\n\n[nodes.sink]\ntype = "sink"\nposition = [1, 2]\n\n# An hour'
    assert text == COMMENTED.replace("exponential(mean = 2 s)", "3 s").replace("\n# An hour", added)
    assert operations.remove(text, name) == COMMENTED.replace("exponential(mean = 2 s)", "3 s")


def test_a_new_name_is_followed_by_links_and_classes():
    text = operations.renamed(operations.renamed(COMMENTED, "door", "front door"), "till", "desk")
    assert '# Customers\n[nodes."front door"]  # the street door' in text
    assert nodes(text)["front door"]["to"] == "desk"
    assert list(nodes(text)["desk"]["service"]) == ["front door"]


@pytest.mark.parametrize(("name", "cause"), [("till", "already"), ("a.b", "dot"), (" ", "visible")])
def test_a_bad_name_is_refused(name, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        operations.renamed(COMMENTED, "door", name)


def test_further_links_share_evenly_unless_shares_were_typed():
    text = COMMENTED
    for expected in ({"till": 0.5, "sink": 0.5}, dict.fromkeys(["till", "sink", "sink2"], "1/3")):
        text, name = operations.add(text, "sink", [0, 0])
        text = operations.connect(text, "door", name)
        assert nodes(text)["door"]["to"] == expected
    assert nodes(operations.remove(text, "sink"))["door"]["to"] == {
        "till": 0.5,
        "sink2": 0.5,
    }
    text = operations.connect(put(text, ("nodes", "door", "to"), {"till": 0.7}), "door", "sink")
    assert nodes(text)["door"]["to"] == {"till": 0.7, "sink": 0.3}


@pytest.mark.parametrize(
    "text",
    [
        'nodes = { a = { type = "source", to = "b" }, b = { type = "sink" } }\n',
        '[nodes]\na = { type = "source", to = "b" }\nb = { type = "sink" }\n',
        'nodes.a.type = "source"\nnodes.a.to = "b"\nnodes.b.type = "sink"\n',
        '[nodes.a]\ntype = "source"\n[run]\n[nodes.b]\ntype = "sink"\n[nodes.a.to]\nb = 1',
        'notes = """\n[nodes.b]\n"""\n[nodes.a]\ntype="source"\nto="b"\n[nodes.b]\ntype="sink"',
    ],
)
def test_any_way_of_writing_tables_can_be_edited(text):
    notes = tomllib.loads(text).get("notes")
    text, name = operations.add(operations.renamed(text, "b", "c"), "station", [0, 0])
    text = operations.move(
        operations.connect(operations.remove(text, "c"), "a", name), {"a": [5, 5]}
    )
    assert nodes(text)["a"] == {"type": "source", "to": "station", "position": [5, 5]}
    assert (set(nodes(text)), tomllib.loads(text).get("notes")) == ({"a", "station"}, notes)


@pytest.mark.parametrize("name", built_ins())
def test_renaming_and_making_sliders_keep_a_built_ins_meaning(name):
    system, pick = qviz.load(name), random.Random(name)
    text, node = system.origin.text, pick.choice(list(system.nodes))
    table = nodes(text)[node]
    numbers = [
        (key, number)
        for key in table.keys() - {"position", "to", "trace", "overflow", "label", "by_class"}
        for number in operations.numbers_in(table[key])
    ]
    for key, number in pick.sample(sorted(numbers, key=str), min(len(numbers), 1)):
        text, parameter = operations.make_slider(text, ("nodes", node, key), number)
        assert parameter in reread(text, system).parameters
    runs = [qviz.Simulation(each) for each in (system, reread(text, system))]
    assert len({(run.run(events=100), run.results().fingerprint)[1] for run in runs}) == 1
    renamed = reread(operations.renamed(text, node, "other one"), system)
    assert list(renamed.nodes) == ["other one" if each == node else each for each in system.nodes]
    assert worked(renamed, renamed.lesson.formula)[0] == worked(system, system.lesson.formula)[0]


def test_a_lesson_follows_a_class_that_is_renamed():
    system = qviz.load("priority")
    renamed = reread(operations.renamed(system.origin.text, "short", "quick"), system)
    assert worked(renamed, renamed.lesson.formula) == worked(system, system.lesson.formula)


def test_dropping_what_is_not_there_changes_nothing():
    assert drop(COMMENTED, ("run", "seed")) == COMMENTED


def test_the_schema_accepts_every_built_in_and_catches_slips():
    schema = json.loads(run_python("-m", "qviz", "schema").stdout)
    assert schema == json_schema()
    jsonschema.Draft7Validator.check_schema(schema)
    checker = jsonschema.Draft7Validator(schema)
    for each in built_ins().values():
        checker.validate(tomllib.loads(each.path.read_text(encoding="utf-8")))
    for key, value in (("servrs", 2), ("discipline", "fofi"), ("capacity", [1]), ("type", "till")):
        assert not checker.is_valid(tomllib.loads(put(COMMENTED, ("nodes", "till", key), value)))
