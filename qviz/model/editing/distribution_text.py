"""A distribution's text as a family and its arguments, for a form to show and to change."""

from __future__ import annotations

import inspect
import re
from collections.abc import Mapping
from typing import NamedTuple

from qviz.model.distributions.families import FAMILIES
from qviz.model.values.display import number, scale_for
from qviz.model.values.units import NUMBER, Dimension

# For each family, arguments that give it about a certain mean. A float is a multiple of that.
_OF_AMOUNTS: dict[str, dict[str, float | str]] = {
    "exponential": {"mean": 1.0},
    "constant": {"x": 1.0},
    "uniform": {"low": 0.5, "high": 1.5},
    "triangular": {"low": 0.4, "mode": 0.8, "high": 1.8},
    "pert": {"low": 0.4, "mode": 0.8, "high": 2.4},
    "normal": {"mean": 1.0, "sd": 0.25},
    "lognormal": {"mean": 1.0, "sd": 0.6},
    "erlang": {"k": "3", "mean": 1.0},
    "gamma": {"shape": "1.5", "mean": 1.0},
    "weibull": {"shape": "2", "mean": 1.0},
    "hyperexponential": {"mean": 1.0, "scv": "4"},
    "pareto": {"shape": "2.5", "mean": 1.0},
}
_OF_COUNTS = ("constant", "geometric", "poisson", "binomial")
ALTERNATIVES = {"exponential": {"mean", "rate"}, "weibull": {"scale", "mean"}}
"""The arguments of which a family takes just one."""

_CALL = re.compile(r"\s*([a-z]+)\s*\((.*)\)\s*", re.DOTALL)
_KEYWORD = re.compile(r"(\w+)\s*=(.*)", re.DOTALL)


class DistributionText(NamedTuple):
    """A family, and the text of each argument that is given. `str` gives it as a file has it."""

    family: str
    arguments: Mapping[str, str]

    def __str__(self) -> str:
        if self.family == "constant":
            return self.arguments.get("x", "")
        given = (name for name in argument_names(self.family) if self.arguments.get(name))
        return f"{self.family}({', '.join(f'{name} = {self.arguments[name]}' for name in given)})"


def argument_names(family: str) -> list[str]:
    return list(inspect.signature(FAMILIES[family]).parameters)


def families_for(dimension: Dimension) -> list[str]:
    """The families to offer for a time or a size, or for a count."""
    return [*(_OF_COUNTS if dimension == NUMBER else _OF_AMOUNTS), "choice"]


def split_distribution(text: str) -> DistributionText | None:
    """The parts of one family's call, or of a constant. None for anything else, such as a sum."""
    found = _CALL.fullmatch(text)
    parts = _split_at_commas(found[2]) if found and found[1] in FAMILIES else None
    if found is None or parts is None:
        drawn = re.search(rf"\b({'|'.join(FAMILIES)})\s*\(", text)
        return None if drawn or not text.strip() else DistributionText("constant", {"x": text})
    names, arguments = argument_names(found[1]), {}
    for at, part in enumerate(parts):
        keyword = _KEYWORD.fullmatch(part)
        name = keyword[1] if keyword else names[at] if at < len(names) else ""
        if name not in names or name in arguments:
            return None
        arguments[name] = keyword[2].strip() if keyword else part
    return DistributionText(found[1], arguments)


def _split_at_commas(text: str) -> list[str] | None:
    """The arguments in a call; None if its brackets show that it is not one call."""
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if depth < 0:
            return None
        if character == "," and not depth:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def with_mean(
    family: str, mean: float, dimension: Dimension, written: str = ""
) -> DistributionText:
    """A member of the family with this mean. That is kept as it was `written`, where it can be."""
    scale = scale_for(mean, dimension)

    def times(factor: float) -> str:
        if written and factor == 1:
            return written
        if re.fullmatch(
            r"[^\W\d]\w*|\([^()]*\)", written
        ):  # a parameter, whose slider must go on working
            return f"{factor:g} * {written}"
        return scale.show(factor * mean, 4, trim=True).replace(",", "")

    whole = max(round(mean), 1)
    others: dict[str, Mapping[str, float | str]] = {
        "geometric": {"p": number(1 / max(mean, 1), 4, trim=True)},
        "poisson": {"mean": 1.0},
        "binomial": {"n": str(2 * whole), "p": "0.5"},
        "choice": {"values": f"[{times(0.5)}, {times(1.5)}]", "weights": "[1, 1]"},
    }
    if dimension == NUMBER:
        others["constant"] = {"x": str(whole)}
        others["choice"] = {"values": f"[1, {2 * whole - 1}]", "weights": "[1, 1]"}
    usual = others.get(family) or _OF_AMOUNTS[family]
    return DistributionText(
        family,
        {name: each if isinstance(each, str) else times(each) for name, each in usual.items()},
    )
