"""Puts numbers into a lesson's words: `<<port.wait>>`, `<<lambda / mu>>`, `<<gap | min>>`."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from qviz.model.errors import DividesByZero, ModelError, suggest
from qviz.model.metrics import METRICS
from qviz.model.model import Model
from qviz.model.values.display import PERCENT, Scale, scale_for, unit_scale
from qviz.model.values.expressions import as_tree, evaluate
from qviz.model.values.parameters import scope_of
from qviz.model.values.syntax import normal_name
from qviz.model.values.units import UNITS, Quantity
from qviz.theory.matching.matcher import analyse
from qviz.theory.prediction import Prediction

BLANK = re.compile(r"<<([^<>]*)>>")
_DIGITS = 4
_BROKEN = "The formula does not hold for these values."


@dataclass(frozen=True)
class Quote:
    """A number for a lesson's text, or None. `doubt` says why it is missing or approximate."""

    value: float | None
    scale: Scale
    doubt: str = ""

    def __str__(self) -> str:
        return "?" if self.value is None else self.scale.show(self.value, _DIGITS, trim=True)


def quote(model: Model, blank: str) -> Quote:
    """Evaluates a blank: arithmetic over parameters and theory's values, and perhaps `| unit`."""
    text, _, unit = (part.strip() for part in blank.partition("|"))
    scope, used = dict(scope_of(model.parameters)), list[tuple[str, Prediction]]()

    def stand_in(found: re.Match[str]) -> str:
        prediction = _prediction(model, *found.groups())
        used.append((found[3], prediction))
        quantity = Quantity(prediction.value or 0.0)
        if base := scale_for(1, METRICS[found[3]].dimension).name:
            quantity = quantity.with_unit(UNITS[base])
        key = f"_term{len(used)}"
        scope[key] = quantity
        return key

    names = "|".join(map(re.escape, sorted(analyse(model), key=len, reverse=True)))
    term = rf"(?<![\w.])({names}|[^\W\d]\w*)(?:\[([^\]]+)\])?\.([^\W\d]\w*)"
    try:
        tree = as_tree(bare := re.sub(term, stand_in, text))
        if lacking := next((p for _, p in used if p.value is None), None):
            return Quote(None, Scale(), lacking.reason)
        quantity = evaluate(tree, scope)
        if not unit and bare == "_term1" and METRICS[used[0][0]].share:
            unit = "%"
        declared = {normal_name(name): each for name, each in model.parameters.items()}
        unit = unit or (declared[bare].unit if bare in declared else "")
        scale = _scale(unit, quantity)
    except ModelError as error:
        raise type(error)(f"in <<{blank}>>: {error.cause}") from None
    return Quote(quantity.value, scale, next((p.reason for _, p in used if p.kind != "exact"), ""))


def _prediction(model: Model, place: str, job_class: str | None, metric: str) -> Prediction:
    theories = analyse(model)
    if place not in theories:
        raise ModelError(f"no node {place!r} has results. {suggest(place, theories)}")
    if metric not in METRICS or METRICS[metric].observed:
        known = [name for name, each in METRICS.items() if not each.observed]
        raise ModelError(f"theory has no {metric!r}. {suggest(metric, known)}")
    if job_class and job_class not in model.classes:
        raise ModelError(f"there is no class {job_class!r}. {suggest(job_class, model.classes)}")
    return (theories[place].of_class(job_class) if job_class else theories[place])[metric]


def _scale(unit: str, quantity: Quantity) -> Scale:
    if unit in ("%", "1"):
        return PERCENT if unit == "%" else Scale()
    if not unit:
        return scale_for(quantity.value, quantity.written)
    if unit not in UNITS:
        raise ModelError(f"there is no unit {unit!r}. {suggest(unit, UNITS)}")
    quantity.expect(UNITS[unit].dimension)
    return unit_scale(unit)


def filled(model: Model, text: str) -> str:
    """Prose with its blanks filled in. A value that is only approximate says so."""

    def words(found: re.Match[str]) -> str:
        value = quote(model, found[1])
        return "about " * bool(value.doubt and value.value is not None) + str(value)

    return BLANK.sub(words, text)


def as_latex(value: Quote) -> str:
    digits, _, unit = str(value).partition(" ")
    digits = re.sub(r"e\+?(-?)0*(\d+)", r"\\times 10^{\1\2}", digits).replace(",", r"\,")
    return digits + (r"\,\%" if unit == "%" else rf"\,\text{{{unit}}}" if unit else "")


def _without_working(formula: str) -> str:
    """A formula's symbols alone: up to the last equals sign before its first blank."""
    symbols = formula.partition("<<")[0]
    signs = (found.start() for found in re.finditer(r"=|\\approx", symbols))
    outer = [at for at in signs if symbols.count("{", 0, at) == symbols.count("}", 0, at)]
    return symbols[: outer[-1]] if outer else ""


def worked(model: Model, formula: str, show: Callable[[Quote], str] = as_latex) -> tuple[str, str]:
    """LaTeX with its values put in, and what is in doubt about them.

    Where a value is missing or negative, the formula does not hold, and so loses its working.
    """
    try:
        quotes = {blank: quote(model, blank) for blank in BLANK.findall(formula)}
    except DividesByZero:
        return _without_working(formula), _BROKEN
    for each in quotes.values():
        if each.value is None or not 0 <= each.value < math.inf:
            return _without_working(formula), each.doubt or _BROKEN
    doubt = next((each.doubt for each in quotes.values() if each.doubt), "")
    latex = BLANK.sub(lambda found: show(quotes[found[1]]), formula)
    return latex, doubt and f"Approximate. {doubt}"
