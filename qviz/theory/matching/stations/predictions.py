"""Turns the formula that holds for a station into a prediction for each of its metrics."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from qviz.theory.formulas.quadrature import generating_function
from qviz.theory.matching.stations.case import FULL, Case, Solution, size_of
from qviz.theory.matching.stations.ordering import by_priority, in_slots, slowed
from qviz.theory.matching.stations.rules import first_solution
from qviz.theory.matching.stations.stability import (
    BORDERLINE,
    beyond_capacity,
    is_starved,
    offered_load,
    overloaded_theory,
)
from qviz.theory.matching.stations.waits import wait_values, with_exponential_tail
from qviz.theory.prediction import NodeTheory, Prediction, exactly, unknown

_NOT_GIVEN = unknown("The formula that holds here does not give this.")
_CONSERVATION = "G/G/m (Little's law)"


@dataclass(frozen=True)
class Solved:
    """A station's theory, and the mean wait of each source's jobs."""

    theory: NodeTheory
    waits: Mapping[str, float]  # by source, where known


def solve(case: Case) -> Solved:
    if beyond_capacity(case):
        return Solved(_with_shielded_classes(case, overloaded_theory(case)), {})
    return from_solution(case, first_solution(case))


def from_solution(case: Case, solution: Solution | None) -> Solved:
    if solution is not None and case.order == "ps" and not solution.waits:
        solution = replace(solution, waits=slowed(case, solution.steady))
    whole = _predict(case, solution, list(case.inflow.rates), whole=True)
    classes = {name: _predict(case, solution, own) for name, own in case.classes.items()}
    if len(classes) == 1:
        classes = dict.fromkeys(classes, whole)
    theory = replace(whole, load=case.load, classes=classes, arrivals=case.inflow.rates)
    return Solved(theory, solution.waits if solution else {})


def _predict(
    case: Case, solution: Solution | None, origins: list[str], whole: bool = False
) -> NodeTheory:
    """The predictions for the jobs from `origins`."""
    rate = math.fsum(case.inflow.rates[origin] for origin in origins)
    shares = {origin: case.inflow.rates[origin] / rate for origin in origins}
    service = math.fsum(share * case.work.parts[origin].mean for origin, share in shares.items())
    theory = NodeTheory(unknown(_why_no_formula(case)))
    if solution is not None:
        values = _by_littles_law(case, solution, shares, rate, service, whole=whole)
        values |= wait_values(case, solution)
        states = solution.steady.states if whole else None
        theory = NodeTheory(_NOT_GIVEN, exactly(solution.formula, values), states)
        theory = theory.doubted(solution.doubt or case.dependence)
    predictions = dict(theory.predictions)
    conserved = _conserved(case, rate, service, whole=whole) if case.lossless else {}
    link = link_predictions(case, theory) if whole else {}
    for metric, prediction in (conserved | link).items():
        if theory[metric].kind != "exact":  # these hold even where the formula is in doubt
            predictions[metric] = prediction
    if case.spec.servers == math.inf:
        predictions["utilization"] = unknown("With no limit on servers, this has no meaning.")
    biased = case.inflow.biased if case.uses_size or case.spec.bit_error_rate else ""
    return replace(theory, predictions=predictions).doubted(case.inflow.rough or biased)


def _by_littles_law(
    case: Case,
    solution: Solution,
    shares: Mapping[str, float],
    rate: float,
    service: float,
    *,
    whole: bool,
) -> dict[str, float]:
    steady, waits = solution.steady, solution.waits
    throughput, reneges = rate * steady.served, case.spec.patience is not None
    wait = sum(share * waits[origin] for origin, share in shares.items()) if waits else math.nan
    if whole:
        in_queue = steady.in_queue
        wait = wait if waits or reneges else in_queue / throughput
    elif reneges and waits:
        in_queue = steady.in_queue * rate / case.inflow.rate
    else:
        in_queue = throughput * wait
    fair = whole or not reneges or bool(waits)  # else some classes give up more than others
    busy = throughput * service if fair else math.nan
    return {
        "in_system": in_queue + busy,
        "in_queue": in_queue,
        "sojourn": wait + service,
        "wait": wait,
        "service": service,
        "utilization": min(busy / case.servers, 1.0) if fair else math.nan,
        "throughput": throughput if fair else math.nan,
        "blocking": steady.blocking,
        "abandonment": steady.abandonment if fair else math.nan,
        "idle": steady.idle if whole else math.nan,
        "wait_probability": 0.0 if case.order == "lifo-preemptive" else steady.wait_probability,
    }


def _conserved(case: Case, rate: float, service: float, *, whole: bool) -> dict[str, Prediction]:
    """What holds for any stable G/G/m: all that comes in goes out, and Little's law."""
    values = {"throughput": rate, "utilization": rate * service / case.servers, "service": service}
    values |= {"blocking": 0.0, "abandonment": 0.0}
    if case.servers == 1 and whole and case.order != "tdm":
        values["idle"] = 1 - case.load
    if case.servers == math.inf:
        values |= {"in_system": rate * service, "sojourn": service}
        values |= dict.fromkeys(["in_queue", "wait", "wait_probability"], 0.0)
        values |= with_exponential_tail(0.0, 0.0, case.spec.target)
    return exactly(_CONSERVATION, values)


