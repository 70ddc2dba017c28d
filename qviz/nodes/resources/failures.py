"""When each of a station's servers fails, and when it has been repaired."""

from __future__ import annotations

from typing import Protocol, cast

from qviz.kernel.event import FAILURE, REPAIR, Event
from qviz.kernel.node import Node
from qviz.model.schema.station_parts import FailuresSpec
from qviz.model.snapshots import Fact
from qviz.model.values.display import duration
from qviz.nodes.snapshot import MOST_FACTS


class Repairable(Protocol):
    """A station whose servers can fail."""

    def fail(self, server: int) -> None: ...

    def repair(self, server: int) -> None: ...

    def awaits_repair(self) -> bool:
        """Whether some job cannot go on until a server is repaired."""


class Failures(Node):
    """Each server's time to its next failure or repair. It goes by its station's name.

    On the clock "time", a server wears and is repaired even while it is off duty.
    """

    def __init__(self, station: Node) -> None:
        super().__init__(station.kernel, station.name)
        self.station = station.index
        self.spec: FailuresSpec | None = None
        self.due: dict[int, Event] = {}  # by server, its failure or its repair
        self.lives: dict[int, float] = {}  # by resting server, the work that it has left in it
        self.down: dict[int, float] = {}  # by server, when it failed

    def _owner(self) -> Repairable:
        return cast("Repairable", self.kernel.nodes[self.station])

    def configure(self, spec: FailuresSpec, servers: float) -> None:
        """What is left of each life and each repair stretches with its mean."""
        before, self.spec = self.spec or spec, spec
        self.ups, self.repairs = self.stream("up", spec.up), self.stream("repair", spec.repair)
        factors = {
            FAILURE: spec.up.mean / before.up.mean,
            REPAIR: spec.repair.mean / before.repair.mean if before.repair.mean else 1.0,
        }
        if before != spec:
            self.lives = {server: life * factors[FAILURE] for server, life in self.lives.items()}
            for server, event in list(self.due.items()):
                self.kernel.cancel(event)
                self._plan(server, (event.time - self.kernel.now) * factors[event.kind], event.kind)
        self.add_servers(servers)

    def add_servers(self, count: float) -> None:
        for server in range(len(self.due) + len(self.lives), int(count)):
            self._renew(server)

    def _renew(self, server: int) -> None:
        if self.spec and self.spec.clock == "busy":
            self.lives[server] = self.ups.draw()
        else:
            self._plan(server, self.ups.draw(), FAILURE)

    def _plan(self, server: int, delay: float, kind: int) -> None:
        self.due[server] = event = self.kernel.schedule(delay, kind, self, None)
        event.index = server

    def wear(self, server: int) -> None:
        """Is told that a server is serving."""
        if server in self.lives:
            self._plan(server, self.lives.pop(server), FAILURE)

    def rest(self, server: int) -> None:
        """Is told that a server has stopped serving. One that is worn out fails even so."""
        kernel, event = self.kernel, self.due.get(server)
        wears = self.spec and self.spec.clock == "busy" and server not in self.down
        if wears and event and event.time > kernel.now:
            kernel.cancel(self.due.pop(server))
            self.lives[server] = event.time - kernel.now + (event.slack - kernel.slack)

    def fire(self, event: Event) -> None:
        server = event.index
        if event.kind == FAILURE:
            self.down[server], length = self.kernel.now, self.repairs.draw()
            self._plan(server, length, REPAIR)
            if self.kernel.observer is not None:
                self.report_text(
                    f"{self._who(server)} fails. The repair will take {duration(length)}."
                )
            self._owner().fail(server)
        else:
            del self.down[server], self.due[server]
            self._renew(server)
            if self.kernel.observer is not None:
                self.report_text(f"{self._who(server)} is repaired.")
            self._owner().repair(server)

    def _who(self, server: int) -> str:
        several = len(self.due) + len(self.lives) > 1
        return f"Server {server + 1} of {{}}" if several else "The server of {}"

    def awaits(self, event: Event) -> bool:
        return event.kind == REPAIR and self._owner().awaits_repair()

    def progress(self, shown: int) -> dict[int, float]:
        """For those of the first servers that are down, the share of the repair that is done."""
        now, failed = self.kernel.now, ((at, t) for at, t in self.down.items() if at < shown)
        return {at: (now - t) / ((self.due[at].time - t) or 1.0) for at, t in failed}

    def facts(self) -> list[Fact]:
        now, servers = self.kernel.now, sorted(self.down)[:MOST_FACTS]
        return [
            (f"Server {at + 1}", f"under repair for {duration(self.due[at].time - now)} more")
            for at in servers
        ]
