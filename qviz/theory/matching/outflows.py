"""What a node does to the flow that passes through it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from qviz.model.distributions.continuous import Gamma
from qviz.model.distributions.families import constant, gamma
from qviz.model.model import Model
from qviz.model.schema import RouterSpec
from qviz.theory.matching.flows import Flow
from qviz.theory.matching.stations.case import BLIND, Case, class_of
from qviz.theory.matching.stations.predictions import Solved, survival
from qviz.theory.prediction import Prediction, unknown

LOOKS_AT_QUEUES = "{!r} looks at the queues before it chooses; no formula covers that."


def departures(case: Case, solved: Solved) -> Flow:
    """All that leaves a station intact, at the far end of its link."""
    name, inflow, theory = case.name, case.inflow, solved.theory
    throughput = theory["throughput"]
    one_kind = len(inflow.rates) == 1 or case.order == "fifo"
    if throughput.kind == "unstable" and case.overloaded and one_kind and case.order in BLIND:
        saturated = f"{name!r} is overloaded, so it sends on only what it can serve."
        endless = Prediction("unstable", reason=f"The queue at {name!r} grows without bound.")
        status = endless if theory["wait"].kind == "unstable" else theory["wait"]
        flow = replace(inflow.thinned(min(1 / case.load, 1)), rough=saturated)
        flow = flow.with_age_statuses(dict.fromkeys(flow.rates, status))
    elif throughput.value is None or not (one_kind or solved.waits or not case.spec.patience):
        return Flow(unknown=f"No formula gives how many jobs get through {name!r}.")
    else:
        flow = replace(inflow, rough=throughput.reason)
        if not case.lossless:
            flow = flow.thinned(min(throughput.value / inflow.rate, 1))
            flow = flow.picked_by_timing(f"Loss at {name!r}")
        flow = stayed(flow, case, solved)
    if not case.deterministic or inflow.batch:
        flow = replace(flow.disturbed(_disturbance(case)), scv=_departure_scv(case))
    return past_the_link(case, flow)


def past_the_link(case: Case, flow: Flow) -> Flow:
    """What has been served, once errors, propagation and any change of class have acted on it."""
    if case.spec.becomes:
        return Flow(unknown=f"Jobs change class at {case.name!r}; no formula follows them beyond.")
    flow = replace(flow, sized_at=case.inflow.sized_at or (case.name if case.uses_size else ""))
    return _after_errors(case, flow).delayed(case.spec.propagation)


def stayed(flow: Flow, case: Case, solved: Solved) -> Flow:
    """The flow, older by its jobs' stay at the node."""
    wait, waits = solved.theory["wait"], solved.waits
    if not waits and wait.value is not None and (len(flow.rates) == 1 or wait.value == 0):
        waits = case.alike(wait.value)

    def status(origin: str) -> Prediction:
        own = wait
        if wait.value is None and math.isfinite(waits.get(origin, math.inf)):
            own = solved.theory.of_class(class_of(case.model, origin))["wait"]
            own = own if own.value is not None else unknown("")
        if origin in waits and own.value is not None:
            return own
        reason = f"The wait at {case.name!r} has no finite formula. {own.reason}".strip()
        infinite = own.kind == "unstable" and waits.get(origin) == math.inf
        return replace(own, reason=reason) if infinite else unknown(reason)

    statuses = {origin: status(origin) for origin in case.work.parts}
    stays = {
        origin: (0.0 if statuses[origin].value is None else waits[origin]) + part.mean
        for origin, part in case.work.parts.items()
    }
    return flow.aged(stays).with_age_statuses(statuses)


def _disturbance(case: Case) -> str:
    """Why Poisson arrivals do not leave as a Poisson process, if they do not."""
    name = repr(case.name)
    if case.spec.refuses:
        return f"What leaves the finite buffer at {name} is not Poisson."
    if case.spec.impatient:
        return f"Jobs give up at {name} when it is crowded, so what leaves it is not Poisson."
    if case.overloaded:
        return f"What leaves {name} is paced by its busy servers."
    if case.dependence:
        return f"Service at {name} depends on earlier service, so its output is not Poisson."
    if case.quasi_reversible:
        return ""
    return f"Service at {name} {why_not_reversible(case)}, so what leaves it is not Poisson."


