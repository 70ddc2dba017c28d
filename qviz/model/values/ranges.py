"""The values that a sweep gives to a parameter."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import islice

from qviz.model.errors import ModelError, quoted
from qviz.model.fields import under
from qviz.model.values.expressions import as_tree, evaluate
from qviz.model.values.parameters import Parameter, declared_name, scope_of

MAX_POINTS = 10_000
Vary = Mapping[str, tuple[float, ...]]


def read_vary(vary: Mapping[str, object], parameters: Mapping[str, Parameter]) -> Vary:
    """Each parameter's values, in base units, from "first:last:step", "a,b,c" or a list."""
    if not isinstance(vary, Mapping) or not 1 <= len(vary) <= 2:
        raise ModelError("a sweep varies one or two parameters, such as rho=0.5:1.5:0.1")
    values = {}
    for given, text in vary.items():
        name = declared_name(str(given), parameters)
        values[name] = under(name, _values, text, parameters[name], parameters)
    if len(values) < len(vary):
        raise ModelError("the same parameter is varied twice")
    if (count := math.prod(map(len, values.values()))) > MAX_POINTS:
        raise ModelError(f"a sweep may have at most {MAX_POINTS:,} points, not {count:,}")
    return values


def _values(
    given: object, parameter: Parameter, parameters: Mapping[str, Parameter]
) -> tuple[float, ...]:
    def number(value: object) -> float:
        quantity = evaluate(as_tree(value), scope_of(parameters))
        return parameter.quantity.alike(quantity, quantity.value).value

    if isinstance(given, str) and ":" in given:
        if given.count(":") != 2:
            raise ModelError(f"a range is first:last:step, not {quoted(given)}")
        return _range(*map(number, given.split(":")))
    if isinstance(given, str):
        given = given.split(",")
    items = given if isinstance(given, Iterable) else [given]
    values = tuple(dict.fromkeys(map(number, islice(items, MAX_POINTS + 1))))
    if not values:
        raise ModelError("there are no values")
    return values


def _range(first: float, last: float, step: float) -> tuple[float, ...]:
    steps = (last - first) / step if step and math.isfinite(step) else math.nan
    if not 0 <= steps < math.inf:
        raise ModelError(f"a step of {step:g} never gets from {first:g} to {last:g}")
    if steps >= MAX_POINTS:
        raise ModelError(f"a sweep may have at most {MAX_POINTS:,} points, not {steps + 1:,.0f}")
    digits = 11 - math.floor(math.log10(abs(step)))
    return tuple(round(first + n * step, digits) + 0.0 for n in range(int(steps + 1e-9) + 1))
