"""Takes every registered type of node through all that the product does with a node.

A new type is tested here with no edit, from the keys that its spec gives a new node. Only a type
that needs a file, or cannot stand between two others, has a row in `EXTRA_KEYS` or `ENDS`.
"""

import json
import os
import tomllib

import pytest
import tomlkit

import qviz
from qviz.gui.focus import Focus
from qviz.model.editing import operations
from qviz.model.fields import Listed
from qviz.model.schema import NODE_TYPES
from qviz.simulation.debugging.conditions import vocabulary
from qviz.simulation.moments import arrive_at_moment, save_moment
from qviz.simulation.simulation import timeline_of, world_of
from tests.gui.driving import inspected
from tests.helpers import SINK, exp, poisson, run_python, source, station

EXTRA_KEYS = {"model": {"file": "inner.toml"}, "python": {"class": "code.py:Pass"}}
ENDS = ("source", "sink")
CODE = "import qviz\nclass Pass(qviz.Node):\n    def receive(self, job):\n        self.send(job)\n"
EVENTS = 1500

every_type = pytest.mark.parametrize("kind", NODE_TYPES)


def nodes_with(kind, *, looped=False):
    """A node `x` of this type, after a source and before a station, which may send jobs back."""
    spec = NODE_TYPES[kind]
    own = {"type": kind, **spec.starter, **EXTRA_KEYS.get(kind, {})}
    if reader := spec.link_keys().get("to"):
        own["to"] = ["after", "out"] if isinstance(reader, Listed) else "after"
    back = {"x": 0.3, "out": 0.7} if looped else "out"
    nodes = {"x": own, "after": station(exp(0.3), to=back), "out": SINK}
    if kind == "pool":
        nodes["after"] = station(exp(0.3), needs={"x": 1}, to={"after": 0.3 * looped, "out": 0.7})
        return {"in": poisson(0.4, "after"), **nodes}
    if kind == "sink":
        return {"in": poisson(0.4, "after"), "after": station(exp(0.3), to="x"), "x": own}
    return {"in": poisson(0.4, "x"), **nodes} if spec.receives else nodes


@pytest.fixture
def write(tmp_path):
    def write(name, nodes, **tables):
        (path := tmp_path / f"{name}.toml").write_text(tomlkit.dumps({"nodes": nodes, **tables}))
        return path

    (tmp_path / "code.py").write_text(CODE)
    write("inner", {"in": poisson(0.4), "q": station(exp(0.5), to="out"), "out": SINK})
    return write


def load(path):
    return qviz.load(path, allow_python=True)


def ran(path, events=EVENTS):
    simulation = qviz.Simulation(load(path))
    simulation.run(events=events)
    return simulation


def delivered(simulation):
    """Checks the results, and returns how many jobs reached the model's last sink."""
    results = simulation.results().to_dict()
    json.dumps(results, allow_nan=False)
    assert "disagrees" not in str(results)
    return list(results["nodes"].values())[-1]["arrived"]["value"]


@every_type
def test_it_says_what_it_is(kind):
    spec = NODE_TYPES[kind]
    assert spec.purpose
    assert spec.__doc__
    assert all(field.description for field in spec.model_fields.values())


@every_type
def test_a_run_has_results_and_sentences(kind, write):
    simulation = qviz.Simulation(model := load(write("m", nodes_with(kind))))
    for _ in range(100):
        assert all(str(event).endswith(".") for event in simulation.pending(5))
        assert str(simulation.step()).endswith(".")
    simulation.run(events=EVENTS)
    assert delivered(simulation) > 20
    for name, spec in model.nodes.items():
        measured = simulation.results().to_dict()["nodes"].get(name, {})
        assert list(measured) == spec.metric_names()


@pytest.mark.parametrize("kind", [kind for kind in NODE_TYPES if kind not in ENDS])
def test_it_runs_on_a_loop(kind, write):
    assert delivered(ran(write("m", nodes_with(kind, looped=True)))) > 20


@every_type
def test_it_takes_two_classes(kind, write):
    nodes = nodes_with(kind)
    other = poisson(0.1, nodes["in"]["to"] if "in" in nodes else "after")
    assert delivered(ran(write("m", {"other": other} | nodes))) > 20


@every_type
def test_a_warm_up_restarts_its_statistics(kind, write):
    simulation = qviz.Simulation(load(write("m", nodes_with(kind), run={"warmup": 200})))
    simulation.run(until=200 + 1e-6)
    measured = simulation.results().to_dict()["nodes"].get("x", {})
    for metric in ("arrived", "departed", "throughput", "sojourn", "delay"):
        assert not measured.get(metric, {}).get("value")


@pytest.mark.parametrize("kind", [kind for kind in NODE_TYPES if NODE_TYPES[kind].receives])
def test_a_run_does_not_end_while_it_holds_jobs(kind, write):
    nodes = nodes_with(kind)
    nodes["in"] = source(nodes["in"]["to"], jobs=[1, 1.1, 1.2])
    simulation = ran(write("m", nodes), EVENTS)
    world = world_of(simulation)
    assert delivered(simulation) >= 3
    assert simulation.event_count == EVENTS or not any(world.populations().values())


