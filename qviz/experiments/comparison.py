"""Two settings on common random numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from qviz.experiments.batches import BatchCase
from qviz.experiments.exports import csv_flag, provenance, write_json, write_rows
from qviz.experiments.replications import t_estimate
from qviz.model.files.text_files import writing
from qviz.model.model import Model, describe_settings
from qviz.model.version import VERSION
from qviz.simulation.results.results import FORMAT, Results, Row
from qviz.simulation.results.settling import times_as_long
from qviz.simulation.writers.records import as_text
from qviz.stats.intervals import Estimate


@dataclass(frozen=True)
class Difference:
    """One metric under two settings, and the estimate of how much it differs."""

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
        """Whether either side is unstable, so that the difference depends on the runs' length."""
        return "unstable" in (self.a.theory_kind, self.b.theory_kind)

    @property
    def significant(self) -> bool:
        """Whether the long-run values are shown to differ."""
        interval = self.change.settled and self.interval
        return bool(interval and (interval[0] > 0 or interval[1] < 0))

    def to_dict(self) -> dict[str, Any]:
        a, b = self.a.theory, self.b.theory
        return {
            "a": self.a.estimate.value,
            "b": self.b.estimate.value,
            "difference": self.change.value,
            "ci": self.interval and list(self.interval),
            "settled": self.change.settled,
            "theory": None if a is None or b is None else b - a,
        }


def _change(first: float, second: float) -> float:
    """The second less the first, where a difference that rounding could explain is none."""
    return 0.0 if math.isclose(first, second, rel_tol=1e-10) else second - first


def _rows_by_key(results: Results) -> dict[tuple[str, str], Row]:
    return {(place, row.metric): row for place, row in results.all_rows()}


@dataclass(frozen=True)
class Comparison:
    """The differences between two cases that were run with the same seeds."""

    model: Model
    a: BatchCase
    b: BatchCase

    @property
    def _paired(self) -> list[int]:
        """The replications that both cases finished."""
        return sorted(self.a.runs.keys() & self.b.runs.keys())

    @property
    def pairs(self) -> int:
        return len(self._paired)

    @property
    def notes(self) -> list[str]:
        """What a reader should know, such as a change that was left out, or runs too short."""
        sides = (case.combined(self._paired) for case in (self.a, self.b))
        if not (unsettled := [each for side in sides for each in side.unsettled]):
            return self.model.cautions()
        length, where = max(unsettled)
        return [
            *self.model.cautions(),
            "The runs are too short for some of the intervals to be believed, so they are not "
            f"shown. For {where}, they need to be roughly {times_as_long(length)}.",
        ]

    @cached_property
    def differences(self) -> list[Difference]:
        """One for each metric. The two runs that had the same seed make a pair."""
        a, b = self.a, self.b
        firsts, seconds = (_rows_by_key(case.combined(self._paired)) for case in (a, b))
        pairs = [(_rows_by_key(a.runs[r]), _rows_by_key(b.runs[r])) for r in self._paired]
        found = []
        for key, row in firsts.items():
            if key in seconds and row.prediction is not None:
                values = [(x[key].estimate.value, y[key].estimate.value) for x, y in pairs]
                changes = [_change(x, y) for x, y in values if x is not None and y is not None]
                lengths = [each.estimate.length_needed for each in (row, seconds[key])]
                known = [length for length in lengths if length is not None]
                needed = max(known) if known == lengths else None
                change = replace(t_estimate(changes), length_needed=needed)
                found.append(Difference(key[0], row, seconds[key], change))
        return found

    def to_dict(self) -> dict[str, Any]:
        nodes: dict[str, dict[str, Any]] = {}
        for each in self.differences:
            nodes.setdefault(each.place, {})[each.a.metric] = each.to_dict()
        sides = {"a": self.a.settings, "b": self.b.settings, "replications": self.pairs}
        about = {"format": FORMAT, **provenance(self.model), **sides}
        return {**about, "warnings": self.notes, "nodes": nodes}

    def export(self, path: Path) -> None:
        """Writes a .json file, or else CSV."""
        with writing(path) as stream:
            if path.suffix.lower() == ".json":
                write_json(stream, self.model, self.to_dict())
            else:
                write_rows(stream, [self.csv_row(each) for each in self.differences])

    def csv_row(self, each: Difference) -> dict[str, Any]:
        entry, (low, high) = each.to_dict(), each.interval or (None, None)
        settings = {
            "settings": self.model.settings,
            "settings_a": self.a.settings,
            "settings_b": self.b.settings,
        }
        return {
            "node": as_text(each.place),
            "metric": each.a.metric,
            **{key: entry[key] for key in ("a", "b", "difference")},
            "ci_low": low,
            "ci_high": high,
            "theory": entry["theory"],
            "model": as_text(self.model.name),
            "seed": self.model.run.seed,
            "version": VERSION,
            **{key: as_text(describe_settings(own)) for key, own in settings.items()},
            "replications": self.pairs,
            "settled": csv_flag(entry["settled"]),
        }
