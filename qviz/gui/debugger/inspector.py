"""The state of whatever was last clicked."""

from __future__ import annotations

from collections.abc import Iterator

from qviz.gui.debugger.facts import Fact, mobile_facts, node_facts, visit_text
from qviz.gui.focus import Focus
from qviz.gui.playback.playback import Mode, Playback
from qviz.gui.theme import Theme
from qviz.gui.widgets import Rows, tooltip
from qviz.model.values.display import clock, duration
from qviz.nodes.cellular.network import Cellular
from qviz.simulation.narration.story import visits_of
from qviz.simulation.results.results import measured_results
from qviz.simulation.results.wording import row_text, telling_rows


class Inspector(Rows):
    def __init__(self, playback: Playback) -> None:
        super().__init__("Inspector", {"Property": 26, "Value": 30})
        self.setHeaderHidden(True)
        self.playback = playback
        self.target: Focus | None = None

    def refresh(self, theme: Theme) -> None:
        for item in self.fill(list(self._facts())):
            item.setToolTip(1, tooltip(item.text(1)))

    def _facts(self) -> Iterator[Fact]:
        focus, world = self.target, self.playback.world
        node = world.nodes.get(focus.name) if focus else None
        if focus and focus.kind == "job":
            yield from self._story(focus.number)
        elif focus is None or node is None:
            yield "", "Click something on the canvas to inspect it."
        elif focus.kind == "mobile" and isinstance(node, Cellular):
            yield from mobile_facts(node, focus.number)
        else:
            yield world.model.spec(focus.name).type.capitalize(), focus.name
            yield from node_facts(node)
            if reading := node.reading():
                rows = telling_rows(measured_results(world, focus.name, reading))
                yield from (row_text(row)[:2] for row in rows)

    def _story(self, job: int) -> Iterator[Fact]:
        playback, journal = self.playback, self.playback.journal
        model, now, who = (
            playback.model,
            playback.simulation.now,
            f"{playback.model.noun.capitalize()} {job}",
        )
        if job > playback.world.kernel.jobs_made:
            yield who, "has not been made yet at this moment"
            return
        paused = playback.mode is Mode.PAUSED
        moves = journal.moves_of_life(playback.run, job) if paused else list(journal.moves)
        own = next((move for move in moves if move.job == job), None)
        if own is None or journal.last != playback.simulation.event_count:
            yield who, "has done nothing lately" if paused else "Pause to see its story."
            return
        visits = visits_of(job, moves, model.nodes)
        yield who, f"of class {own.job_class}, made at {clock(own.born, playback.pace / 10)}"
        yield (
            "Path",
            "… → " * (own.time > own.born) + " → ".join(model.label(v.node) for v in visits[-12:]),
        )
        for visit in visits[-40:]:
            gone = visit.outcome == "absorbed"
            after = f"left the system, {duration(visit.arrived - own.born)} after it was made"
            yield f"At {model.label(visit.node)}", after if gone else visit_text(visit, now)
