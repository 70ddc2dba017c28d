"""Two settings on common random numbers, and the check that a run is long enough."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qviz.experiments.batches import Case
from qviz.experiments.replications import t_estimate
from qviz.simulation.precision import leading_rows
from qviz.simulation.results import Results, Row
from qviz.stats.intervals import Estimate

DOUBLING_LIMIT = 0.05


@dataclass(frozen=True)
class Difference:
    place: str
    a: Row
    b: Row
    change: Estimate  # of b less a

    @property
    def interval(self) -> tuple[float, float] | None:
        value, half = self.change.value, self.change.half_width
        return None if value is None or half is None else (value - half, value + half)

    @property
    def unstable(self) -> bool:
        """Then the difference depends on the length of the runs."""
        return any(row.prediction and row.prediction.kind == "unstable" for row in (self.a, self.b))

    @property
    def clear(self) -> bool:
        return bool(self.interval and (self.interval[0] > 0 or self.interval[1] < 0))

    def to_dict(self) -> dict[str, Any]:
        a, b = (row.prediction.value if row.prediction else None for row in (self.a, self.b))
        return {
            "a": self.a.estimate.value,
            "b": self.b.estimate.value,
            "difference": self.change.value,
            "ci": self.interval and list(self.interval),
            "theory": None if a is None or b is None else b - a,
        }


def differences(a: Case, b: Case) -> list[Difference]:
    """Each replication of one is paired with that of the other which had the same seed."""
    assert a.results is not None
    assert b.results is not None

    def by_key(results: Results) -> dict[tuple[str, str], Row]:
        return {(place, row.metric): row for place, row in results.all_rows()}

    firsts, seconds = by_key(a.results), by_key(b.results)
    pairs = [(by_key(a.runs[r]), by_key(b.runs[r])) for r in sorted(a.runs)]
    found = []
    for key, row in firsts.items():
        if key in seconds and row.prediction is not None:
            values = [(one[key].estimate.value, other[key].estimate.value) for one, other in pairs]
            changes = [y - x for x, y in values if x is not None and y is not None]
            found.append(Difference(key[0], row, seconds[key], t_estimate(changes)))
    return found


def doubling_check(results: Results, doubled: Results) -> dict[str, Any]:
    """How far the main estimates move when the same run goes on for twice as long."""
    later = {f"{place}.{row.metric}": row.estimate.value for place, row in doubled.all_rows()}
    moves = [
        (abs((later[where] or 0.0) / row.estimate.value - 1), where)
        for where, row in leading_rows(results.nodes)
        if row.estimate.value
    ]
    change, where = max(moves, default=(None, None))
    return {
        "passed": change is not None and change < DOUBLING_LIMIT,
        "change": change,
        "metric": where,
    }
