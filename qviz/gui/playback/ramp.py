"""The speeding up by which a run goes smoothly from Play to Express."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qviz.gui.playback.transport import Mode
from qviz.simulation.run import Run

SECONDS = 20.0
_GLIDING = 6  # times the natural pace; beyond this, jobs cannot be seen to glide
_EVENTS = 250_000  # that the ramp covers, unless the model ends sooner
_PACES = 100_000


@dataclass
class Ramp:
    """A speed that is multiplied by the same factor in each second, and so reaches `end`."""

    end: float
    first_rate: float  # simulated seconds to a real one
    growth: float  # of the rate's logarithm, in a real second
    elapsed: float = 0.0

    @classmethod
    def over(cls, run: Run, pace: float, rate: float, until: float) -> Ramp:
        """The ramp from a run's present moment and `rate`, that ends no later than `until`."""
        each = run.now / run.event_count if run.event_count > 100 else pace / 2
        span = min(until - run.now, _PACES * pace, _EVENTS * each)
        low, high = 1e-6, 2.0
        for _ in range(40):  # the growth at which it covers just that span
            growth = (low + high) / 2
            covered = rate * math.expm1(growth * SECONDS) / growth
            low, high = (growth, high) if covered < span else (low, growth)
        return cls(run.now + span, rate, growth)

    @property
    def rate(self) -> float:
        return self.first_rate * math.exp(self.growth * self.elapsed)

    def mode(self, pace: float) -> Mode:
        if self.elapsed >= SECONDS:
            return Mode.EXPRESS
        return Mode.PLAY if self.rate < _GLIDING * pace else Mode.FAST
