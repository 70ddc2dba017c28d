"""The ways in which mobiles move."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from qviz.model.distributions.definitions import Distribution
from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Amount, Context, Given, OneOf, Random, ReadBy, Reader, Text, under
from qviz.model.movement.paths import Paths
from qviz.model.movement.reading import read_movement
from qviz.model.schema.base import RandomTime
from qviz.model.tables import Table, as_table, read_table
from qviz.model.traces.trace_file import find_file
from qviz.model.values.units import ANGLE, SPEED, TIME


def _read_heading(value: object, context: Context) -> float:
    angle = context.evaluate(value).expect(ANGLE)
    if not abs(angle) < 1e6:
        raise ModelError(f"{angle:g} is not a heading")
    return angle


def _read_memory(value: object, context: Context) -> float:
    alpha = context.evaluate(value).value
    if not 0 <= alpha <= 1:
        raise ModelError(f"must be from 0 (no memory) to 1 (straight lines), not {alpha:g}")
    return alpha


class MobilitySpec(Table):
    """The keys that every way of moving has."""

    interval: Annotated[float, Amount(TIME, positive=True)] = Field(
        1.0, description="The time between updates"
    )

    @property
    def typical_speed(self) -> float:
        raise NotImplementedError


class GaussMarkovSpec(MobilitySpec):
    """Movement whose speed and heading each remember their last values."""

    alpha: Annotated[float, ReadBy(_read_memory)] = Field(
        0.75, description="How much each update remembers"
    )
    speed: Annotated[float, Amount(SPEED)] = Field(description="The mean speed")
    speed_sd: Annotated[float, Amount(SPEED)] = Field(0.0, description="Its standard deviation")
    direction: Annotated[float | None, ReadBy(_read_heading)] = Field(
        None, description="The mean heading, anticlockwise from east; each mobile's own if absent"
    )
    direction_sd: Annotated[float, Amount(ANGLE)] = Field(0.0, description="Its standard deviation")
    border: Annotated[str | None, OneOf(("wrap", "reflect", "steer"))] = Field(
        None, description="What happens at the edge of the field"
    )

    @property
    def typical_speed(self) -> float:
        return max(self.speed, self.speed_sd)


class WaypointSpec(MobilitySpec):
    """Movement in straight legs, from one random point to the next."""

    speed: Annotated[Distribution, Random(SPEED)] = Field(description="The speed of each leg")
    pause: RandomTime = Field(None, description="The stop at each waypoint")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.speed.mean:
            raise ModelError(
                "must be above 0; where nobody moves, leave out 'mobility'", ("speed",)
            )
        return self

    @property
    def typical_speed(self) -> float:
        return self.speed.mean


class RecordedSpec(MobilitySpec):
    """Movement that is read from a file."""

    file: Annotated[Paths, Given()] = Field(description="The movement file")
    geo: bool | None = Field(None, description="Whether x and y are longitude and latitude")

    @property
    def typical_speed(self) -> float:
        return self.file.typical_speed


MOBILITY_MODELS: dict[str, type[MobilitySpec]] = {
    "gauss-markov": GaussMarkovSpec,
    "random-waypoint": WaypointSpec,
    "trace": RecordedSpec,
}


class MobilityReader(Reader):
    """Reads a `mobility` table as the spec that its `model` key names."""

    def read(self, value: object, context: Context) -> MobilitySpec:
        table = dict(as_table(value))
        named = table.pop("model", "gauss-markov")
        kind = under("model", OneOf(tuple(MOBILITY_MODELS)).read, named, context)
        if kind == "trace" and "file" in table:
            geo = table.get("geo")
            if not isinstance(geo, bool | None):
                raise ModelError(f"expected true or false, not {quoted(geo)}", ("geo",))
            name = under("file", Text().read, table["file"], context)
            table["file"] = read_movement(under("file", find_file, name, context), geo)
        return read_table(MOBILITY_MODELS[kind], table, context)
