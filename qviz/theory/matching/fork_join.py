"""Theory at a fork and at a join.

Each branch sees the fork's own flow, so it is solved as if alone. But the branches are not
independent, so the time to wait for them all is known only for two like M/M/1 queues.
"""

from __future__ import annotations

import math
from dataclasses import replace

from qviz.model.schema.fork_join import CopyPaths, ForkSpec, JoinSpec
from qviz.theory.matching.flows import Flow
from qviz.theory.matching.keys import ANY_NODE, keys_set
from qviz.theory.matching.walk import Walk
from qviz.theory.prediction import NodeTheory, exactly, unknown

_TWO_QUEUES = "fork-join of two M/M/1 queues (Flatto and Hahn)"


def fork(walk: Walk, name: str, spec: ForkSpec, inflow: Flow) -> None:
    """Sends the whole flow down each branch, marked so that branches are known if they meet."""
    for branch, target in enumerate(spec.to):
        walk.inflows[target].append(replace(inflow, branches=inflow.branches | {(name, branch)}))


def join(walk: Walk, name: str, spec: JoinSpec, inflow: Flow) -> None:
    """Sends on the flow that came to its fork, if every copy is sure to get here."""
    if not inflow.branches:
        values = {"throughput": inflow.rate, "in_system": 0.0, "sojourn": 0.0}
        theory = NodeTheory(unknown("No copies come here."), exactly("flow balance", values))
        walk.record(name, theory.doubted(inflow.rough))
        walk.send(name, inflow)
        return
    if (fork_name := _fork_of(walk, name, inflow)) is None:
        rule = "every copy from one fork, as fast as they are made, and no other jobs"
        walk.give_up(name, f"A formula covers {name!r} only if it is sure to get {rule}.")
        return
    whole = walk.arriving(fork_name)
    predictions = exactly("flow balance", {"throughput": whole.rate})
    no_formula = unknown(f"No formula gives how long jobs take from {fork_name!r} to {name!r}.")
    stay, status = 0.0, no_formula
    if spec.need == 1:
        predictions |= exactly("no copy waits", {"in_system": 0.0, "sojourn": 0.0})
    if (times := _first_and_last(walk, fork_name, name)) is not None:
        stay = times[0] if spec.need == 1 else times[1]
        wait = stay - times[0]
        at_join = exactly(_TWO_QUEUES, {"sojourn": wait, "in_system": whole.rate * wait})
        status = at_join["sojourn"]
        if walk.model.restructured:
            at_join["in_system"] = unknown("Copies from before a change may wait here for ever.")
        predictions = at_join | predictions
    walk.record(name, NodeTheory(no_formula, predictions).doubted(inflow.rough))
    leaving = whole.aged(dict.fromkeys(whole.rates, stay)).with_age_statuses(
        dict.fromkeys(whole.rates, status)
    )
    leaving = replace(leaving, rough=inflow.rough, sized_at=inflow.sized_at)
    walk.send(name, leaving.disturbed(f"What leaves the join {name!r} is not Poisson."))


def _fork_of(walk: Walk, name: str, inflow: Flow) -> str | None:
    """The fork whose copies, all of them and nothing else, come to this join."""
    nodes = walk.model.nodes
    for fork_name in sorted({fork_name for fork_name, _ in inflow.branches}):
        spec, whole = nodes[fork_name], walk.arriving(fork_name)
        assert isinstance(spec, ForkSpec)
        if inflow.branches != whole.branches | {(fork_name, n) for n in range(len(spec.to))}:
            continue
        safe = CopyPaths(nodes).certain(fork_name, name) == len(spec.to)
        complete = inflow.rates.keys() == whole.rates.keys() and all(
            math.isclose(inflow.rates[origin], len(spec.to) * rate, rel_tol=1e-9)
            for origin, rate in whole.rates.items()
        )
        return fork_name if safe and complete else None
    return None


def _first_and_last(walk: Walk, fork_name: str, name: str) -> tuple[float, float] | None:
    """For two like M/M/1 queues, the mean times until a job's first copy and its last are done."""
    spec = walk.model.nodes[fork_name]
    assert isinstance(spec, ForkSpec)
    cases = [walk.cases[target] for target in spec.to if target in walk.cases]
    plain = all(
        keys_set(case.spec).keys() <= {*ANY_NODE, "service"}
        and case.spec.to == ((name, 1.0),)
        and case.poisson
        and case.work.letter == "M"
        and math.isclose(case.work.mean, cases[0].work.mean, rel_tol=1e-12)
        for case in cases
    )
    if not (plain and len(cases) == len(spec.to) == 2 and cases[0].load < 1):
        return None
    load = cases[0].load
    each = cases[0].work.mean / (1 - load)
    last = (12 - load) / 8 * each
    return 2 * each - last, last
