"""Boxes and Python nodes in the window."""

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

import qviz
from qviz.gui.canvas.scene import Scene
from qviz.gui.dialogs import consented
from qviz.gui.lessons.thumbnails import thumbnail
from qviz.gui.shell.application import application
from qviz.gui.theme import LIGHT
from qviz.model.loading import load_text
from qviz.model.schema.lesson import VIEWS
from tests.helpers import ROOT, poisson

LEFT = Qt.MouseButton.LeftButton


def answer(button, heard):
    def press():
        question = QApplication.activeModalWidget()
        heard.append(question.text())
        question.button(button).click()

    QTimer.singleShot(0, press)


def test_code_runs_only_after_a_yes_to_its_file(qtbot, coded):
    application()
    path, ran = coded
    model, heard = qviz.load(path), []
    assert list(Scene(model, "box").figures) == ["box.in", "box.q"]
    with pytest.raises(qviz.ModelError, match="Python code"):
        thumbnail(path, LIGHT)
    answer(QMessageBox.StandardButton.No, heard)
    assert consented(model, None) is None
    assert str(path.with_name("code.py")) in heard[0]
    assert not ran.exists()
    answer(QMessageBox.StandardButton.Yes, heard)
    allowed = consented(model, None)
    assert ran.exists()
    assert consented(allowed, None) is allowed
    assert not load_text(allowed.origin.text, allowed.origin).unconsented
    other = path.with_name("code.py").rename(path.with_name("other.py"))
    inner = path.with_name("inner.toml")
    inner.write_text(inner.read_text().replace("code.py", "other.py"))
    assert load_text(allowed.origin.text, allowed.origin).unconsented == [other]


def test_looking_inside_a_box_and_coming_out(show, qtbot):
    ui = show(str(ROOT / "examples" / "path.toml"))
    canvas, top = ui.canvas, ["hosts", "access", "core", "out"]
    assert list(canvas.scene.figures) == top
    qtbot.mouseClick(canvas, LEFT, pos=ui.on_screen("core", (40, 11)))
    assert ui.readouts.selected == "core.link"
    qtbot.mouseDClick(canvas, LEFT, pos=ui.on_screen("access"))
    assert list(canvas.scene.figures)[:2] == ["access.lookup", "access.link"]
    while not ui.world.nodes["access.link"].present:
        ui.click("step")
    ui.settle()
    inside = sum(ui.world.nodes[f"access.{n}"].present for n in ("lookup", "link"))
    assert len(canvas.sprites.by_job) == inside
    qtbot.mouseClick(canvas.button, LEFT)
    assert list(canvas.scene.figures) == top
    assert not canvas.button.isVisible()
    qtbot.mouseDClick(canvas, LEFT, pos=ui.on_screen("core"))
    assert canvas.scene.inside == "core"
    qtbot.mouseDClick(canvas, LEFT, pos=QPoint(canvas.width() - 5, 5))
    assert canvas.scene.inside == ""


def test_the_edges_of_a_box_carry_its_shares(qtbot):
    application()
    hop = {"type": "model", "file": ROOT / "examples" / "hop.toml"}
    nodes = {"in": poisson(1, "a"), "a": {**hop, "to": {"a": 0.1, "b": 0.7}}, "b": hop}
    edges = Scene(qviz.load({"nodes": nodes})).edges.values()
    labels = {edge.target: edge.label for edge in edges if edge.sender == "a"}
    assert labels == {"a": "0.1", "b": "0.7", "": "0.2"}


def test_a_python_node_is_drawn_inspected_and_stepped_back(show):
    ui = show(qviz.load(ROOT / "examples" / "shaper.toml", allow_python=True))
    while not ui.world.nodes["shaper"].held:
        ui.click("step")
    for view in VIEWS:
        ui.readouts.plots.open_view(view)
        ui.readouts.refresh()
        assert not ui.window.grab().isNull()
    ui.settle()
    host = ui.world.nodes["shaper"]
    facts = dict(ui.playback.run.facts("shaper"))
    assert float(facts["self.tokens"]) < 1
    assert facts["Timer"].startswith("token, in ")
    assert host.held.keys() <= ui.canvas.sprites.by_job.keys()
    ui.click("back")
    ui.wait(lambda: not ui.world.nodes["shaper"].held)
