"""The rules that give mobiles their speeds and headings."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from qviz.kernel.node import Node
from qviz.model.schema.mobility import GaussMarkovSpec, MobilitySpec, RecordedSpec, WaypointSpec
from qviz.nodes.cellular.fleet import Fleet
from qviz.nodes.routing import UNIT_UNIFORM
from qviz.stats.bins import Floats, Indices


def shortest_turn(angles: Floats) -> Floats:
    return np.asarray((angles + math.pi) % math.tau - math.pi)


class Mobility:
    """The base of the mobility models, under which nobody moves."""

    spec: Any = None

    def __init__(self, node: Node, fleet: Fleet) -> None:
        self.node, self.fleet = node, fleet
        self.generator = node.stream("mobility", UNIT_UNIFORM).generator

    def configure(self, spec: Any) -> None:
        self.spec = spec

    def speed_range(self) -> tuple[float, float]:
        return 0.0, 2.5 * self.spec.typical_speed or 1.0

    def launch(self, slots: Indices) -> None:
        """Sets off mobiles that have just been placed."""

    def update(self, slots: Indices) -> None:
        """Gives all the mobiles their next speeds and headings, at each interval."""

    def turn(self, slots: Indices) -> Indices:
        """Starts the next leg of mobiles whose last has ended. Returns those that leave."""
        return slots[:0]

    def _head_for(self, slots: Indices, targets: Floats) -> Floats:
        """Turns mobiles toward `targets`, and returns the distances."""
        fleet = self.fleet
        dx, dy = (targets - fleet.grid.centres[fleet.cell[slots]] - fleet.offset[slots]).T
        distances = np.hypot(dx, dy)
        fleet.heading[slots] = np.where(distances > 1e-9, np.arctan2(dy, dx), fleet.heading[slots])
        return np.where(distances > 1e-9, distances, 0.0)


class GaussMarkov(Mobility):
    """The Gauss–Markov mobility model.

    sₙ = αsₙ₋₁ + (1 − α)s̄ + √(1 − α²)·σ·zₙ, and likewise the heading, the short way round.
    A mobile starts in the stationary state. A negative speed takes it backwards along its heading.
    """

    spec: GaussMarkovSpec

    def configure(self, spec: GaussMarkovSpec) -> None:
        if self.spec and spec.direction is not None and spec.direction != self.spec.direction:
            self.fleet.mean_heading[:] = spec.direction
        self.spec = spec

    def speed_range(self) -> tuple[float, float]:
        reach = 3.5 * self.spec.speed_sd or max(self.spec.speed, 1.0) * 0.97
        return self.spec.speed - reach, self.spec.speed + reach

    def launch(self, slots: Indices) -> None:
        fleet, spec, random = self.fleet, self.spec, self.generator
        # Each mean heading is uniform, and together they are evenly spread: a fleet that happened
        # to favour one direction would keep that bias for the whole run.
        spread = math.tau * (random.permutation(len(slots)) + random.random()) / len(slots)
        fleet.mean_heading[slots] = spread if spec.direction is None else spec.direction
        noise = random.standard_normal((2, len(slots)))
        fleet.speed[slots] = spec.speed + spec.speed_sd * noise[0]
        fleet.heading[slots] = fleet.mean_heading[slots] + spec.direction_sd * noise[1]

    def update(self, slots: Indices) -> None:
        fleet, spec, alpha = self.fleet, self.spec, self.spec.alpha
        if spec.border == "steer":
            self._steer(slots)
        noise = self.generator.standard_normal((2, len(slots)))
        if (draws := self.node.kernel.effects.draws) is not None:
            draws += ((self.node.name, "normal noise", z) for z in noise.T.ravel().tolist())
        noise *= math.sqrt(1 - alpha**2)
        shortfall = spec.speed - fleet.speed[slots]
        fleet.speed[slots] += (1 - alpha) * shortfall + spec.speed_sd * noise[0]
        astray = shortest_turn(fleet.heading[slots] - fleet.mean_heading[slots])
        turned = fleet.heading[slots] - (1 - alpha) * astray + spec.direction_sd * noise[1]
        fleet.heading[slots] = shortest_turn(turned)

    def _steer(self, slots: Indices) -> None:
        """Near the edge, the mean heading becomes that of the middle of the field."""
        fleet, grid = self.fleet, self.fleet.grid
        outward = grid.centres[fleet.cell[slots]] + fleet.offset[slots] - np.divide(grid.size, 2)
        near = (np.abs(outward) > np.divide(grid.inner, 2) - 0.15 * min(grid.inner)).any(axis=1)
        fleet.mean_heading[slots[near]] = np.arctan2(-outward[near, 1], -outward[near, 0])


class RandomWaypoint(Mobility):
    """Each mobile goes straight to a uniform point of the field's inner rectangle, and pauses."""

    spec: WaypointSpec

    def launch(self, slots: Indices) -> None:
        fleet, grid = self.fleet, self.fleet.grid
        offsets = fleet.positions(slots, self.node.kernel.now) - np.divide(grid.size, 2)
        outside = slots[(np.abs(offsets) > np.divide(grid.inner, 2)).any(axis=1)]
        for slot, point in zip(outside, self._waypoints(len(outside)), strict=True):
            fleet.cell[slot] = grid.cell_at(*point)
            fleet.offset[slot] = point - grid.centres[fleet.cell[slot]]
        self.turn(slots)

    def _waypoints(self, count: int) -> Floats:
        grid, uniforms = self.fleet.grid, self.generator.random((count, 2))
        return np.asarray((uniforms - 0.5) * grid.inner + np.divide(grid.size, 2))

    def turn(self, slots: Indices) -> Indices:
        fleet, spec, now = self.fleet, self.spec, self.node.kernel.now
        if spec.pause is not None:
            arriving = fleet.speed[slots] > 0
            resting, slots = slots[arriving], slots[~arriving]
            fleet.speed[resting] = 0.0
            fleet.leg_end[resting] = now + spec.pause.sample(self.generator, len(resting))
        distances = self._head_for(slots, self._waypoints(len(slots)))
        fleet.speed[slots] = speeds = spec.speed.sample(self.generator, len(slots))
        fleet.leg_end[slots] = now + distances / np.maximum(speeds, 1e-30)
        return slots[:0]


