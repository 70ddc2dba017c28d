import tomllib

import numpy as np
import pytest

import qviz
from qviz.model.catalog import built_ins
from qviz.model.files.saving import save
from tests.helpers import SINK, exp, poisson, run_python, source, station


def fingerprint(model):
    simulation = qviz.Simulation(model)
    simulation.run(until=50)
    return simulation.fingerprint


def test_every_built_in_survives_being_written_from_a_dict(monkeypatch):
    for entry in built_ins().values():
        monkeypatch.chdir(entry.path.parent)
        document = qviz.load(entry.path).document
        assert tomllib.loads(qviz.load(document).origin.text) == document


def test_a_dict_is_saved_as_a_file_that_repeats_its_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "jobs.csv").write_text("1,2\n2,2\n")
    (tmp_path / "elsewhere").mkdir()
    nodes = {
        "λ in": poisson("λ", label='say "hi"\n'),
        "listed": source(jobs=np.array([[1.0, 2.0]]), limit=None),
        "traced": source(trace="jobs.csv"),
        "q": station(exp(1), servers=np.int64(2), capacity=float("inf"), to="out"),
        "out": SINK,
    }
    changes = [{"at": 10, "set": {"λ": 0.2}}]
    model = qviz.load({"parameters": {"λ": 0.5}, "nodes": nodes, "changes": changes}, {"λ": 0.7})
    save(model, [], tmp_path / "elsewhere" / "saved.toml")
    again = qviz.load(tmp_path / "elsewhere" / "saved.toml")
    assert fingerprint(again) == fingerprint(model)
    assert (again.parameters["λ"].value, again.label("λ in")) == (0.7, 'say "hi"\n')


LOOP = []
LOOP.append(LOOP)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "^nodes: the model has no nodes"),
        ({"nodes": {"q": station({1, 2})}}, "^nodes.q.service: expected a number, text"),
        ({"nodes": {"q": station(servrs=1)}}, "^nodes.q.servrs: .*'servers'"),
        ({"nodes": {3: SINK}}, "^nodes: expected a table"),
        ({"title": LOOP}, "holds itself"),
        (3, "expected a file, a name or a dict"),
    ],
)
def test_bad_dicts(given, message):
    with pytest.raises(qviz.ModelError, match=message):
        qviz.load(given)


def test_show_opens_the_window_and_returns_when_it_closes(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    code = """
import sys, tempfile, qviz
assert not [name for name in sys.modules if name.startswith("PySide6")]
from PySide6.QtCore import QSettings, QTimer
from qviz.gui.shell.application import application
folder = tempfile.TemporaryDirectory()
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder.name)
app = application()
def look():
    print([w.windowTitle()[:4] for w in app.topLevelWidgets() if w.isVisible()])
    app.closeAllWindows()
QTimer.singleShot(0, look)
qviz.show(qviz.load({"title": "Mine", "nodes": {"in": {"type": "source", "interarrival": 1}}}))
print("back")
"""
    ran = run_python("-c", code)
    assert ran.stdout.split() == ["['Mine']", "back"], ran.stderr
