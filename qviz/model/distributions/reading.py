"""Reads a distribution from an expression: one family, or a sum or a multiple of several."""

from __future__ import annotations

import inspect
import math
from dataclasses import replace
from functools import cache
from typing import TypeGuard

from qviz.model.distributions import continuous
from qviz.model.distributions.definitions import Distribution
from qviz.model.distributions.families import FAMILIES, constant, require_finite
from qviz.model.distributions.sums import Term, summed
from qviz.model.errors import ModelError, suggest
from qviz.model.values.expressions import FUNCTIONS, Scope, as_tree, evaluate
from qviz.model.values.syntax import FunctionCall, Items, Negative, OperatorChain, Tree, WithUnit
from qviz.model.values.units import NUMBER, RATE, TIME, Dimension

_USAGE = {
    "exponential": "exponential(mean = …) or exponential(rate = …); the keyword is required",
    "weibull": "weibull(shape, scale = …) or weibull(shape, mean = …)",
    "choice": "choice([values], [weights])",
}
_DIMENSIONLESS = {"k", "shape", "scv", "p", "n", "weights"}


NEVER = continuous.Exponential(math.inf, math.inf)
"""The gaps of a source whose rate is 0."""
MOST_TERMS = 20
_TINY = 1e-20  # stands for a parameter of 0, to see which way a gap goes


def read_distribution(value: object, dimension: Dimension, scope: Scope) -> Distribution:
    """The distribution that a model's value describes. A bare value is a constant."""
    tree = as_tree(value)
    if _is_family(tree):
        return _family(tree, dimension, scope)
    shift, terms = _linear(tree, dimension, scope)
    if not terms:
        return constant(shift)
    if shift < 0 or any(factor < 0 for factor, _ in terms):
        raise ModelError("this could be negative; distributions can be added, but not subtracted")
    if len(terms) > MOST_TERMS:
        raise ModelError(f"a sum may have at most {MOST_TERMS} distributions, not {len(terms):,}")
    for factor, part in terms:
        require_finite(factor)
        constant(require_finite(factor * part.mean))
    return summed(shift, terms)


def read_gaps(value: object, scope: Scope) -> Distribution:
    """The time between arrivals, which is `NEVER` where a rate of 0 makes it endless."""
    try:
        return read_distribution(value, TIME, scope)
    except ModelError:
        if _rate_is_zero(as_tree(value), scope):
            return NEVER
        raise


def _rate_is_zero(tree: Tree, scope: Scope) -> bool:
    """Whether the rate is 0, or the gap grows without end as some parameters fall to 0."""
    match tree:
        case FunctionCall("exponential", (), (("rate", rate),)):
            return evaluate(rate, scope).expect(RATE) == 0
    zeros = {n: replace(q, value=_TINY) for n, q in scope.items() if q.value == 0}
    try:
        shift, terms = _linear(tree, TIME, {**scope, **zeros})
    except ModelError:
        return False
    return shift + sum(factor * part.mean for factor, part in terms) > 1e-8 / _TINY


def _is_family(tree: Tree) -> TypeGuard[FunctionCall]:
    return isinstance(tree, FunctionCall) and bool(tree.function not in FUNCTIONS or tree.named)


def _is_random(tree: Tree) -> bool:
    match tree:
        case WithUnit(operand) | Negative(operand):
            return _is_random(operand)
        case OperatorChain(first, rest):
            return _is_random(first) or any(_is_random(operand) for _, operand in rest)
    return _is_family(tree)


def _linear(tree: Tree, dimension: Dimension, scope: Scope) -> tuple[float, list[Term]]:
    """An expression as a constant plus multiples of distributions."""
    if not _is_random(tree):
        return _number(tree, dimension, scope), []
    match tree:
        case FunctionCall():
            return 0.0, [(1.0, _family(tree, dimension, scope))]
        case Negative(operand):
            return _multiple(-1.0, operand, dimension, scope)
        case WithUnit(operand, unit):
            return _multiple(WithUnit(1.0, unit), operand, dimension, scope)
        case OperatorChain(first, rest) if rest[0][0] in "+-":
            signed = (part if sign == "+" else Negative(part) for sign, part in rest)
            parts = [_linear(part, dimension, scope) for part in (first, *signed)]
            return sum(shift for shift, _ in parts), [t for _, terms in parts for t in terms]
        case OperatorChain(first, rest) if rest[0][0] in "*/":
            factors = [("*", first), *rest]
            drawn = [each for each in factors if _is_random(each[1])]
            if [sign for sign, _ in drawn] == ["*"]:
                factors.remove(drawn[0])
                return _multiple(OperatorChain(1.0, tuple(factors)), drawn[0][1], dimension, scope)
    raise ModelError(
        "distributions can be added to each other, and multiplied or divided by a number; "
        "nothing else can be done with them"
    )


def _multiple(
    factor: Tree, operand: Tree, dimension: Dimension, scope: Scope
) -> tuple[float, list[Term]]:
    by = evaluate(factor, scope)
    shift, terms = _linear(operand, dimension.times(by.written.power(-1)), scope)
    return by.value * shift, [(by.value * own, part) for own, part in terms]


_signature = cache(inspect.signature)


def _family(tree: FunctionCall, dimension: Dimension, scope: Scope) -> Distribution:
    name = tree.function
    if name not in FAMILIES:
        hint = suggest("exponential" if name == "exp" else name, FAMILIES)
        raise ModelError(f"there is no distribution {name!r}. {hint}")
    signature = _signature(FAMILIES[name])
    usage = f"write {_USAGE.get(name) or name + '(' + ', '.join(signature.parameters) + ')'}"
    named = dict(tree.named)
    for keyword in named.keys() - signature.parameters.keys():
        raise ModelError(f"{name}() has no argument {keyword!r}: {usage}")
    try:
        trees = signature.bind(*tree.positional, **named).arguments
    except TypeError:
        raise ModelError(usage) from None
    if len(named) < len(tree.named):
        raise ModelError(f"an argument is given twice: {usage}")
    try:
        return FAMILIES[name](**{k: _argument(k, t, dimension, scope) for k, t in trees.items()})
    except ModelError as error:
        raise type(error)(f"in {name}(), {error.cause}") from None


def _argument(name: str, tree: Tree, dimension: Dimension, scope: Scope) -> float | list[float]:
    if name in _DIMENSIONLESS:
        dimension = NUMBER
    elif name == "rate":
        dimension = dimension.power(-1)
    if name not in ("values", "weights"):
        return _number(tree, dimension, scope)
    if not isinstance(tree, Items):
        raise ModelError(f"{name} must be a list in square brackets")
    return [_number(item, dimension, scope) for item in tree.items]


def _number(tree: Tree, dimension: Dimension, scope: Scope) -> float:
    return require_finite(evaluate(tree, scope).expect(dimension))
