"""An outside observer, who notes the number present now and then."""

from __future__ import annotations

from qviz.kernel.event import SAMPLE, Event
from qviz.kernel.node import Node
from qviz.kernel.streams import Stream
from qviz.stats.tally import Tally


class Monitor(Node):
    """Samples the number present at a station."""

    __slots__ = ("gaps", "last_sample", "station", "tally")

    gaps: Stream

    def __init__(self, station: Node) -> None:
        super().__init__(station.kernel, station.name)
        self.station = station.index
        self.last_sample: tuple[float, int] | None = None
        self.tally = Tally(self.kernel.now)

    def start(self) -> None:
        self.kernel.schedule(self.gaps.draw(), SAMPLE, self, None)

    def fire(self, event: Event) -> None:
        now, present = self.kernel.now, self.kernel.nodes[self.station].population()
        self.last_sample = (now, present)
        self.tally.record(now, now, present)
        self.report_text(f"The monitor looks at {{}} and sees {present:,} present.")
        self.start()
