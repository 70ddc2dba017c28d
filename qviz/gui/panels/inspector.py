"""The state of whatever was last clicked."""

from __future__ import annotations

from qviz.gui.focus import Focus
from qviz.gui.panels.facts import mobile_facts, node_facts
from qviz.gui.playback import Playback
from qviz.gui.widgets import Rows
from qviz.nodes.cellular.network import Cellular


class Inspector(Rows):
    def __init__(self) -> None:
        super().__init__("Inspector", {"Property": 24, "Value": 30})
        self.setHeaderHidden(True)
        self.target: Focus | None = None

    def refresh(self, playback: Playback) -> None:
        focus, world = self.target, playback.world
        node = world.nodes.get(focus.name) if focus else None
        if focus is None or node is None:
            self.fill([("", "Click something on the canvas to inspect it.")])
        elif focus.kind == "mobile" and isinstance(node, Cellular):
            self.fill(list(mobile_facts(node, focus.number)))
        else:
            self.fill(
                [(world.model.spec(focus.name).type.capitalize(), focus.name), *node_facts(node)]
            )