class Recorded(Mobility):
    """Replays a file's paths over the middle of the field: mobile n follows the nth."""

    spec: RecordedSpec

    def point(self, samples: Indices) -> Floats:
        return np.asarray(self.spec.file.positions[samples] + np.divide(self.fleet.grid.size, 2))

    def launch(self, slots: Indices) -> None:
        fleet = self.fleet
        fleet.sample[slots] = self.spec.file.starts[fleet.number[slots] - 1] - 1
        fleet.leg_end[self.turn(slots)] = self.node.kernel.now

    def turn(self, slots: Indices) -> Indices:
        fleet, paths = self.fleet, self.spec.file
        ended = fleet.sample[slots] + 2 >= paths.starts[fleet.number[slots]]
        going = slots[~ended]
        fleet.sample[going] = samples = fleet.sample[going] + 1
        fleet.offset[going] = self.point(samples) - fleet.grid.centres[fleet.cell[going]]
        fleet.leg_end[going] = paths.times[samples + 1]
        distances = self._head_for(going, self.point(samples + 1))
        fleet.speed[going] = distances / (paths.times[samples + 1] - paths.times[samples])
        return slots[ended]


def mobility_for(spec: MobilitySpec | None) -> type[Mobility]:
    kinds = {GaussMarkovSpec: GaussMarkov, WaypointSpec: RandomWaypoint, RecordedSpec: Recorded}
    return Mobility if spec is None else kinds[type(spec)]
