"""The keys of a cellular network."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from qviz.model.errors import ModelError
from qviz.model.fields import Amount, Count, OneOf
from qviz.model.movement.grid import Grid, covering
from qviz.model.movement.paths import MAX_MOBILES, Paths
from qviz.model.schema.base import MAX_SERVERS, NodeSpec, RandomTime, SenderSpec
from qviz.model.schema.mobility import GaussMarkovSpec, MobilityReader, MobilitySpec, RecordedSpec
from qviz.model.values.units import LENGTH

MAX_CELLS = 900
_USUAL_SIDE, _USUAL_RADIUS = 4, 500.0
_MOST_CELLS_AN_UPDATE = 10_000


class CellularSpec(SenderSpec):
    """A field of cells, with calls and the mobiles that carry them."""

    type = "cellular"
    purpose = "Cells, channels and mobiles"
    starter: ClassVar = {
        "rows": 3,
        "columns": 4,
        "channels": 4,
        "holding": "exponential(mean = 30 s)",
    }
    metrics = (
        *("blocking", "dropping", "handoff_failure", "handoffs_per_call", "utilization"),
        *("in_system", "crossing_rate", "speed", "mobiles", "arrived", "blocked", "handoffs"),
        "dropped",
    )
    events = ("arrival", "departure", "call", "move", "crossing", "waypoint")
    moves: ClassVar = {
        "block": "blocked",
        "start": "started",
        "handoff": "handoff",
        "drop": "dropped",
    }
    fixed = ("rows", "columns", "radius", "users")
    why_it_cannot_hold: ClassVar = "a call that has ended has no channel"

    layout: Annotated[str, OneOf(("hex", "square"))] = Field("hex", description="The cells' shape")
    rows: Annotated[int | None, Count(1, MAX_CELLS)] = Field(None, description="Rows of cells")
    columns: Annotated[int | None, Count(1, MAX_CELLS)] = Field(None, description="Cells in a row")
    radius: Annotated[float | None, Amount(LENGTH, positive=True)] = Field(
        None, description="From a hexagon's centre to a corner, or a square's to a side"
    )
    channels: Annotated[float, Count(1, MAX_SERVERS, unbounded=True)] = Field(
        math.inf, description="How many calls a cell can carry"
    )
    guard: Annotated[int, Count(0, MAX_SERVERS)] = Field(0, description="Kept for handoffs")
    holding: RandomTime = Field(None, description="How long a call lasts")
    users: Annotated[int, Count(0, MAX_MOBILES)] = Field(0, description="Persistent mobiles")
    idle: RandomTime = Field(None, description="The time from a user's last call to the next")
    mobility: Annotated[MobilitySpec | None, MobilityReader()] = Field(
        None, description="How mobiles move; without it, nobody does"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.guard > self.channels:
            raise ModelError(
                f"there are {self.guard} guard channels, but only {self.channels} channels",
                ("guard",),
            )
        if self.paths and self.users:
            raise ModelError("the vehicles in the trace are the users", ("users",))
        if self.idle and not self.holding:
            raise ModelError("users who make calls need a 'holding' time", ("idle",))
        if self.idle and not self.idle.mean:
            raise ModelError(
                "must be above 0, or a blocked user would redial without end", ("idle",)
            )
        if self.idle and not (self.paths or "users" in self.model_fields_set):
            raise ModelError(
                "only persistent mobiles are ever idle: say how many 'users'", ("idle",)
            )
        self._check_grid(self.grid)
        return self

    def _check_grid(self, grid: Grid) -> None:
        if grid.count > MAX_CELLS:
            raise ModelError(f"there may be at most {MAX_CELLS} cells, not {grid.count:,}")
        if grid.wraps and grid.hexagonal and grid.rows % 2:
            raise ModelError(
                f"hexagons can wrap only with an even number of rows, not {grid.rows}; "
                'change that, or use border = "reflect"',
                ("rows",),
            )
        if self.paths and any(a > b for a, b in zip(self.paths.extent, grid.inner, strict=True)):
            spans = "the trace spans {:,.0f} by {:,.0f} m, and the cells {:,.0f} by {:,.0f} m"
            spans = spans.format(*self.paths.extent, *grid.inner)
            raise ModelError(f"{spans}. Leave out 'radius' to have them fitted", ("radius",))
        moving = self.mobility
        if moving and moving.typical_speed * moving.interval > _MOST_CELLS_AN_UPDATE * grid.radius:
            raise ModelError(
                "mobiles would cross thousands of cells between updates", ("mobility",)
            )

    @property
    def paths(self) -> Paths | None:
        return self.mobility.file if isinstance(self.mobility, RecordedSpec) else None

    @cached_property
    def grid(self) -> Grid:
        """The field's geometry. Gauss-Markov mobiles wrap by default, if the layout can."""
        hexagonal = self.layout == "hex"
        if self.paths is not None:
            return covering(hexagonal, self.paths.extent, self.rows, self.columns, self.radius)
        rows, columns = self.rows or _USUAL_SIDE, self.columns or _USUAL_SIDE
        wraps = False
        if isinstance(self.mobility, GaussMarkovSpec):
            border = self.mobility.border
            wraps = border == "wrap" if border else not (hexagonal and rows % 2)
        return Grid(hexagonal, rows, columns, self.radius or _USUAL_RADIUS, wraps)

    def parts(self, name: str) -> list[str]:
        return [f"{name}.{number}" for number in range(1, self.grid.count + 1)]

    def cautions_among(self, name: str, nodes: Mapping[str, NodeSpec]) -> list[str]:
        return list(self.paths.cautions()) if self.paths else []

    @property
    def may_lose_jobs(self) -> bool:
        return self.lets_jobs_leave or self.channels < math.inf
