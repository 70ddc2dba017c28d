"""Hands on the jobs that Python nodes send, along a chain of any length, without recursion."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple, cast

from qviz.kernel.job import Job
from qviz.model.model import Model
from qviz.model.network.graph import reachable
from qviz.model.schema import RouterSpec
from qviz.nodes.station.facility import Facility

if TYPE_CHECKING:
    from qviz.nodes.python.host import PythonHost


class _Sender(NamedTuple):
    host: PythonHost
    jobs: Iterator[Job]
    refusing: list[Facility]  # the stations whose overflow brought the host a job


class Delivery:
    """A stack of the Python nodes that are sending. A run has one, empty between events.

    Jobs go in the order of nested calls: each as far as it can, before its sender's next.
    """

    __slots__ = ("fed_by", "senders")

    def __init__(self, model: Model) -> None:
        self.senders: list[_Sender] = []
        self.fed_by: dict[str, list[str]] = {}  # by node, the routers and overflows that lead to it
        for name, spec in model.nodes.items():
            for key, target in spec.links():
                if isinstance(spec, RouterSpec) or key == ("overflow",):
                    self.fed_by.setdefault(target, []).append(name)

    def send(self, host: PythonHost, jobs: list[Job]) -> None:
        """Hands on a node's jobs: now, or when the call to it from another sender has returned."""
        host.sending = True
        if self.senders:
            self.senders.append(_Sender(host, iter(jobs), self._refusing(host)))
            return
        self.senders.append(_Sender(host, iter(jobs), []))
        try:
            self._deliver()
        finally:
            self.senders.clear()

    def _refusing(self, host: PythonHost) -> list[Facility]:
        if host.name not in self.fed_by:
            return []
        nodes, index_of = host.kernel.nodes, host.kernel.index_of
        if host.overflowing is None:
            names = reachable([host.name], lambda name: self.fed_by.get(name, ()))
            indices = (index_of[name] for name in names)
            host.overflowing = [index for index in indices if isinstance(nodes[index], Facility)]
        stations = (cast("Facility", nodes[index]) for index in host.overflowing)
        return [station for station in stations if station.refusing]

    def _deliver(self) -> None:
        senders = self.senders
        while senders:
            host, jobs, refusing = senders[-1]
            job, depth = next(jobs, None), len(senders)
            if job is None:
                host.sending = False
                for station in refusing:
                    station.refusing = False
                senders.pop()
            elif (target := host.route.pick(job)) is not None:
                host.kernel.hand_on(job, target)
                if len(senders) > depth:
                    _keep_refusing(senders[-1].refusing)


def _keep_refusing(stations: list[Facility]) -> None:
    """Marks the stations as refusing until their overflow has gone as far as it can."""
    stations[:] = [station for station in stations if not station.refusing]
    for station in stations:
        station.refusing = True
