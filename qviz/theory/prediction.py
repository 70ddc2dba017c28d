"""What theory has to say of a metric, and of a node."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Kind = Literal["exact", "approximate", "unstable", "none"]


@dataclass(frozen=True)
class Prediction:
    """What theory says of one metric, and how far that can be trusted."""

    kind: Kind
    value: float | None = None
    formula: str = ""
    reason: str = ""  # why it is not exact

    def doubted(self, reason: str) -> Prediction:
        """The same, but claiming less if there is a `reason` to doubt its assumptions.

        An exact value becomes approximate, and an unproved "unstable" becomes no prediction.
        """
        if reason and self.kind == "exact":
            return replace(self, kind="approximate", reason=reason)
        if reason and self.kind == "unstable":
            return unknown(f"This may grow without bound, but that is not proved. {reason}")
        return self


def unknown(reason: str) -> Prediction:
    return Prediction("none", reason=reason)


def exactly(formula: str, values: Mapping[str, float]) -> dict[str, Prediction]:
    """Exact predictions from one formula's values. It leaves out any that is NaN."""
    infinite = "A service or switchover time has infinite variance, so this mean is infinite."
    return {
        metric: Prediction("exact", float(value), formula)
        if math.isfinite(value)
        else Prediction("unstable", None, formula, infinite)
        for metric, value in values.items()
        if not math.isnan(value)
    }


@dataclass(frozen=True)
class NodeTheory:
    """The predictions for one node, or for one class of its jobs."""

    otherwise: Prediction  # for every metric that has no prediction of its own
    predictions: Mapping[str, Prediction] = field(default_factory=dict)
    states: Floats | None = None  # pₙ from n = 0, up to where the rest is negligible
    load: float | None = None  # ρ, offered to each server
    classes: Mapping[str, NodeTheory] = field(default_factory=dict)
    arrivals: Mapping[str, float] = field(default_factory=dict)  # a second, by source, if known

    @property
    def unstable(self) -> bool:
        return self.otherwise.kind == "unstable"

    def of_class(self, name: str) -> NodeTheory:
        """The theory of one class of its jobs."""
        no_theory = self.otherwise.kind == "none" and not self.predictions
        lacking = self.otherwise if no_theory else unknown("No formula gives this by class.")
        return self.classes.get(name, NodeTheory(lacking))

    def __getitem__(self, metric: str) -> Prediction:
        return self.predictions.get(metric, self.otherwise)

    def doubted(self, reason: str) -> NodeTheory:
        if not reason:
            return self
        predictions = {name: p.doubted(reason) for name, p in self.predictions.items()}
        classes = {name: theory.doubted(reason) for name, theory in self.classes.items()}
        otherwise = self.otherwise.doubted(reason)
        return replace(self, otherwise=otherwise, predictions=predictions, classes=classes)
