"""The state of whatever was last clicked."""

from __future__ import annotations

from collections.abc import Iterator

from qviz.gui.focus import Focus
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.gui.theme import Theme
from qviz.gui.widgets import Rows, tooltip
from qviz.model.snapshots import Fact
from qviz.model.values.display import counted, duration
from qviz.simulation.narration.story import visits_of
from qviz.simulation.narration.visits import Visit

_MOST_AHEAD = 8
_OUTCOMES = {"balked": "would not join", "abandoned": "gave up", "handoff": "was handed off"}


class Inspector(Rows):
    """A table of facts about the selected node, mobile or job."""

    def __init__(self, playback: Playback) -> None:
        super().__init__("Inspector", {"Property": 26, "Value": 30})
        self.setHeaderHidden(True)
        self.playback = playback
        self.target: Focus | None = None

    def refresh(self, theme: Theme) -> None:
        for item in self.fill(list(self._facts())):
            item.setToolTip(1, tooltip(item.text(1)))

    def _facts(self) -> Iterator[Fact]:
        focus, run = self.target, self.playback.run
        if focus and focus.kind == "job":
            yield from self._story(focus.number)
        elif focus is None or focus.name not in run.places:
            yield "", "Click something on the canvas to inspect it."
        elif focus.kind == "mobile":
            yield from run.facts(focus.name, focus.number)
        else:
            yield run.model.spec(focus.name).type.capitalize(), focus.name
            yield from run.facts(focus.name)

    def _story(self, job: int) -> Iterator[Fact]:
        """The job's path, and what happened at each visit."""
        playback, journal = self.playback, self.playback.journal
        model, now = playback.model, playback.run.now
        who = f"{model.noun.capitalize()} {job}"
        if job > playback.run.jobs_made:
            yield who, "has not been made yet at this moment"
            return
        paused = playback.mode is Mode.PAUSED
        moves = journal.moves_of_life(playback.run, job) if paused else list(journal.moves)
        own = next((move for move in moves if move.job == job), None)
        if own is None or journal.last != playback.run.event_count:
            yield who, "has done nothing lately" if paused else "Pause to see its story."
            return
        visits = visits_of(job, moves, model.nodes)
        yield who, f"of class {own.job_class}, made at {playback.time_text(own.born, 1)}"
        yield (
            "Path",
            "… → " * (own.time > own.born) + " → ".join(model.label(v.node) for v in visits[-12:]),
        )
        for visit in visits[-40:]:
            gone = visit.outcome == "absorbed"
            after = f"left the system, {duration(visit.arrived - own.born)} after it was made"
            yield f"At {model.label(visit.node)}", after if gone else _visit_text(visit, now)


def _visit_text(visit: Visit, now: float) -> str:
    end = now if visit.left is None else visit.left
    waited = (end if visit.started is None else visit.started) - visit.arrived
    parts = []
    if waited or visit.behind:
        ahead = ", ".join(f"#{job}" for job in visit.behind[:_MOST_AHEAD])
        more = f" and {len(visit.behind) - _MOST_AHEAD:,} more" * (len(visit.behind) > _MOST_AHEAD)
        verb = "has waited" if visit.started is None and visit.left is None else "waited"
        parts.append(f"{verb} {duration(waited)}" + f" behind {ahead}{more}" * bool(ahead))
    if visit.started is not None:
        stay = (
            duration(end - visit.started) + " more" * bool(parts) + " so far" * (visit.left is None)
        )
        parts.append(f"stayed {stay}" if parts else f"started at once, and stayed {stay}")
    if visit.interruptions:
        parts.append(f"was interrupted {counted(visit.interruptions, 'time')}")
    if visit.outcome not in ("", "served"):
        parts.append(_OUTCOMES.get(visit.outcome, f"was {visit.outcome}"))
    return "; ".join(parts) or "has just joined the queue"
