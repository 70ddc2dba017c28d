"""Nodes that feed back to each other: the traffic equations, and Jackson's theorem."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from qviz.model.fields import ROUNDING
from qviz.model.schema import FacilitySpec, NodeSpec, StationSpec
from qviz.theory import outflows
from qviz.theory.flows import Flow, merged, worst
from qviz.theory.prediction import Floats, NodeTheory, Prediction, unknown
from qviz.theory.stations import Case, make_case, solve

Solved = dict[str, tuple[NodeTheory, Flow]]
"""For each node, its theory and all that leaves it."""


def solve_loop(nodes: Mapping[str, NodeSpec], entering: Mapping[str, Flow]) -> Solved:
    """`entering` has each node of the loop, with what comes to it from outside."""
    names = list(entering)
    specs = {name: _station(nodes[name]) for name in names}
    outside = merged(list(entering.values()))
    if outside.unknown or outside.empty:
        reason = outside.unknown or "No jobs come here."
        return dict.fromkeys(names, (NodeTheory(unknown(reason)), outside))
    for name, spec in specs.items():
        if spec.capacity < math.inf:
            return _give_up(names, f"Loss at {name!r} lies on a feedback loop; no formula holds.")
    shares = np.array([[dict(specs[a].to).get(b, 0.0) for b in names] for a in names])
    if np.abs(np.linalg.eigvals(shares)).max() > 1 - ROUNDING:
        trapped = Prediction("unstable", reason="Jobs enter this loop and can never leave it.")
        return dict.fromkeys(names, (NodeTheory(trapped), Flow(unknown=trapped.reason)))

    visits = np.linalg.inv(np.eye(len(names)) - shares.T)
    sized = next((name for name, spec in specs.items() if spec.rate is not None), "")
    rates = _spread(visits, [flow.rates for flow in entering.values()])
    common = replace(outside, gaps=None, ages={}, sized_at=outside.sized_at or sized)
    cases = {
        name: make_case(name, specs[name], replace(common, rates=own), nodes)
        for name, own in zip(names, rates, strict=True)
        if own
    }
    if overloaded := [case for case in cases.values() if case.overloaded]:
        worst_case = max(overloaded, key=lambda case: case.load)
        reason = f"{worst_case.name!r}, on the same feedback loop, is overloaded."
        solved = _give_up(names, reason)
        return solved | {worst_case.name: (solve(worst_case), Flow(unknown=reason))}
    return _solve_stable(cases, entering, visits)


def _solve_stable(cases: dict[str, Case], entering: Mapping[str, Flow], visits: Floats) -> Solved:
    irregular = next(filter(None, map(_spoils_product_form, cases.values())), "")
    dependence = next(filter(None, (case.dependence for case in cases.values())), "")
    solved: Solved = dict.fromkeys(entering, (NodeTheory(unknown("No jobs come here.")), Flow()))
    for name, case in cases.items():
        doubt = case.inflow.rough
        inflow = replace(case.inflow, irregular=irregular, rough=doubt or dependence)
        case = replace(case, inflow=inflow)
        theory = _credit_jackson(solve(case))
        solved[name] = theory, outflows.departures(case, theory)
    # A job's age on leaving a node is its age on coming, plus its stay: the same equations again.
    gains = [merged([entering[name], solved[name][1]]).ages for name in entering]
    status = worst([flow.age_status for _, flow in solved.values()])
    return {
        name: (theory, replace(flow, ages=ages, age_status=status))
        for (name, (theory, flow)), ages in zip(solved.items(), _spread(visits, gains), strict=True)
    }


def _spoils_product_form(case: Case) -> str:
    if case.inflow.irregular or case.keeps_poisson:
        return case.inflow.irregular
    return (
        f"Service at {case.name!r}, on a feedback loop, is not exponential, so Jackson's theorem "
        "does not hold."
    )


def _credit_jackson(theory: NodeTheory) -> NodeTheory:
    predictions = {
        metric: replace(p, formula=f"Jackson network, {p.formula}") if p.formula[:1] == "M" else p
        for metric, p in theory.predictions.items()
    }
    return replace(theory, predictions=predictions)


def _spread(visits: Floats, columns: list[Mapping[str, float]]) -> list[dict[str, float]]:
    """Solves x = b + Pᵀx for each source, where `columns` holds b for each node."""
    sources = list(dict.fromkeys(source for column in columns for source in column))
    given = np.array([[column.get(source, 0.0) for source in sources] for column in columns])
    return [
        {source: float(x) for source, x in zip(sources, row, strict=True) if x > 0}
        for row in visits @ given
    ]


def _give_up(names: list[str], reason: str) -> Solved:
    return dict.fromkeys(names, (NodeTheory(unknown(reason)), Flow(unknown=reason)))


def _station(spec: NodeSpec) -> StationSpec:
    assert isinstance(spec, FacilitySpec)
    return spec.as_station()
