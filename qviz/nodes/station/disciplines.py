"""Each discipline of a station, as a waiting line and a preemption rule."""

from __future__ import annotations

from typing import NamedTuple

from qviz.nodes.station import queues
from qviz.nodes.station.fair_queueing import FairQueue
from qviz.nodes.station.preemption import ByQuantum, ByRank, ByRemainingWork, Preemption
from qviz.nodes.station.tdm import BySlot


class Discipline(NamedTuple):
    """Who is next, and when a job loses its server."""

    line: type[queues.FifoQueue]
    preemption: type[Preemption] = Preemption


DISCIPLINES = {
    "fifo": Discipline(queues.FifoQueue),
    "lifo": Discipline(queues.LifoQueue),
    "random": Discipline(queues.RandomQueue),
    "sjf": Discipline(queues.ShortestJobQueue),
    "priority": Discipline(queues.PriorityQueue),
    "fq": Discipline(FairQueue),
    "wfq": Discipline(FairQueue),
    "preemptive": Discipline(queues.PriorityQueue, ByRank),
    "lifo-preemptive": Discipline(queues.NewestFirstQueue, ByRank),
    "accumulating": Discipline(queues.AccumulatingQueue),
    "srpt": Discipline(queues.ShortestRemainingQueue, ByRemainingWork),
    "rr": Discipline(queues.FifoQueue, ByQuantum),
    "tdm": Discipline(queues.ClassQueues, BySlot),
}
