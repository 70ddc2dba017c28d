"""Field types for the schema: each knows its unit and range, and reads a model's value.

They evaluate expressions in the scope that the validation context carries.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import GetCoreSchemaHandler
from pydantic_core import core_schema

from qviz.model.distributions.definitions import Distribution
from qviz.model.distributions.families import LARGEST
from qviz.model.distributions.reading import read_distribution, read_gaps
from qviz.model.errors import ModelError, NotWhole, quoted, suggest
from qviz.model.values.expressions import Scope, as_tree, evaluate
from qviz.model.values.time_of_day import DAY, WEEK, TimeOfDay, time_of_day
from qviz.model.values.units import NUMBER, TIME, Dimension, Quantity

T = TypeVar("T")


@dataclass(frozen=True)
class Context:
    """What a value may refer to: parameters, and files beside the model."""

    scope: Scope
    folder: Path | None = None
    files: tuple[tuple[str, Path], ...] = ()  # copies that stand in for the files so named
    classes: tuple[tuple[str, type], ...] = ()  # likewise, classes that were given as objects
    clock: TimeOfDay | None = None  # at time 0

    def evaluate(self, value: object) -> Quantity:
        return evaluate(as_tree(value), self.scope)


@dataclass(frozen=True)
class Reader(ABC):
    """Turns a value from a file into a field's value. It is used in `Annotated`."""

    @abstractmethod
    def read(self, value: object, context: Context) -> Any: ...

    def __get_pydantic_core_schema__(
        self, source: object, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self.read(value, info.context)
        )


def under(key: str | int, read: Callable[..., T], *arguments: object) -> T:
    """Calls `read`, and puts `key` in front of the key of any `ModelError` that it raises."""
    try:
        return read(*arguments)
    except ModelError as error:
        if error.file is None:  # otherwise it is in another file, where these keys mean nothing
            error.key = (key, *error.key)
        raise


@dataclass(frozen=True)
class Amount(Reader):
    """A finite number that is not negative."""

    dimension: Dimension = NUMBER
    positive: bool = False

    def read(self, value: object, context: Context) -> float:
        number = context.evaluate(value).expect(self.dimension)
        if number < 0 or (self.positive and number < 1 / LARGEST):
            rule = "above 0" if self.positive else "0 or more"
            raise ModelError(f"must be {rule}, not {number:g}")
        if number > LARGEST:
            raise ModelError(f"must be finite and below {LARGEST:g}, not {number:g}")
        return number + 0.0  # never −0


@dataclass(frozen=True)
class Instant(Amount):
    """A time from the start, or a time of day: the first at which the run's clock reads that."""

    dimension: Dimension = TIME
    ends: bool = False  # it ends something, so the time of day at the start means a day later

    def read(self, value: object, context: Context) -> float:
        if (reading := time_of_day(value)) is None:
            return super().read(value, context)
        lap = DAY if reading.weekday is None else WEEK
        return reading.after(context.clock or TimeOfDay()) or lap * self.ends


class Probability(Reader):
    """A number from 0 to 1."""

    def read(self, value: object, context: Context) -> float:
        number = context.evaluate(value).expect(NUMBER)
        if not 0 <= number <= 1:
            raise ModelError(f"a probability must be from 0 to 1, not {number:g}")
        return number


@dataclass(frozen=True)
class Count(Reader):
    """A whole number; with `unbounded`, also "inf", which reads as `math.inf`."""

    low: int = 0
    high: int = 10**18
    unbounded: bool = False

    def read(self, value: object, context: Context) -> float:
        number = context.evaluate(value).expect(NUMBER)
        if self.unbounded and number == math.inf:
            return number
        if not math.isfinite(number) or abs(number - round(number)) > 1e-9:
            raise NotWhole(f"must be a whole number, not {number:g}")
        whole = value if isinstance(value, int) else round(number)  # floats lose large seeds
        if whole < self.low:
            raise ModelError(f"must be at least {self.low:,}, not {whole:,}")
        if whole > self.high:
            instead = '; for no limit write "inf"' if self.unbounded else ""
            raise ModelError(f"must be at most {self.high:,}, not {number:g}{instead}")
        return whole


@dataclass(frozen=True)
class Random(Reader):
    """A distribution, or a bare value as a constant."""

    dimension: Dimension = TIME

    def read(self, value: object, context: Context) -> Distribution:
        return read_distribution(value, self.dimension, context.scope)


