"""A Python node's state, as a snapshot for its figure and as facts for the inspector."""

from __future__ import annotations

import reprlib
from collections.abc import Iterator
from heapq import nsmallest
from itertools import islice
from typing import TYPE_CHECKING

from qviz.model.python import node as api
from qviz.model.snapshots import Fact, PythonSnapshot
from qviz.model.values.display import duration
from qviz.nodes.python.copying import state_of
from qviz.nodes.snapshot import MOST_FACTS, job_text, queue_snapshot

if TYPE_CHECKING:
    from qviz.nodes.python.host import PythonHost


def python_snapshot(host: PythonHost) -> PythonSnapshot:
    snapshot = PythonSnapshot(
        present=len(host.held),
        departed=host.departed,
        blocked=host.blocked,
        abandoned=host.abandoned,
        waiting=queue_snapshot(host.held.values(), len(host.held), host.now()),
    )
    if host.due:
        timer, since = min(host.due.values(), key=lambda due: due[0].time)
        snapshot.timer = (host.now() - since) / (timer.time - since) if timer.time > since else 1.0
    return snapshot


def python_facts(host: PythonHost) -> Iterator[Fact]:
    now, brief = host.now(), _BriefRepr()
    yield "Class", host.spec.code.name
    for name, value in islice(state_of(host.behaviour).items(), MOST_FACTS):
        yield f"self.{name}", brief.repr(value)
    for timer in nsmallest(MOST_FACTS, host.timers, key=lambda timer: timer.time):
        yield "Timer", f"{timer.name}, in {duration(timer.time - now)}"
    for position, job in enumerate(islice(host.held.values(), MOST_FACTS), 1):
        yield f"Held {position}", job_text(job, f"here for {duration(now - job.arrived)}")


class _BriefRepr(reprlib.Repr):
    def repr1(self, x: object, level: int) -> str:
        match x:
            case api.Job():
                return f"#{x.number}"
            case api.Timer():
                return f"{x.name}, set for {duration(x.time, 6)}"
            case float():
                return f"{x:.6g}"
        return super().repr1(x, level)
