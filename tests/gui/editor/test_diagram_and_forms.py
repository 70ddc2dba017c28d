"""Shares on links, marks on nodes, starting points, and the forms' pickers and groups."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from qviz.gui.canvas.geometry import along, length
from qviz.gui.editor.starters import STARTERS
from qviz.gui.theme import LIGHT
from tests.gui.driving import LEFT, pick, pick_from_list, spot

FORK = """
[nodes.a]
type = "source"
interarrival = "exponential(mean = 6 min)"
to = "q"

[nodes.q]
type = "station"
service = "exponential(mean = 4 min)"
patience = "1 h"
to = { x = 0.5, y = 0.5 }

[nodes.x]
type = "sink"

[nodes.y]
type = "sink"
"""


@pytest.fixture
def ui(show):
    ui = show()
    ui.window.commands["new"].trigger()
    ui.editor = ui.window.editor_controller.editor
    return ui


def type_share(ui, target, text):
    board = ui.editor.diagram
    [tag] = (box for link, box in board.tags.items() if link.target == target)
    ui.qtbot.mouseClick(board, LEFT, pos=spot(board, tag.centre))
    assert board.share_box.hasFocus()
    ui.type_into(board.share_box, text)
    return ui.editor.draft.nodes["q"]["to"]


def test_shares_are_typed_on_links_and_what_they_leave_is_drawn(ui):
    editor, board = ui.editor, ui.editor.diagram
    editor.draft.replace(FORK)
    assert not ui.pixels(board, LIGHT.warm)
    assert type_share(ui, "x", "0.3") == {"x": 0.3, "y": 0.5}
    assert editor.status.text() == "After q, 20 % of jobs leave the model. Ready to run."
    assert ui.pixels(board, LIGHT.warm) > 50
    assert type_share(ui, "y", "90 %") == {"x": "10 %", "y": "90 %"}
    assert board.exits == {}
    assert type_share(ui, "y", "30") == {"x": "10 %", "y": "90 %"}
    assert "or a percentage: 30 %" in editor.status.text()


def test_a_lone_link_takes_a_share_and_escape_changes_nothing(ui):
    editor, board = ui.editor, ui.editor.diagram
    editor.draft.replace(FORK)
    line = board.lines[board.links[0]]
    ui.qtbot.mouseClick(board, LEFT, pos=spot(board, along(line, length(line) / 5)))
    ui.qtbot.keyClick(board, Qt.Key.Key_Return)
    ui.qtbot.keyClicks(board.share_box, "0.1")
    ui.qtbot.keyClick(board.share_box, Qt.Key.Key_Escape)
    assert (editor.draft.text, board.share_box.isVisible()) == (FORK, False)
    ui.qtbot.keyClick(board, Qt.Key.Key_Return)
    ui.type_into(board.share_box, "1/4")
    assert (board.exits, board.share_box.isVisible()) == ({"a": 0.75}, False)


def test_figures_stay_while_there_are_mistakes_and_each_is_marked(ui):
    text = FORK.replace("6 min", "6 miles").replace('"1 h"', '"soon"')
    ui.editor.draft.replace(text + '[nodes.lost]\ntype = "sink"\n')
    cards = ui.editor.diagram.cards
    marks = {name: card.flaw.mark for name, card in cards.items() if card.flaw}
    assert marks == {"a": "check interarrival", "q": "check patience", "lost": "not linked"}
    assert all(card.figure for card in cards.values())
    assert cards["a"].facts is None
    assert pick(ui, "q")["patience"].problem.isVisible()


@pytest.mark.parametrize("name", STARTERS)
def test_each_starting_point_is_ready_to_run_and_can_be_undone(ui, name):
    editor = ui.editor
    ui.qtbot.mouseClick(editor.starters.buttons[name], LEFT)
    assert (editor.status.text(), editor.starters.isVisible()) == ("Ready to run.", False)
    assert editor.draft.model.parameters
    assert not editor.draft.model.cautions()
    editor.draft.undo()
    assert editor.starters.isVisible()


def test_a_picked_family_keeps_the_mean_and_has_its_own_fields(ui):
    ui.editor.draft.replace(FORK)
    row = pick(ui, "q")["service"]
    pick_from_list(ui, row.picker.families, "uniform")
    assert {name: box.text() for name, box in row.picker.fields.items()} == {
        "low": "2 min",
        "high": "6 min",
    }
    ui.type_into(row.picker.fields["high"], "8 min")
    pick_from_list(ui, row.picker.families, "exponential")
    assert row.box.text() == "exponential(mean = 5 min)"
    ui.type_into(row.picker.fields["rate"], "20 /h")
    assert (row.box.text(), row.picker.fields["mean"].placeholderText()) == (
        "exponential(rate = 20 /h)",
        "3 min",
    )
    ui.type_into(row.box, "1 min + exponential(mean = 1 min)")
    assert (row.picker.families.currentText(), row.picker.fields) == ("as typed below", {})


def test_rare_keys_are_folded_unless_set_and_no_help_is_cut(ui):
    ui.editor.draft.replace(FORK)
    rows, form = pick(ui, "q"), ui.editor.form
    ui.qtbot.wait(10)
    assert [key for key, row in rows.items() if row.isVisible()] == [
        *("name", "service", "servers", "capacity", "target", "to"),
        *("patience", "balk", "when_full", "overflow"),
    ]
    for group in form.groups.values():
        group.unfold(True)
    ui.qtbot.wait(10)
    assert form.widget().width() <= form.viewport().width()
    for label in (each for each in form.findChildren(QLabel) if each.isVisible()):
        assert label.heightForWidth(label.width()) <= label.height()
