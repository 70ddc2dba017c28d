"""Named values that expressions use, and that sliders and `--set` change."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from qviz.model.errors import ModelError, suggest
from qviz.model.fields import Context, Text, under
from qviz.model.schedules.reading import WrittenSteps, is_schedule, placed, read_steps
from qviz.model.schedules.schedule import Schedule
from qviz.model.tables import as_table, check_keys
from qviz.model.values.display import Scale, amount, scale_for, unit_scale
from qviz.model.values.expressions import Scope, as_tree, evaluate
from qviz.model.values.syntax import Tree, names_in, names_read, normal_name
from qviz.model.values.units import NUMBER, UNITS, Quantity

_SCHEDULE_KEYS = ("schedule", "repeat")
_SPELLED_OUT = {"λ": "lambda", "μ": "mu", "ρ": "rho", "α": "alpha"}


@dataclass(frozen=True)
class Parameter:
    """A named value. `low`, `high` and `step` shape its slider, but do not limit it."""

    name: str
    quantity: Quantity  # at time 0, if it follows a schedule
    formula: Tree = math.nan  # which gives that
    schedule: Schedule | None = None
    follows: frozenset[str] = frozenset()  # the scheduled parameters that it depends on, or is
    file: tuple[str, Path] | None = None  # of its schedule: the name given, and where it was found
    depth: int = 0  # above that of every parameter that it depends on
    declared: object = ""  # as the file has it, in a form that can be set again
    low: float | None = None
    high: float | None = None
    step: float | None = None
    help: str = ""

    @property
    def value(self) -> float:
        return self.quantity.value

    @property
    def text(self) -> str:
        """Its value as the file declares it; of a typed schedule, the first that has a unit."""
        if not isinstance(self.declared, Mapping):
            return str(self.declared)
        steps = self.declared["schedule"]
        values = [str(value) for _, value in steps[:50]] if isinstance(steps, list) else []
        return next((value for value in values if value[-1].isalpha()), "")

    @property
    def value_text(self) -> str:
        return "by schedule" if self.follows else amount(self.value, self.quantity.written, 6)

    @property
    def symbol(self) -> str:
        return next((s for s, word in _SPELLED_OUT.items() if word == self.name), self.name)

    @property
    def unit(self) -> str:
        """The unit that the declaration ends in, if any."""
        text = normal_name(self.text).strip()
        fitting = (u for u in UNITS if UNITS[u].dimension == self.quantity.written)
        return max((unit for unit in fitting if text.endswith(unit)), key=len, default="")

    def scale(self, value: float) -> Scale:
        """The unit that it was written in, or else one that suits `value`."""
        return unit_scale(unit) if (unit := self.unit) else scale_for(value, self.quantity.written)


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


def scope_at(parameters: Mapping[str, Parameter], choices: Mapping[str, int]) -> Scope:
    """The values of the parameters while some schedules are at other steps than their first.

    `choices` gives each of those an index into its `values`.
    """
    scope = dict(scope_of(parameters))
    for name, own in _in_order_of_dependence(parameters):
        if not own.follows.isdisjoint(choices):
            stepped = own.schedule is not None and name in choices
            tree = own.schedule.values[choices[name]] if own.schedule and stepped else own.formula
            quantity = under(name, evaluate, tree, scope)
            scope[normal_name(name)] = under(name, _keeping_unit, own.quantity, quantity)
    return scope


def _in_order_of_dependence(parameters: Mapping[str, Parameter]) -> list[tuple[str, Parameter]]:
    varying = ((name, own) for name, own in parameters.items() if own.follows)
    return sorted(varying, key=lambda item: item[1].depth)


def read_parameters(
    value: object, settings: Mapping[str, object], context: Context | None = None
) -> dict[str, Parameter]:
    """Evaluates a [parameters] table, with `settings` in place of the declared values.

    `context` gives schedules their clock, and the folder of their files.
    """
    context = context or Context({})
    tables = {name: under(name, _as_declaration, name, v) for name, v in as_table(value).items()}
    declared = {name: _value_declared(table) for name, table in tables.items()}
    parameters = _evaluate_all(declared, {}, context)
    if settings:
        unset = parameters
        parameters = _evaluate_all({**declared, **settings}, scope_of(unset), context)
        for name in settings:  # the declared file is read even so, and must go with the model
            parameters[name] = replace(
                parameters[name], file=parameters[name].file or unset[name].file
            )
    scope = scope_of(parameters)
    return {
        name: under(name, _with_slider, parameters[name], table, scope)
        for name, table in tables.items()
    }


def _as_declaration(name: str, value: object) -> Mapping[str, object]:
    if not normal_name(name).isidentifier():
        raise ModelError("a parameter's name is letters, digits and _, and starts with a letter")
    if not isinstance(value, Mapping):
        return {"value": value}
    check_keys(as_table(value), ["value", "min", "max", "step", "help", *_SCHEDULE_KEYS])
    if "value" in value and "schedule" in value:
        raise ModelError("give 'value' or 'schedule', not both")
    if "repeat" in value and "schedule" not in value:
        raise ModelError("only a 'schedule' can repeat", ("repeat",))
    if "value" not in value and "schedule" not in value:
        raise ModelError("'value' is missing")
    return value


def _value_declared(table: Mapping[str, object]) -> object:
    if is_schedule(table):
        return {key: table[key] for key in _SCHEDULE_KEYS if key in table}
    return table["value"]


def _evaluate_all(
    given: Mapping[str, object], declared: Scope, context: Context
) -> dict[str, Parameter]:
    """Evaluates in order of dependence. A value keeps the dimension it was `declared` with."""
    names = {normal_name(name): name for name in given}
    read = {key: under(name, _read, given[name], context) for key, name in names.items()}
    needs = {
        key: _names_needed(read[key], given[name]) & names.keys() for key, name in names.items()
    }
    try:
        order = list(TopologicalSorter({k: sorted(v) for k, v in needs.items()}).static_order())
    except CycleError as error:
        cycle = error.args[1]
        raise ModelError(
            f"this is defined in terms of itself: {' → '.join(reversed(cycle))}", (names[cycle[0]],)
        ) from None
    scope = dict.fromkeys(names, Quantity(math.nan))  # so that a typo can be matched to any name
    context, found = replace(context, scope=scope), dict[str, Parameter]()
    for depth, key in enumerate(order):
        name, own = names[key], read[key]
        varying = {need: found[names[need]].follows for need in needs[key]}
        if isinstance(own, WrittenSteps):
            parameter = under(name, _scheduled, name, own, as_table(given[name]), varying, context)
        else:
            parameter = Parameter(name, under(name, evaluate, own, scope), own)
        scope[key] = under(name, _keeping_unit, declared.get(key), parameter.quantity)
        follows = parameter.follows.union(*varying.values())
        found[name] = replace(parameter, quantity=scope[key], follows=follows, depth=depth)
    return found


def _read(value: object, context: Context) -> Tree | WrittenSteps:
    if not is_schedule(value):
        return as_tree(value)
    check_keys(table := as_table(value), list(_SCHEDULE_KEYS))
    return under("schedule", read_steps, table["schedule"], context)


def _names_needed(read: Tree | WrittenSteps, given: object) -> set[str]:
    if isinstance(read, WrittenSteps):
        repeat = names_read(as_table(given).get("repeat"))
        return read.names_in_values | read.names_in_times | repeat
    return set(names_in(read))


def _keeping_unit(like: Quantity | None, quantity: Quantity) -> Quantity:
    return like.alike(quantity, quantity.value) if like and like.written != NUMBER else quantity


def _scheduled(
    name: str,
    steps: WrittenSteps,
    table: Mapping[str, object],
    varying: Mapping[str, frozenset[str]],
    context: Context,
) -> Parameter:
    """A parameter that follows a schedule. Every step's value is tried, and all share a unit."""
    for need in sorted(steps.names_in_times | names_read(table.get("repeat"))):
        if varying.get(need):
            raise ModelError(f"its times cannot use {need!r}, which follows a schedule itself")
    schedule, like = placed(steps, table.get("repeat"), context), None
    for choice, tree in enumerate(steps.values):
        try:
            like = _keeping_unit(like, evaluate(tree, context.scope))
        except ModelError as error:
            raise steps.error(steps.choices.index(choice), error.cause) from None
    formula = schedule.values[schedule.choice_at(0.0)]
    quantity = _keeping_unit(like, evaluate(formula, context.scope))
    file = (steps.file, steps.path) if steps.path else None
    return Parameter(name, quantity, formula, schedule, frozenset([name]), file)


def _with_slider(parameter: Parameter, table: Mapping[str, object], scope: Scope) -> Parameter:
    def bound(key: str) -> float:
        limit = evaluate(as_tree(table[key]), scope)
        if not math.isfinite(limit.value) or (key == "step" and limit.value <= 0):
            raise ModelError(f"a slider cannot have a {key} of {limit.value:g}")
        return parameter.quantity.alike(limit, limit.value).value

    low, high, step = (under(k, bound, k) if k in table else None for k in ("min", "max", "step"))
    if low is not None and high is not None and low > high:
        raise ModelError(f"min, {low:g}, is above max, {high:g}")
    help_text = under("help", Text().read, table.get("help", ""), Context(scope))
    declared = _value_declared(table)
    declared = declared if isinstance(declared, Mapping) else str(declared)
    return replace(parameter, declared=declared, low=low, high=high, step=step, help=help_text)
