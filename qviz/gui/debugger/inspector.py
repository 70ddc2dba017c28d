"""The state of whatever was last clicked."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from qviz.gui.debugger.following import FollowedJob
from qviz.gui.debugger.timeline import JourneyTimeline
from qviz.gui.focus import Focus
from qviz.gui.layouts import FLUSH, Surface, hbox
from qviz.gui.tables import Rows
from qviz.gui.theme import Theme
from qviz.model.snapshots import Fact
from qviz.model.values.display import counted, duration_in
from qviz.simulation.narration.journey import Journey, jobs_ahead
from qviz.simulation.narration.visits import Visit
from qviz.simulation.pace import time_unit

_MOST_AHEAD = 5
_OUTCOMES = {"balked": "would not join", "abandoned": "gave up", "handoff": "was handed off"}


class Inspector(Rows):
    """A table of facts about the selected node, mobile or job."""

    def __init__(self, followed: FollowedJob) -> None:
        super().__init__("Inspector", {"Property": 26, "Value": 10})
        self.setHeaderHidden(True)
        self.wrap_last_column()
        self.followed, self.playback = followed, followed.playback
        self.target: Focus | None = None

    def refresh(self, theme: Theme) -> None:
        following = self.target is not None and self.target.kind == "job"
        self.setColumnWidth(0, 96 if following else 208)
        self.fill(list(self._facts()))

    def _facts(self) -> Iterator[Fact]:
        focus, run = self.target, self.playback.run
        if focus and focus.kind == "job":
            yield from self._story(self.followed.journey) if self.followed.journey else ()
        elif focus is None or focus.name not in run.places:
            yield "", "Click something on the canvas to inspect it."
        elif focus.kind == "mobile":
            yield from run.facts(focus.name, focus.number)
        else:
            yield run.model.spec(focus.name).type.capitalize(), focus.name
            yield from run.facts(focus.name)

    def _story(self, journey: Journey) -> Iterator[Fact]:
        """The job's path, and what happened at each visit."""
        model, now, visits = self.playback.model, self.playback.run.now, journey.visits
        duration = partial(duration_in, time_unit(model))
        made = (
            f"of class {journey.job_class}, made at {self.playback.event_time_text(journey.born)}"
        )
        yield f"{model.noun.capitalize()} {journey.job}", made
        earlier = "… → " * (not journey.whole or len(visits) > 12)
        yield "Path", earlier + " → ".join(model.label(visit.node) for visit in visits[-12:])
        for visit in visits[-40:]:
            text = _visit_text(visit, jobs_ahead(journey.waits_in(visit)), now, duration)
            if visit.outcome == "absorbed":
                text = (
                    f"left the system, {duration(visit.arrived - journey.born)} after it was made"
                )
            yield f"At {model.label(visit.node)}", text


class InspectorPanel(Surface):
    """The Inspector tab. For a job, its journey is drawn beside the facts."""

    def __init__(self, followed: FollowedJob, theme: Theme) -> None:
        super().__init__()
        self.table, self.timeline = Inspector(followed), JourneyTimeline(followed, theme)
        hbox((self.timeline, 3), (self.table, 2), on=self, margins=FLUSH, spacing=6)
        self.timeline.hide()

    def refresh(self, theme: Theme, place: str, job: int) -> None:
        self.timeline.setVisible(bool(job))
        self.timeline.refresh(theme, place)
        self.table.refresh(theme)


def _visit_text(
    visit: Visit, behind: list[int], now: float, duration: Callable[[float], str]
) -> str:
    end = now if visit.left is None else visit.left
    waited = (end if visit.started is None else visit.started) - visit.arrived
    parts = []
    if waited or behind:
        ahead = ", ".join(f"#{job}" for job in behind[:_MOST_AHEAD])
        more = f" and {len(behind) - _MOST_AHEAD:,} more" * (len(behind) > _MOST_AHEAD)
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
