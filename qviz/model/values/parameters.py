"""Named values that expressions use, and that sliders and `--set` change."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from qviz.model.errors import ModelError, suggest
from qviz.model.fields import Context, Text, under
from qviz.model.tables import as_table, check_keys
from qviz.model.values.expressions import Scope, as_tree, evaluate
from qviz.model.values.syntax import Tree, names_in, normal_name
from qviz.model.values.units import NUMBER, UNITS, Quantity

_SPELLED_OUT = {"λ": "lambda", "μ": "mu", "ρ": "rho", "α": "alpha"}


@dataclass(frozen=True)
class Parameter:
    """A named value. `low`, `high` and `step` shape its slider, but do not limit it."""

    name: str
    quantity: Quantity
    text: str  # as the file declares it
    low: float | None = None
    high: float | None = None
    step: float | None = None
    help: str = ""

    @property
    def value(self) -> float:
        return self.quantity.value

    @property
    def symbol(self) -> str:
        return next((s for s, word in _SPELLED_OUT.items() if word == self.name), self.name)

    @property
    def unit(self) -> str:
        """The unit that the declaration ends in, if any."""
        text = normal_name(self.text).strip()
        fitting = (u for u in UNITS if UNITS[u].dimension == self.quantity.written)
        return max((unit for unit in fitting if text.endswith(unit)), key=len, default="")


def declared_name(name: str, declared: Mapping[str, object]) -> str:
    """The parameter that a user means by `name`: λ serves for lambda, and the reverse."""
    by_spelling = {normal_name(key): key for key in declared}
    wanted = normal_name(name)
    aliases = [a if b == wanted else b for a, b in _SPELLED_OUT.items() if wanted in (a, b)]
    for spelling in (wanted, *aliases):
        if spelling in by_spelling:
            return by_spelling[spelling]
    raise ModelError(f"there is no parameter {name!r}. {suggest(name, declared)}")


def scope_of(parameters: Mapping[str, Parameter]) -> Scope:
    return {normal_name(name): parameter.quantity for name, parameter in parameters.items()}


def read_parameters(value: object, settings: Mapping[str, object]) -> dict[str, Parameter]:
    """Evaluates a [parameters] table, with `settings` in place of the declared values."""
    tables = {name: under(name, _as_declaration, name, v) for name, v in as_table(value).items()}
    declared = {name: under(name, as_tree, table["value"]) for name, table in tables.items()}
    scope = _evaluate_all(declared, {})
    if settings:
        chosen = {name: under(name, as_tree, setting) for name, setting in settings.items()}
        scope = _evaluate_all(declared | chosen, scope)
    return {name: under(name, _parameter, name, table, scope) for name, table in tables.items()}


def _as_declaration(name: str, value: object) -> Mapping[str, object]:
    if not normal_name(name).isidentifier():
        raise ModelError("a parameter's name is letters, digits and _, and starts with a letter")
    if not isinstance(value, Mapping):
        return {"value": value}
    check_keys(as_table(value), ["value", "min", "max", "step", "help"])
    if "value" not in value:
        raise ModelError("'value' is missing")
    return value


def _evaluate_all(trees: Mapping[str, Tree], declared: Scope) -> Scope:
    """Evaluates in order of dependence. A value keeps the dimension it was `declared` with."""
    names = {normal_name(name): name for name in trees}
    needs = {key: {n for n in names_in(trees[name]) if n in names} for key, name in names.items()}
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = error.args[1]
        raise ModelError(
            f"this is defined in terms of itself: {' → '.join(reversed(cycle))}", (names[cycle[0]],)
        ) from None
    scope = dict.fromkeys(names, Quantity(math.nan))  # so that a typo can be matched to any name
    for key in order:
        quantity = under(names[key], evaluate, trees[names[key]], scope)
        like = declared.get(key)
        if like and like.written != NUMBER:
            quantity = under(names[key], like.alike, quantity, quantity.value)
        scope[key] = quantity
    return scope


def _parameter(name: str, table: Mapping[str, object], scope: Scope) -> Parameter:
    quantity = scope[normal_name(name)]

    def bound(key: str) -> float:
        limit = evaluate(as_tree(table[key]), scope)
        if not math.isfinite(limit.value) or (key == "step" and limit.value <= 0):
            raise ModelError(f"a slider cannot have a {key} of {limit.value:g}")
        return quantity.alike(limit, limit.value).value

    low, high, step = (under(k, bound, k) if k in table else None for k in ("min", "max", "step"))
    if low is not None and high is not None and low > high:
        raise ModelError(f"min, {low:g}, is above max, {high:g}")
    help_text = under("help", Text().read, table.get("help", ""), Context(scope))
    return Parameter(name, quantity, str(table["value"]), low, high, step, help_text)
