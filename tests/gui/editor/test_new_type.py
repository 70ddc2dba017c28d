"""The editor takes what it needs to know of a type of node from its spec."""

from typing import Annotated, ClassVar

from pydantic import Field

from qviz.model.fields import Count, Listed, Target
from qviz.model.schema import NODE_TYPES, NodeSpec


class TeeSpec(NodeSpec):
    type = "tee"
    purpose = "Copies each job"
    starter: ClassVar = {"copies": 2}

    spare: Annotated[str | None, Target()] = Field(None, description="Where spare copies go")
    to: Annotated[tuple[str, ...], Listed(Target())] = Field((), description="Where copies go")
    copies: Annotated[int, Count(1)] = Field(description="How many")


class DrainSpec(NodeSpec):
    type = "drain"


def test_a_type_that_the_editor_has_never_seen_is_offered_drawn_and_linked(show, monkeypatch):
    for spec in (TeeSpec, DrainSpec):
        monkeypatch.setitem(NODE_TYPES, spec.type, spec)
    window = show().window
    window.commands["new"].trigger()
    editor = window.editor_controller.editor
    assert editor.buttons["tee"].toolTip().startswith("Copies each job.")
    for kind in ("source", "tee", "drain"):
        editor.buttons[kind].click()
    assert (editor.draft.error, editor.draft.nodes["tee"]["to"]) == (None, ["drain"])
    assert [name for name, card in editor.diagram.cards.items() if card.port] == ["source", "tee"]
    assert not editor.diagram.grab().isNull()

    editor.diagram.select("tee")
    rows = editor.form.rows
    assert list(rows) == ["name", "copies", "spare", "to", "label", "position"]
    rows["spare"].entered.emit(rows["spare"], "exit 2")
    assert [key for key, row in rows.items() if row.numbers] == ["copies"]