def survival(case: Case, origin: str) -> float:
    """The chance that a job from this source gets through without an error."""
    spared, rate = 1 - (case.spec.error_rate or 0.0), case.spec.bit_error_rate
    size = size_of(case.model, origin)
    if not rate or size is None:
        return spared
    return spared * generating_function(size, 1 - rate)


def link_predictions(case: Case, theory: NodeTheory) -> dict[str, Prediction]:
    """The predictions for what surrounds the queue: delays, errors and a monitor."""
    spec, predictions = case.spec, {}
    for metric, delay in (("processing", spec.processing), ("propagation", spec.propagation)):
        if delay is not None:
            predictions[metric] = Prediction("exact", delay.mean, "its mean")
    if spec.has_errors:
        parts = case.work.parts.items()
        loss = math.fsum(part.share * (1 - survival(case, origin)) for origin, part in parts)
        fair = theory["blocking"].kind == "exact" and not (spec.patience or case.inflow.sized_at)
        known = case.lossless or fair
        doubt = "" if known or not spec.bit_error_rate else "Which sizes get in is not known."
        predictions["loss"] = Prediction("exact", loss, "independent errors").doubted(doubt)
    if spec.monitor is not None:
        mean = theory["in_system"]
        predictions["sampled_in_system"] = (
            replace(mean, formula="Poisson samples see time averages" if mean.formula else "")
            if spec.monitor.letter == "M"
            else unknown("Samples that are not Poisson need not see the time average.")
        )
    return predictions


def _with_shielded_classes(case: Case, theory: NodeTheory) -> NodeTheory:
    """Adds to an unstable station's theory the formulas of classes that stay stable."""
    shielding = theory.unstable and len(case.classes) > 1
    if not shielding or (solution := by_priority(case) or in_slots(case)) is None:
        return theory
    alone = replace(solution, steady=replace(solution.steady, wait_probability=math.nan))
    classes = dict(theory.classes)
    for name, origins in case.classes.items():
        if all(math.isfinite(solution.waits[origin]) for origin in origins):
            classes[name] = _predict(case, alone, origins)
        elif is_starved(case, origins):
            classes[name] = NodeTheory(theory.otherwise, load=case.load)
    return replace(theory, classes=classes)


def _why_no_formula(case: Case) -> str:
    spec = case.spec
    if case.lossless and offered_load(case) >= FULL:
        return BORDERLINE
    if case.capacity is None:
        return "A buffer in bits admits small jobs where it refuses large ones; no formula fits."
    if spec.red and spec.red.weight < 1:
        return "RED acts on a moving average, which remembers the past; no formula covers that."
    if spec.patience and spec.patience.letter != "M":
        return "Patience is not exponential, so this is not a birth-death process."
    system = case.notation() + (" with impatient jobs" if spec.impatient else "")
    return f"{case.inflow.irregular} There is no general formula for {system}.".strip()