def why_not_reversible(case: Case) -> str:
    if case.work.letter == "M":
        return "favours some jobs"
    each = all(part.distribution.letter == "M" for part in case.work.parts.values())
    return "takes longer for some classes than for others" if each else "is not exponential"


def _departure_scv(case: Case) -> float:
    """Whitt's interpolation between the variability of arrivals and that of service."""
    if not case.load or case.inflow.scv == math.inf:
        return case.inflow.scv
    busy, service = min(case.load, 1.0) ** 2, case.work.second_moment / case.work.mean**2 - 1
    if case.order == "ps":
        service = 1.0
    return 1 + (1 - busy) * (case.inflow.scv - 1) + busy * (service - 1) / math.sqrt(case.servers)


def why_errors_bias_sizes(case: Case) -> str:
    if case.spec.bit_error_rate and any(size.variance for size in case.sizes):
        return f"Bit errors at {case.name!r} strike long jobs more often than short ones."
    return ""


def _after_errors(case: Case, flow: Flow) -> Flow:
    flow = flow.thinned_by({origin: survival(case, origin) for origin in flow.rates})
    if reason := why_errors_bias_sizes(case):
        flow = replace(flow.ages_doubted(reason), biased=reason, rough=flow.rough or flow.biased)
        return flow.disturbed(reason) if flow.sized_at else flow
    return flow


def overflow(case: Case, solved: Solved) -> Flow:
    blocking = solved.theory["blocking"]
    if not case.spec.refuses:
        return Flow()
    if blocking.value is None:
        return Flow(unknown=f"No formula gives how many jobs overflow from {case.name!r}.")
    flow = case.inflow.thinned(blocking.value).picked_by_timing(f"Loss at {case.name!r}")
    flow = flow.disturbed(f"Overflow from {case.name!r} comes in bursts, so it is not Poisson.")
    return replace(flow, rough=blocking.reason, scv=math.inf)


def routed(model: Model, name: str, spec: RouterSpec, inflow: Flow) -> Mapping[str, list[Flow]]:
    """The flows that a router sends to each of its targets."""
    sent: dict[str, list[Flow]] = {target: [] for _, target in spec.links()}
    by_class = spec.by_class or {}
    for target in dict.fromkeys(by_class.values()):
        own = [o for o in inflow.rates if by_class.get(class_of(model, o)) == target]
        sent[target].append(inflow.only(own))
    rest = inflow.only([o for o in inflow.rates if class_of(model, o) not in by_class])
    for target in spec.to if rest.rates else ():
        sent[target].append(_share(name, spec, rest))
    return sent


def _share(name: str, spec: RouterSpec, flow: Flow) -> Flow:
    count = len(spec.to)
    if count == 1 or spec.policy == "random" or spec.sample == 1:
        return flow.thinned(1 / count)
    if spec.policy == "shortest-queue":
        return Flow(unknown=LOOKS_AT_QUEUES.format(name))
    reason = f"{name!r} deals jobs out in turn, which evens the gaps, so they are not Poisson."
    gaps, gap, dealt = flow.gaps, count / flow.rate, None
    if not flow.irregular:
        dealt = gamma(float(count), gap)
    elif gaps and not flow.batch and not gaps.variance:
        dealt = constant(gap)
    elif isinstance(gaps, Gamma) and not flow.batch:
        dealt = gamma(gaps.shape * count, gap)
    # Sources take turns unevenly unless each job's source is independent of its place in line.
    uneven = reason if flow.irregular and len(flow.rates) > 1 and dealt is None else ""
    share = flow.thinned(1 / count)
    if flow.irregular:  # one node may always get the first of a batch, or the last
        share = share.picked_by_timing(f"The turn that a job gets at {name!r}")
    return replace(
        share, irregular=reason, gaps=dealt, scv=flow.scv / count, rough=flow.rough or uneven
    )
