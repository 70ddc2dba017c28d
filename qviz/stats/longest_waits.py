"""The longest waits at a station, each with the job and the event that ended it."""

from __future__ import annotations

from typing import NamedTuple

from qviz.kernel.kernel import tick_scale

MOST_WAITS = 10
_MOST_CANDIDATES = 64


class LongWait(NamedTuple):
    """A job's wait for its first service, and the number of the event at which that began."""

    job: int
    wait: float
    event: int


class LongestWaits:
    """Collects the waits that are longer than `least`, and thins them now and then."""

    __slots__ = ("candidates", "least")

    def __init__(self) -> None:
        self.least = 0.0
        self.candidates: list[tuple[float, int, int, float]] = []

    def add(self, now: float, wait: float, job: int, event: int) -> None:
        self.candidates.append((wait, -event, job, now))
        if len(self.candidates) == _MOST_CANDIDATES:
            self.candidates.sort(reverse=True)
            del self.candidates[MOST_WAITS:]
            self.least = self.candidates[MOST_WAITS - 1][0]

    def listed(self) -> list[LongWait]:
        """The longest, each rounded as the clock was."""
        return longest(
            [
                LongWait(job, round(wait * tick_scale(now)) / tick_scale(now), -event)
                for wait, event, job, now in self.candidates
            ]
        )


def longest(waits: list[LongWait]) -> list[LongWait]:
    """The first few of these waits, longest first and then earliest first."""
    return sorted(filter(_length, waits), key=_rank)[:MOST_WAITS]


def _length(each: LongWait) -> float:
    return each.wait


def _rank(each: LongWait) -> tuple[float, int, int]:
    return -each.wait, each.event, each.job
