"""Proofs that a station is unstable, and what can still be said of one that is."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import accumulate

from qviz.theory.matching.stations.case import FULL, Case, class_of
from qviz.theory.matching.stations.ordering import slot_loads
from qviz.theory.matching.stations.waits import PERCENTILES
from qviz.theory.prediction import NodeTheory, Prediction, unknown

EVEN_HANDED = ("fifo", "random", "ps", "rr")
"""Under these no class is shielded from an overload."""
_BY_CLASS = ("gps", "fq", "wfq", "tdm")
_TIMES: tuple[str, ...] = (
    "wait",
    "sojourn",
    "sojourn_p50",
    "sojourn_p95",
    "sojourn_p99",
    *PERCENTILES,
)
_TIMES += ("service_level",)

BORDERLINE = (
    "Work arrives just as fast as it can be done, and nothing in it is known to be random, so the "
    "queue may or may not stay bounded."
)


def offered_load(case: Case) -> float:
    """The load of the jobs that join. Under time division, that of the fullest slots."""
    if case.order == "tdm" and case.lossless:
        return max(slot_loads(case).values())
    return case.load * (1 - _constant_balking(case))


def _constant_balking(case: Case) -> float:
    balk = case.spec.balk
    return balk.chance(0) if balk and balk.is_constant else 0.0


def beyond_capacity(case: Case) -> bool:
    """Whether the queue grows without bound, if the rates and service times are as given."""
    spec = case.spec
    if spec.refuses or spec.patience or (spec.balk and not spec.balk.is_constant):
        return False
    if case.order == "tdm" and case.lossless:
        return any(
            case.exceeds(load, case.classes[name]) for name, load in slot_loads(case).items()
        )
    load = offered_load(case)
    return case.exceeds(load, case.inflow.rates) or (load >= FULL and _constant_balking(case) > 0)


def overloaded_theory(case: Case) -> NodeTheory:
    """The theory of a station that is `beyond_capacity`: unstable, if its traffic is certain."""
    load, inflow = offered_load(case), case.inflow
    pace = "faster than" if load > 1 / FULL else "just as fast as"
    where = " in one class's slots" if case.order == "tdm" and case.lossless else ""
    reason = f"Work arrives {pace} it can be done{where} (ρ = {load:.4g})"
    if inflow.ending:
        verdict = unknown(f"{reason}, but only for a time: {inflow.ending}")
        return NodeTheory(verdict, load=case.load, arrivals=inflow.rates)
    if doubt := inflow.rough or (inflow.biased if case.uses_size else ""):
        return NodeTheory(unknown(f"{reason}, but that is only an estimate. {doubt}"))
    unstable = Prediction(
        "unstable", None, case.notation(), f"{reason}, so the queue grows without bound."
    )
    selective = unknown(
        f"{reason}, so the queue grows without bound. But the discipline may leave some jobs "
        "waiting for ever and serve the rest promptly, and this counts only those that are served."
    )
    times = {} if _served_jobs_wait_ever_longer(case) else dict.fromkeys(_TIMES, selective)
    if case.order not in EVEN_HANDED:  # a percentile may fall among the favoured jobs
        times |= dict.fromkeys(_TIMES[2:], selective)
    whole = NodeTheory(unstable, times, load=case.load, arrivals=inflow.rates)
    shielded = NodeTheory(unknown(f"{reason}, though the discipline may shield this class."))
    alike = len(case.classes) == 1 or case.order in EVEN_HANDED
    return replace(whole, classes=dict.fromkeys(case.classes, whole if alike else shielded))


def is_starved(case: Case, origins: list[str]) -> bool:
    """Under priorities or time division, whether some of these jobs get too little service."""
    if case.order == "tdm":
        return slot_loads(case)[class_of(case.model, origins[0])] >= FULL
    loads = zip(case.levels, _loads_down_to_each_level(case), strict=True)
    return any(load >= FULL and set(level) & set(origins) for level, load in loads)


def _loads_down_to_each_level(case: Case) -> list[float]:
    rates, parts = case.inflow.rates, case.work.parts
    erlangs = (math.fsum(rates[o] * parts[o].mean for o in level) for level in case.levels)
    return [total / case.servers for total in accumulate(erlangs)]


def _served_jobs_wait_ever_longer(case: Case) -> bool:
    """Whether an overload makes the mean wait of served jobs infinite. Under LIFO it does not."""
    if case.order in (*EVEN_HANDED, *_BY_CLASS):
        return True
    if not case.lossless:
        return False
    if case.order in ("sjf", "srpt"):
        return case.poisson and case.servers == 1
    if case.order not in ("priority", "preemptive"):
        return False
    # Some level is served in part, and in order, unless those above it fill the servers exactly.
    filled = any(FULL <= load <= 1 / FULL for load in _loads_down_to_each_level(case))
    return case.poisson or not filled
