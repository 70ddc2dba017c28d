"""Evaluates arithmetic over numbers, units and parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping

from qviz.model.errors import DividesByZero, ModelError, quoted, suggest
from qviz.model.values.syntax import (
    FunctionCall,
    Items,
    Name,
    Negative,
    OperatorChain,
    Tree,
    WithUnit,
    parse,
)
from qviz.model.values.units import NUMBER, UNITS, Quantity

Scope = Mapping[str, Quantity]
FUNCTIONS = ("sqrt", "log", "exp", "min", "max")
HOW_TO_DECLARE = "Declare it under [parameters]."


def as_tree(value: object) -> Tree:
    """The tree of a TOML value, which is a number or a string of arithmetic."""
    if isinstance(value, str):
        return parse(value)
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        steps = isinstance(value, list) and all(isinstance(each, list) for each in value or [0])
        hint = ". Steps belong in a schedule under [parameters]; use its name here" * steps
        raise ModelError(f"expected a number or an expression in quotes, not {quoted(value)}{hint}")
    try:
        return float(value)
    except OverflowError:
        raise ModelError("this number is too large") from None


def evaluate(tree: Tree, scope: Scope) -> Quantity:
    try:
        quantity = _evaluate(tree, scope)
    except ZeroDivisionError:
        raise DividesByZero("this divides by zero") from None
    except OverflowError:
        raise ModelError("the result is too large to hold") from None
    if math.isnan(quantity.value):
        raise ModelError("this is not a number (NaN)")
    return quantity


def _evaluate(tree: Tree, scope: Scope) -> Quantity:
    match tree:
        case Name(text):
            return _look_up(text, scope)
        case WithUnit(operand, unit):
            return _evaluate(operand, scope).with_unit(unit)
        case Negative(operand):
            inner = _evaluate(operand, scope)
            return inner.alike(inner, -inner.value)
        case OperatorChain(first, rest):
            result = _evaluate(first, scope)
            for operator, operand in rest:
                result = _apply(operator, result, operand, scope)
            return result
        case FunctionCall():
            return _call(tree, scope)
        case Items():
            raise ModelError("expected one number, not a list")
        case _:
            return Quantity(tree)


def _look_up(name: str, scope: Scope) -> Quantity:
    if name in scope:
        return scope[name]
    if name.lower() in ("inf", "infinity", "nan"):
        return Quantity(float(name))
    hint = suggest(name, scope) if scope else HOW_TO_DECLARE
    raise ModelError(f"there is no parameter {name!r}. {hint}")


def _apply(operator: str, left: Quantity, operand: Tree, scope: Scope) -> Quantity:
    if operator == "/" and isinstance(operand, Name) and operand.text not in scope:
        per = UNITS.get(f"/{operand.text}")
        if per and left.possible is None:
            return left.with_unit(per)
        if per:
            return left.product(Quantity(1.0).with_unit(per), 1)
    right = _evaluate(operand, scope)
    if operator in "+-":
        sign = 1 if operator == "+" else -1
        return left.alike(right, left.value + sign * right.value)
    if operator in "*/":
        return left.product(right, 1 if operator == "*" else -1)
    return _power(left, right.expect(NUMBER))


def _power(base: Quantity, exponent: float) -> Quantity:
    if base.value == 0 and exponent < 0:
        raise ZeroDivisionError
    if base.value < 0 and not exponent.is_integer():
        raise ModelError(f"this takes a root of a negative number, {base.value:g}")
    return base.power(exponent)


def _call(call: FunctionCall, scope: Scope) -> Quantity:
    name = call.function
    if name not in FUNCTIONS:
        raise ModelError(
            f"{name!r} is not a function of numbers. A distribution must stand alone, or in a sum "
            f"or a multiple, in a key that takes one. {suggest(name, FUNCTIONS)}"
        )
    if call.named:
        lookalike = "; for the distribution write exponential(…)" if name == "exp" else ""
        raise ModelError(f"{name}() takes no keywords{lookalike}")
    arguments = [_evaluate(argument, scope) for argument in call.positional]
    if name in ("min", "max"):
        return _extreme(name, arguments)
    if len(arguments) != 1:
        raise ModelError(f"{name}() takes one number, not {len(arguments)}")
    if name == "sqrt":
        return _power(arguments[0], 0.5)
    number = arguments[0].expect(NUMBER)
    if name == "exp":
        return Quantity(math.exp(number))
    if number <= 0:
        raise ModelError(f"log() needs a number above 0, not {number:g}")
    return Quantity(math.log(number))


def _extreme(name: str, arguments: list[Quantity]) -> Quantity:
    if not arguments:
        raise ModelError(f"{name}() needs at least one number")
    if any(math.isnan(argument.value) for argument in arguments):
        return Quantity(math.nan)
    result, pick = arguments[0], min if name == "min" else max
    for argument in arguments[1:]:
        result = result.alike(argument, pick(result.value, argument.value))
    return result
