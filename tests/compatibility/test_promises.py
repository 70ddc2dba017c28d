"""What was released keeps working. Add to the files beside this one; never change them."""

import inspect
import json
import shutil
from pathlib import Path

import pytest
import typer

import qviz
from qviz.cli.app import app
from qviz.gui.editor.recovery import Recovery
from qviz.model.catalog import built_ins
from qviz.model.lecture import read_lecture
from qviz.model.schema import NODE_TYPES, RunSpec
from qviz.model.tables import keys_of
from qviz.simulation.moments import arrive_at_moment

STORED = Path(__file__).parent / "format-1"
PUBLIC = STORED.with_name("public.json")


def public_surface():
    """Each public thing, with its arguments, flags or keys in order."""
    things = {name: getattr(qviz, name) for name in qviz.__all__}
    for owner in (qviz.Simulation, qviz.Node):
        things |= {f"{owner.__name__}.{n}": v for n, v in vars(owner).items() if n[0] != "_"}
    surface = {
        name: list(inspect.signature(thing).parameters) if inspect.isfunction(thing) else []
        for name, thing in things.items()
    }
    for name, command in typer.main.get_command(app).commands.items():
        surface[f"qviz {name}"] = [flag for each in command.params for flag in each.opts]
    surface |= {f"[{name}]": list(keys_of(spec)) for name, spec in NODE_TYPES.items()}
    return surface | {"[run]": list(keys_of(RunSpec)), "qviz list names": list(built_ins())}


def leaves(value, path=()):
    if isinstance(value, dict):
        for key, item in value.items():
            yield from leaves(item, (*path, key))
    else:
        yield path, value


def test_every_public_name_is_still_there():
    now = public_surface()
    for name, parts in json.loads(PUBLIC.read_text(encoding="utf-8")).items():
        if name.startswith(("qviz ", "[")):
            assert set(parts) <= set(now[name]), name
        else:
            assert now[name][: len(parts)] == parts, name


def test_a_stored_model_gives_its_stored_results():
    simulation = qviz.Simulation(qviz.load(STORED / "model.toml"))
    simulation.run()
    now = dict(leaves(simulation.results().to_dict()))
    stored = dict(leaves(json.loads((STORED / "results.json").read_text(encoding="utf-8"))))
    assert stored.keys() <= now.keys()
    for path, value in stored.items():
        if path[-1] in ("fingerprint", "events"):
            assert now[path] == value
        elif path[-1] in ("value", "theory") and value is not None:
            assert now[path] == pytest.approx(value, rel=1e-9, abs=1e-12), path


def test_a_stored_working_day_keeps_its_fingerprint():
    simulation = qviz.Simulation(qviz.load(STORED / "working-day.toml"))
    simulation.seek(1000)
    assert not arrive_at_moment(simulation)
    assert simulation.event_count == 1000


def test_stored_scenarios_keep_their_order_and_their_values():
    model = qviz.load(STORED / "scenarios.toml")
    doctors = [model.with_settings(each).nodes["doctor"] for each in model.scenarios.values()]
    assert [(each.servers, each.service.mean) for each in doctors] == [(3, 900), (4, 720)]


def test_a_stored_moment_opens_at_its_event_with_no_warning():
    simulation = qviz.Simulation(qviz.load(STORED / "moment.toml"))
    simulation.seek(300)
    assert not arrive_at_moment(simulation)
    assert simulation.event_count == 300


def test_a_stored_lecture_opens_every_slide():
    tuned, moment, whole = (
        s.load(STORED / "lecture.toml") for s in read_lecture(STORED / "lecture.toml")
    )
    assert (tuned.parameters["K"].value, tuned.run.seed) == (4, 7)
    assert moment.nodes.keys() == qviz.load(STORED / "moment.toml").nodes.keys()
    assert list(whole.nodes) == ["in", "out"]


def test_stored_unsaved_work_comes_back(tmp_path):
    shutil.copy(STORED / "unsaved.json", tmp_path)
    recovery = Recovery(tmp_path)
    assert recovery.adopt()[0].text == (STORED / "model.toml").read_text(encoding="utf-8")
    recovery.forget()