class Gaps(Random):
    """The distribution of the time between arrivals. Here a rate may be 0."""

    def read(self, value: object, context: Context) -> Distribution:
        return read_gaps(value, context.scope)


class Text(Reader):
    """A string."""

    def read(self, value: object, context: Context) -> str:
        if not isinstance(value, str):
            raise ModelError(f"expected text in quotes, not {quoted(value)}")
        return value


class PoolName(Text):
    """The name of a pool."""


class Target(Text):
    """The name of a node that jobs are sent to."""


@dataclass(frozen=True)
class OneOf(Reader):
    """One of some words, in any case."""

    choices: tuple[str, ...]

    def read(self, value: object, context: Context) -> str:
        word = Text().read(value, context).strip().lower()
        if word not in self.choices:
            raise ModelError(f"{quoted(value)} is not known. {suggest(word, self.choices)}")
        return word


class Position(Reader):
    """A point, [x, y]."""

    def read(self, value: object, context: Context) -> tuple[float, float]:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ModelError(f"expected [x, y], not {quoted(value)}")
        x, y = (context.evaluate(part).expect(NUMBER) for part in value)
        if max(abs(x), abs(y)) > 1e6:
            raise ModelError("x and y must each be within a million of 0")
        return x, y


Routing = tuple[tuple[str, float], ...]
"""(node, probability) pairs. What they leave of 1 leaves the system."""

ROUNDING = 1e-9


class Routes(Reader):
    """One node's name, or a table of names with their shares."""

    def read(self, value: object, context: Context) -> Routing:
        if isinstance(value, str):
            return ((value, 1.0),)
        if not isinstance(value, Mapping):
            raise ModelError(
                f'expected a node, "name", or shares, {{ a = 0.3, b = 0.7 }}, not {quoted(value)}'
            )
        read = Probability().read
        shares = [(name, under(name, read, share, context)) for name, share in value.items()]
        total = math.fsum(share for _, share in shares)
        if total > 1 + ROUNDING:
            raise ModelError(f"the probabilities add up to {total:.10g}; at most 1 is possible")
        scale = total if total > 1 - ROUNDING else 1.0
        return tuple((name, share / scale) for name, share in shares)


def leaving_share(routing: Routing) -> float:
    share = 1 - math.fsum(probability for _, probability in routing)
    return share if share > ROUNDING / 2 else 0.0


@dataclass(frozen=True)
class ByClass(Reader):
    """A table from class to value; with `or_one`, also a single value for every class."""

    each: Reader
    or_one: bool = False

    def read(self, value: object, context: Context) -> Any:
        if isinstance(value, Mapping) and value:
            return {key: under(key, self.each.read, item, context) for key, item in value.items()}
        if self.or_one:
            return self.each.read(value, context)
        raise ModelError(f"expected a table, {{ class = value, … }}, not {quoted(value)}")


@dataclass(frozen=True)
class ByPool(Reader):
    """A table from pool to a number of its units. A pool's name alone means one unit."""

    each: Reader

    def read(self, value: object, context: Context) -> dict[str, int]:
        if isinstance(value, str):
            return {value: 1}
        if not isinstance(value, Mapping) or not value:
            raise ModelError(f"expected a table, {{ pool = units, … }}, not {quoted(value)}")
        return {key: under(key, self.each.read, item, context) for key, item in value.items()}


@dataclass(frozen=True)
class Listed(Reader):
    """A list, or a single value as a list of one."""

    each: Reader

    def read(self, value: object, context: Context) -> tuple[Any, ...]:
        if isinstance(value, Mapping):
            raise ModelError(f"expected one value or a list, [a, b], not {quoted(value)}")
        if not isinstance(value, list | tuple):
            return (self.each.read(value, context),)
        return tuple(under(at, self.each.read, item, context) for at, item in enumerate(value))


@dataclass(frozen=True)
class ReadBy(Reader):
    """A value of a kind that only one key has, and the function that reads it."""

    function: Callable[[object, Context], Any]

    def read(self, value: object, context: Context) -> Any:
        return self.function(value, context)


class Given(Reader):
    """A value that is checked elsewhere."""

    def read(self, value: object, context: Context) -> object:
        return value
