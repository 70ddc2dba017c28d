"""Finds what holds for a cellular network, and for each of its cells."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from qviz.model.movement.grid import WALL
from qviz.model.schema.cellular import CellularSpec
from qviz.model.schema.mobility import GaussMarkovSpec, WaypointSpec
from qviz.theory.formulas import cellular as formulas
from qviz.theory.formulas import markov
from qviz.theory.formulas.quadrature import points
from qviz.theory.matching.flows import Flow, merged
from qviz.theory.matching.walk import Walk
from qviz.theory.prediction import Floats, NodeTheory, Prediction, exactly, unknown

NO_CALLS = "No calls are made here."
_FIXED_POINT = "guard-channel fixed point"
_WHY_APPROXIMATE = (
    "This takes handoffs to be Poisson, and a mobile's stay in a cell to be exponential."
)
_STEERING = "Steering gathers mobiles away from the edge."
_NO_HANDOFFS = dict.fromkeys(["dropping", "handoffs_per_call", "crossing_rate", "speed"], 0.0)


def cellular(walk: Walk, name: str, spec: CellularSpec, inflow: Flow) -> None:
    """Records the theory of a whole network and of each cell."""
    inflows = walk.by_part(name)
    everything = merged(list(inflows.values()))
    reason, doubt = _obstacle(spec, everything), everything.rough
    if spec.mobility is None and not reason:
        theories = _standing(name, spec, inflows)
    else:
        rates = [flow.rate for flow in inflows.values()]
        even = math.isclose(min(rates), max(rates))
        theories = _moving(name, spec, inflows, reason or _why_cells_differ(spec, even))
        doubt = _why_uneven(spec, even, walk.model.changed) or doubt
    walk.theories |= {place: theory.doubted(doubt) for place, theory in theories.items()}
    walk.send(name, Flow(unknown=f"No formula gives the flow of calls that end in {name!r}."))


def _why_uneven(spec: CellularSpec, even_loads: bool, changed: bool) -> str:
    """Why moving mobiles may not be the even, stationary crowd that the formulas assume."""
    moving = spec.mobility
    if not even_loads:
        return "Calls enter the cells unevenly, so their mobiles are not spread evenly."
    if spec.users and isinstance(moving, GaussMarkovSpec) and moving.alpha == 1:
        frozen = changed or moving.speed_sd or moving.direction_sd
        return "With α = 1 each user keeps its first speed and heading for ever." if frozen else ""
    return ""


def _obstacle(spec: CellularSpec, inflow: Flow) -> str:
    """Why no formula gives what happens to calls, whether or not the mobiles move."""
    if not (inflow.rates or inflow.unknown or spec.idle):
        return NO_CALLS
    if spec.paths is not None:
        return "Recorded movement has no formula; that is what a trace is for."
    if inflow.unknown or inflow.irregular:
        return inflow.unknown or f"{inflow.irregular} The formulas for cells need them to be."
    if inflow.rates and spec.users:
        return "No formula covers calls from a source and from persistent users together."
    if not (inflow.rates or (spec.idle and spec.users)):
        return NO_CALLS
    return "" if spec.holding and spec.holding.mean else "The calls take no time."


def _why_cells_differ(spec: CellularSpec, even_loads: bool) -> str:
    if not isinstance(spec.mobility, GaussMarkovSpec):
        return "Random waypoint crowds mobiles into the middle, so the cells are not alike."
    return "" if even_loads else "The cells have unlike loads."


def _standing(name: str, spec: CellularSpec, inflows: Mapping[str, Flow]) -> dict[str, NodeTheory]:
    """The theory where nobody moves. The cells are independent, and guard channels are unused."""
    assert spec.holding is not None
    usable, holding, idle = spec.channels - spec.guard, spec.holding.mean, spec.idle
    formula = "Engset" if spec.users else "M/G/m/m (Erlang B)"
    loose = spec.users and idle and "M" not in (idle.letter, spec.holding.letter)
    doubt = "Users with no exponential times may keep in step with each other." if loose else ""

    def theory(
        attempts: float, blocked: float, busy: float, cells: int, states: Floats | None
    ) -> NodeTheory:
        if not attempts:
            return NodeTheory(unknown(NO_CALLS))
        used = busy / (spec.channels * cells) if spec.channels < math.inf else math.nan
        values = {"blocking": blocked / attempts, "in_system": busy, "utilization": used}
        predictions = exactly(formula, values) | exactly("nobody moves", _NO_HANDOFFS)
        otherwise = unknown("Nobody moves, so there are no handoffs.")
        return NodeTheory(otherwise, predictions, states).doubted(doubt)

    theories, sums = {}, np.zeros(3)
    for index, (part, flow) in enumerate(inflows.items()):
        users = len(range(index, spec.users, len(inflows)))
        attempts, blocking, states = flow.rate, 0.0, None
        if users and idle:
            states, blocking = formulas.engset(users, int(min(usable, users)), holding / idle.mean)
            attempts = float(states @ (users - np.arange(len(states)))) / idle.mean
        elif attempts:
            steady = markov.loss_system(attempts * holding, usable)
            states, blocking = steady.states, steady.blocking
        figures = (attempts, attempts * blocking, attempts * (1 - blocking) * holding)
        theories[part] = theory(*figures, 1, states)
        sums += figures
    attempts, blocked, busy = sums.tolist()
    return {name: theory(attempts, blocked, busy, len(inflows), None)} | theories


def _moving(
    name: str, spec: CellularSpec, inflows: Mapping[str, Flow], reason: str
) -> dict[str, NodeTheory]:
    """The theory where mobiles move. With a `reason`, only their motion is predicted."""
    grid, count = spec.grid, len(inflows)
    open_sides = [
        sum(beyond not in (WALL, cell) for beyond in row) / grid.sides
        for cell, row in enumerate(grid.neighbours)
    ]
    rate, mean_open_sides = _crossings(spec), float(np.mean(open_sides))
    offered = next(iter(inflows.values())).rate
    cell, calls = (None, {}) if reason else _calls(spec, offered, rate * mean_open_sides)
    undisturbed = (
        all(flow.empty for flow in inflows.values())
        or spec.channels == math.inf
        or bool(cell and cell.handoff_failure < 1e-9)
    )

    def theory(share: float, cells: int) -> NodeTheory:
        predictions = _motion(spec, rate * share, whole=cells == count, undisturbed=undisturbed)
        if cell is not None and (cells == count or grid.wraps):  # at an edge, cells are not alike
            exact = exactly(_FIXED_POINT, calls | {"in_system": cell.busy * cells})
            predictions |= {metric: p.doubted(_WHY_APPROXIMATE) for metric, p in exact.items()}
        elif reason == NO_CALLS:
            lacking = unknown("The formula needs mobiles spread evenly, with all headings alike.")
            defaults = {"crossing_rate": lacking, "speed": unknown("No formula gives this.")}
            predictions = defaults | predictions
        states = cell.states if cell and cells == 1 and grid.wraps else None
        otherwise = unknown(reason or "The fixed point does not give this.")
        return NodeTheory(otherwise, predictions, states)

    own = {part: theory(share, 1) for part, share in zip(inflows, open_sides, strict=True)}
    return {name: theory(mean_open_sides, count)} | own


def _crossings(spec: CellularSpec) -> float:
    moving = spec.mobility
    if not isinstance(moving, GaussMarkovSpec):
        return math.nan
    speed = formulas.mean_absolute(moving.speed, moving.speed_sd)
    return formulas.crossing_rate(speed, spec.grid.apothem)


def _calls(
    spec: CellularSpec, rate: float, crossings: float
) -> tuple[formulas.GuardedCell, dict[str, float]]:
    assert spec.holding is not None
    holding, per_call = spec.holding.mean, 0.0
    if spec.users and spec.idle:
        per_call = 1 / spec.idle.mean
        rate = spec.users / spec.grid.count * per_call
    ample = math.ceil(rate * holding + 12 * math.sqrt(rate * holding) + 30) + spec.guard
    cell = formulas.guard_channels(
        rate, per_call, holding, crossings, int(min(spec.channels, ample)), spec.guard
    )
    failure = cell.handoff_failure if spec.channels <= ample else 0.0
    ends = 1 / holding + crossings * failure
    return cell, {
        "blocking": cell.blocking if spec.channels <= ample else 0.0,
        "handoff_failure": failure,
        "dropping": crossings * failure / ends,
        "handoffs_per_call": crossings * (1 - failure) / ends,
        "utilization": cell.busy / spec.channels if spec.channels < math.inf else math.nan,
    }


def _motion(
    spec: CellularSpec, rate: float, *, whole: bool, undisturbed: bool
) -> dict[str, Prediction]:
    moving = spec.mobility
    if isinstance(moving, WaypointSpec):
        return _waypoint_speed(spec, moving) if whole else {}
    if not isinstance(moving, GaussMarkovSpec):
        return {}
    doubt = _STEERING if moving.border == "steer" and not whole else ""
    if not undisturbed:
        doubt = "Calls are dropped as they cross, which takes away the faster mobiles."
    return {
        "speed": Prediction("exact", moving.speed, "Gauss-Markov stationary mean").doubted(doubt),
        "crossing_rate": Prediction("exact", rate, "speed × perimeter / (π × area)").doubted(
            doubt or _not_isotropic(spec, moving, whole=whole)
        ),
    }


def _not_isotropic(spec: CellularSpec, moving: GaussMarkovSpec, *, whole: bool) -> str:
    if moving.direction is not None:
        return "The mobiles share a mean direction, and the formula needs all headings alike."
    if moving.border == "steer":
        return _STEERING
    if not spec.users:
        return ""
    if not spec.grid.wraps or min(spec.grid.rows, spec.grid.columns) == 1:
        return "Users keep their own mean headings, and the edges do not treat all headings alike."
    # Evenly spread headings cancel every harmonic of a cell's width up to this one.
    harmonic = math.lcm(spec.users, spec.grid.sides)
    bias = 2 / (harmonic**2 - 1) * math.exp(-((harmonic * moving.direction_sd) ** 2) / 2)
    if bias > 1e-4 or not (whole or moving.direction_sd):
        return "These few users keep their own headings, which do not cover all directions alike."
    return ""


def _waypoint_speed(spec: CellularSpec, moving: WaypointSpec) -> dict[str, Prediction]:
    """The mean speed over time. Slow legs last longer, so it is the legs' harmonic mean."""
    spread = points(moving.speed)
    if moving.pause or not spec.users or spread is None:
        return {}
    speeds, weights = spread
    if speeds.min() < 1e-3 * moving.speed.mean:
        return {}
    mean = 1 / float(weights @ (1 / speeds))
    return exactly("harmonic mean of the legs' speeds", {"speed": mean})