@every_type
def test_it_runs_in_a_box(kind, write):
    write("boxed", nodes_with(kind))
    outer = {"in": poisson(0.4, "box"), "box": {"type": "model", "file": "boxed.toml", "to": "end"}}
    simulation = ran(write("m", outer | {"end": SINK}))
    assert delivered(simulation) > 20
    assert kind in ENDS or any(name.startswith("box.x") for name in world_of(simulation).nodes)


@every_type
def test_it_rewinds_exactly_through_a_checkpoint(kind, write):
    simulation = ran(path := write("m", nodes_with(kind)), 900)
    timeline_of(simulation).checkpoints.take(world_of(simulation))
    simulation.run(events=600)
    for event in (1000, 999, 990, 1200):
        simulation.seek(event)
        assert simulation.results().to_dict() == ran(path, event).results().to_dict()


@every_type
def test_a_breakpoint_takes_each_of_its_words_and_stops_at_an_arrival(kind, write):
    simulation = qviz.Simulation(load(write("m", nodes_with(kind))))
    terms = [term for term in vocabulary(world_of(simulation)) if term.startswith("x.")]
    arrival = next(term for term in terms if term.endswith((".arrival", ".grant")))
    assert simulation.run(events=EVENTS, stop_when=arrival)
    for term in terms:
        place, _, word = term.rpartition(".")
        counts = world_of(simulation).nodes[place].gauges()
        is_count = word in (*counts, "wait", "sojourn", "delay")
        stopped = simulation.run(events=3, stop_when=f"{term} < 0" if is_count else term)
        assert not (is_count and stopped)


@every_type
def test_a_saved_moment_opens_at_the_same_event(kind, write, tmp_path):
    simulation = ran(write("m", nodes_with(kind)), 300)
    (tmp_path / "elsewhere").mkdir()
    save_moment(simulation, [], path := tmp_path / "elsewhere" / "moment.toml")
    again = ran(path, 300)
    assert (arrive_at_moment(again), again.fingerprint) == ("", simulation.fingerprint)


@every_type
def test_the_editor_adds_links_renames_and_removes_it(kind, write):
    path, spec = write("m", nodes_with(kind)), NODE_TYPES[kind]
    text = operations.renamed(operations.renamed(path.read_text(), "x", "y"), "after", "z")
    path.write_text(text)
    assert delivered(ran(path)) > 20
    text, name = operations.add(text, kind, [0, 0])
    for target in ("z", "y" if spec.receives else "out") if spec.link_keys() else ():
        text = operations.connect(text, name, target)
    links = list(operations.links_in({name: tomllib.loads(text)["nodes"][name]}))
    assert len(links) == 2 * bool(spec.link_keys())
    assert operations.remove(text, name).strip() == path.read_text().strip()


@every_type
def test_the_window_draws_steps_inspects_and_edits_it(kind, write, show):
    ui = show(load(write("m", nodes_with(kind))))
    edges = ui.canvas.scene.edges.values()
    assert kind == "pool" or any("x" in (edge.sender, edge.target) for edge in edges)
    for command in ["step"] * 40 + ["back"]:
        ui.click(command)
    ui.wait(lambda: ui.simulation.event_count == 39)
    for focus in (Focus("node", "x"), Focus("job", "x", 1)):
        ui.readouts.inspect(focus)
        for tab in range(ui.readouts.tabs.count()):
            ui.readouts.tabs.setCurrentIndex(tab)
            ui.window.grab()
        assert inspected(ui)
    ui.window.commands["edit"].trigger()
    editor = ui.window.editor_controller.editor
    editor.diagram.select("x")
    assert editor.diagram.cards["x"].kind == kind
    assert editor.diagram.cards["x"].figure
    assert not editor.diagram.cards["x"].flaw
    assert set(NODE_TYPES[kind].link_keys()) <= set(editor.form.rows)
    ui.window.grab()


def test_every_type_is_the_same_compiled_and_interpreted(write):
    paths = [write(kind, nodes_with(kind, looped=kind not in ENDS)) for kind in NODE_TYPES]
    script = (
        "import json, sys, qviz\n"
        "for path in sys.argv[1:]:\n"
        "    simulation = qviz.Simulation(qviz.load(path, allow_python=True))\n"
        f"    simulation.run(events={EVENTS})\n"
        "    simulation.back(100)\n"
        "    print(json.dumps(simulation.results().to_dict()))\n"
    )
    outputs = [
        run_python("-c", script, *paths, env=os.environ | {"QVIZ_INTERPRETED": flag}).stdout
        for flag in ("", "1")
    ]
    assert len(outputs[0].splitlines()) == len(NODE_TYPES)
    assert outputs[0] == outputs[1]
