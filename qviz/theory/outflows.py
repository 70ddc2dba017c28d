"""What a station does to the flow that passes through it."""

from __future__ import annotations

from dataclasses import replace

from qviz.theory.flows import Flow, worst
from qviz.theory.prediction import NodeTheory, Prediction
from qviz.theory.stations import Case


def departures(case: Case, theory: NodeTheory) -> Flow:
    name, inflow = case.name, case.inflow
    throughput, wait = theory["throughput"], theory["wait"]
    if case.overloaded:
        saturated = f"{name!r} is overloaded, so it sends on only what it can serve."
        endless = Prediction("unstable", reason=f"The queue at {name!r} grows without bound.")
        flow = replace(inflow.thinned(min(1 / case.load, 1)), rough=saturated, age_status=endless)
    elif throughput.value is None:
        return Flow(unknown=f"No formula gives how many jobs get through {name!r}.")
    else:
        flow = inflow.thinned(min(throughput.value / inflow.rate, 1))
        status = wait if wait.value is not None else _blamed(wait, name)
        if not case.lossless and any(inflow.ages.values()):
            status = status.doubted(f"Loss at {name!r} may depend on a job's earlier delays.")
        stays = {s: (wait.value or 0.0) + part.mean for s, part in case.work.parts.items()}
        flow = replace(
            flow,
            rough=throughput.reason,
            ages={s: flow.ages.get(s, 0.0) + rate * stays[s] for s, rate in flow.rates.items()},
            age_status=worst([inflow.age_status, status]),
        )
    uses_size = case.spec.rate is not None
    return replace(
        flow,
        irregular=inflow.irregular or _disturbance(case),
        gaps=inflow.gaps if case.clockwork else None,
        sized_at=inflow.sized_at or (name if uses_size else ""),
    )


def _blamed(wait: Prediction, name: str) -> Prediction:
    return replace(wait, reason=f"The wait at {name!r} has no finite formula. {wait.reason}")


def _disturbance(case: Case) -> str:
    """Why Poisson arrivals do not leave as a Poisson process, if they do not."""
    if not case.lossless:
        return f"What leaves the finite buffer at {case.name!r} is not Poisson."
    if case.overloaded:
        return f"What leaves {case.name!r} is paced by its busy servers."
    if case.dependence:
        return f"Service at {case.name!r} depends on earlier service, so its output is not Poisson."
    if not case.keeps_poisson:
        return f"Service at {case.name!r} is not exponential, so what leaves it is not Poisson."
    return ""


def overflow(case: Case, theory: NodeTheory) -> Flow:
    blocking = theory["blocking"]
    if case.lossless:
        return Flow()
    if blocking.value is None:
        return Flow(unknown=f"No formula gives how many jobs overflow from {case.name!r}.")
    flow = case.inflow.thinned(blocking.value)
    aged = any(flow.ages.values())
    return replace(
        flow,
        rough=blocking.reason,
        irregular=f"Overflow from {case.name!r} comes in bursts, so it is not Poisson.",
        gaps=None,
        age_status=flow.age_status.doubted(
            f"Loss at {case.name!r} may depend on a job's earlier delays." if aged else ""
        ),
    )
