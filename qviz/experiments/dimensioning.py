"""Finds the value of a parameter at which a target is only just met."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from qviz.experiments.metric_choice import split_metric
from qviz.experiments.packages import Package
from qviz.kernel.faults import RunStopped
from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Amount, Context
from qviz.model.metrics import METRICS
from qviz.model.model import Model
from qviz.model.network.graph import reachable, reversed_links
from qviz.model.network.traffic import links_of
from qviz.model.values.display import Scale, amount
from qviz.model.values.parameters import declared_name, scope_of
from qviz.simulation.results.settling import times_as_long
from qviz.simulation.simulation import without_history
from qviz.theory.matching.matcher import analyse

SEARCH_EVENTS = 400_000
_SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_DOUBLINGS = {"theory": 24, "simulation": 7}
_TOLERANCES = {"theory": 1e-9, "simulation": 2e-3}


@dataclass(frozen=True)
class Trial:
    """One value of the parameter, and whether theory or a run says that it meets the target."""

    value: float
    meets: bool
    method: str
    metric: float | None = None
    interval: tuple[float, float] | None = None
    unstable: bool = False
    length_needed: float | None = None  # how many times as long a run its interval needs

    @property
    def settled(self) -> bool:
        return self.length_needed is not None and self.length_needed <= 1


@dataclass(frozen=True)
class Answer:
    """The value that a search found, with a sentence that reports it."""

    parameter: str
    target: str
    trial: Trial
    extreme: str  # "lowest" or "highest"
    method: str
    sentence: str
    warnings: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "value": self.trial.value,
            "parameter": self.parameter,
            "target": self.target,
            "extreme": self.extreme,
            "method": self.method,
            "metric": self.trial.metric,
            "ci": self.trial.interval and list(self.trial.interval),
            "settled": self.trial.settled,
            "warnings": self.warnings,
        }


class _Search:
    """Doubles and then bisects a parameter, assuming that the metric moves one way with it."""

    def __init__(self, model: Model, name: str, target: str) -> None:
        self.name, self.target = declared_name(name, model.parameters), target
        self.model = model = model.varying([self.name])
        self.whole = model.is_whole(self.name)
        found = re.fullmatch(
            r"\s*(.+?)\s*([<>]=?)\s*(.*?)\s*(%?)\s*", target.replace("≤", "<=").replace("≥", ">=")
        )
        if found is None:
            raise ModelError(f"a target looks like 'line.blocking < 0.1', not {quoted(target)}")
        self.place, self.metric = split_metric(model, found[1])
        self.percent = bool(found[4])
        self.limit = self._read_limit(found[3])
        self.test = _SIGNS[found[2]]
        self.trials: dict[float, Trial | None] = {}

    def _read_limit(self, text: str) -> float:
        metric = METRICS[self.metric]
        if not text:
            raise ModelError(f"the target needs a limit, such as {example_limit(self.metric)}")
        if self.percent and not metric.share:
            raise ModelError(
                f"{self.metric} is not a share; give a limit such as {example_limit(self.metric)}"
            )
        limit = Amount(metric.dimension).read(text, Context(scope_of(self.model.parameters)))
        limit /= 100 if self.percent else 1
        if metric.share and limit > 1:
            hint = "" if self.percent else f". Did you mean {text} %?"
            raise ModelError(f"{self.metric} is a share, so it is at most 1, or 100 %{hint}")
        return limit

    def trial(self, value: float) -> Trial | None:
        """Tries a value, or recalls its trial. None for one that the model does not allow."""
        if value not in self.trials:
            try:
                model = self.model.with_settings({self.name: value})
                self.trials[value] = self._judge(value, model)
            except ModelError:
                self.trials[value] = None
        return self.trials[value]

    def _judge(self, value: float, model: Model) -> Trial | None:
        final = model.after_all(model.changes)
        theory = analyse(final).get(self.place)
        if theory is None:
            return None
        prediction = theory[self.metric]
        if prediction.kind == "unstable" or self._measures_an_unstable_queue(final):
            return Trial(value, False, "theory", unstable=True)
        if prediction.kind == "exact" and prediction.value is not None:
            on_limit = math.isclose(prediction.value, self.limit, rel_tol=1e-12)
            exact = self.limit if on_limit else prediction.value
            return Trial(value, self.test(exact, self.limit), "theory", prediction.value)
        simulation = without_history(model)
        try:
            simulation.run()
        except RunStopped:
            return Trial(value, False, "simulation")
        estimate = simulation.results().nodes[self.place].rows[self.metric].estimate
        meets = estimate.value is not None and self.test(estimate.value, self.limit)
        needed = 0.0 if estimate.half_width == 0 else estimate.length_needed
        return Trial(
            value, meets, "simulation", estimate.value, estimate.interval, length_needed=needed
        )

    def _measures_an_unstable_queue(self, model: Model) -> bool:
        """Whether the metric involves an unstable queue. LIFO can give short delays in one."""
        places = [self.place]
        if self.metric.startswith("delay"):
            places = reachable(places, reversed_links(links_of(model.nodes)).__getitem__)
        theories = analyse(model)
        return any(theories[p].unstable for p in places if p in theories)

    def _candidates(self, start: float) -> Iterator[float]:
        for doubling in range(1, _DOUBLINGS["theory"]):
            if doubling > _DOUBLINGS[self._method()]:
                return
            yield int(start) >> doubling if self.whole else start / 2**doubling
            yield max(start, 1) * 2**doubling if self.whole else start * 2**doubling

    def _method(self) -> str:
        simulated = any(trial and trial.method == "simulation" for trial in self.trials.values())
        return "simulation" if simulated else "theory"

    def run(self) -> Answer:
        start = self.model.parameters[self.name].value
        start = start if 0 < start < math.inf else 1.0
        start = int(start) if self.whole else start
        first = self.trial(start) or next(
            filter(None, map(self.trial, self._candidates(start))), None
        )
        if first is None:
            raise ModelError(f"the model allows no value of {self.name!r} near {start:g}")
        edge: tuple[Trial, Trial] | None = None  # met right up to where stability ends
        for value in self._candidates(start):
            if edge and self._safer_away_from(edge[0]):
                break
            other = self.trial(value)
            if other is None and value not in (0, 1) and len(self.trials) < 200:
                other = self._last_allowed(value)
            if other is None or (edge and other.unstable):
                continue
            if not (first.meets or other.meets) and first.unstable != other.unstable:
                stable, unstable = (other, first) if first.unstable else (first, other)
                if near := self._met_near_instability(stable, unstable):
                    return self._answer(*self._bisect(near, stable))
            elif other.meets != first.meets:
                good, bad = self._bisect(first, other)
                if not bad.unstable:
                    return self._answer(good, bad)
                edge, first = (good, bad), first if first.meets else other
        if edge:
            return self._answer(*edge)
        tried = sorted((trial for trial in self.trials.values() if trial), key=lambda t: t.value)
        if first.meets and self.whole:
            return self._answer(self._last_allowed(-1) or tried[0], None)
        nearest = min(tried, key=self._margin)
        best = "" if nearest.metric is None else f"; the nearest it comes is {self._shown(nearest)}"
        raise ModelError(
            f"{'every' if first.meets else 'no'} value of {self.name!r} that was tried, from "
            f"{tried[0].value:.3g} to {tried[-1].value:.3g}, meets {self.target}{best}"
        )

    def _margin(self, trial: Trial) -> float:
        return math.inf if trial.metric is None else abs(trial.metric - self.limit)

    def _safer_away_from(self, edge: Trial) -> bool:
        """Whether the target is met with more to spare further from instability."""
        met = (trial for trial in self.trials.values() if trial and trial.meets)
        return any(t is not edge and self._margin(t) >= self._margin(edge) for t in met)

    def _met_near_instability(self, stable: Trial, unstable: Trial) -> Trial | None:
        """Looks just short of instability, where alone a target such as high utilization is met."""
        while (middle := self._middle(stable.value, unstable.value)) is not None:
            trial = self.trial(middle)
            if trial is None or trial.meets:
                return trial
            if not trial.unstable and self._margin(trial) >= self._margin(stable):
                return None
            stable, unstable = (stable, trial) if trial.unstable else (trial, unstable)
        return None

    def _shown(self, trial: Trial) -> str:
        """A trial's metric as text. A share is a percentage only if the target is one."""
        metric, value = METRICS[self.metric], trial.metric or 0.0
        rounded = float(f"{value:.4g}")
        scale = Scale() if metric.share and not self.percent else metric.scale(rounded)
        return scale.show(value, 4, trim=True)

    def _middle(self, a: float, b: float) -> float | None:
        if self.whole:
            return int(a + b) // 2 if abs(a - b) > 1 else None
        tolerance = _TOLERANCES[self._method()] * max(abs(a), abs(b))
        return (a + b) / 2 if abs(a - b) > tolerance else None

    def _last_allowed(self, refused: float) -> Trial | None:
        """The allowed value nearest to one that is not."""
        allowed = min((t for t in self.trials.values() if t), key=lambda t: abs(t.value - refused))
        known = (value for value, trial in self.trials.items() if not trial)
        beyond = (v for v in known if (v - allowed.value) * (refused - allowed.value) > 0)
        refused = min([refused, *beyond], key=lambda value: abs(value - allowed.value))
        while (middle := self._middle(allowed.value, refused)) is not None:
            trial = self.trial(middle)
            allowed, refused = (trial, refused) if trial else (allowed, middle)
        return allowed

    def _bisect(self, a: Trial, b: Trial) -> tuple[Trial, Trial]:
        good, bad = (a, b) if a.meets else (b, a)
        while (middle := self._middle(good.value, bad.value)) is not None and (
            trial := self.trial(middle)
        ):
            good, bad = (trial, bad) if trial.meets else (good, trial)
        return good, bad

    def _answer(self, good: Trial, bad: Trial | None) -> Answer:
        extreme = "highest" if bad and bad.value > good.value else "lowest"
        method = "simulation" if "simulation" in (good.method, bad and bad.method) else "theory"
        dimension = self.model.parameters[self.name].quantity.written
        shown = amount(good.value, dimension, 6 if method == "theory" else 3)
        at_edge = bool(bad and bad.unstable and not self.whole)
        if at_edge and method == "theory":
            sentence = (
                f"{self.name} meets {self.target} all the way to {shown}, but not there, where the "
                f"system is unstable. Just short of that, theory gives {self._shown(good)}."
            )
        else:
            verb = "is" if good.method == "theory" or (good.interval and good.settled) else "may be"
            sentence = (
                f"{self.name} = {shown} {verb} the {extreme} that meets {self.target}: "
                f"by {method}, it gives {self._shown(good)}."
            )
        warnings = [*self.model.override_notes(), *self._warnings(good, bad)]
        if at_edge and good.method == "simulation":
            warnings.append(
                "That is the very edge of stability, where a run of this length cannot settle, "
                "so the answer is probably too hopeful. Try a longer run."
            )
        return Answer(self.name, self.target, good, extreme, method, sentence, warnings)

    def _warnings(self, good: Trial, bad: Trial | None) -> Iterator[str]:
        trials = filter(None, (good, bad))
        close = [t for t in trials if t.interval and t.interval[0] <= self.limit <= t.interval[1]]
        here = f"At {self.name} = {good.value:.4g}"
        if good.method == "simulation" and good.metric == 0:
            yield (
                f"{here} the run saw no {self.metric} at all. That does not show that the target "
                "is met, since a rare event needs a long run to be seen. Lengthen the run."
            )
        elif good.method == "simulation" and good.interval is None:
            yield f"{here} the run gives no interval for {self.metric}, so the answer is rough."
        elif good.method == "simulation" and not good.settled:
            length = good.length_needed or math.inf
            advice = f" It needs roughly {times_as_long(length)}." if length < math.inf else ""
            yield f"{here} the run is too short for its interval to be believed.{advice}"
        elif close:
            yield (
                f"At {self.name} = {close[0].value:.4g} the target is within the run's 95 % "
                "interval, so the answer could be a little off. A longer run narrows that."
            )


def example_limit(name: str) -> str:
    metric = METRICS[name]
    return "1 %" if metric.share else metric.scale(2.0).label("2")


def solve(model: Model, name: str, target: str) -> Answer:
    """Finds where a target is just met: by theory where it is exact, else by runs with one seed."""
    return _Search(model, name, target).run()


def solve_package(package: Package, name: str, target: str) -> Answer:
    with package.opened() as model:
        return solve(model, name, target)
