"""A station's keys that may depend on `n`, the number present: `balk` and `speed`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from qviz.model.errors import ModelError
from qviz.model.fields import Amount, Context, Listed, Probability
from qviz.model.values.expressions import as_tree, evaluate
from qviz.model.values.syntax import Tree, names_in
from qviz.model.values.units import NUMBER, Quantity

_TRIED = 20  # numbers present, as an expression is read
_A_SPEED = Amount(positive=True)


@dataclass(frozen=True)
class ByNumberPresent:
    """An expression in the number present."""

    tree: Tree
    parameters: tuple[tuple[str, Quantity], ...]

    @classmethod
    def read(cls, value: object, context: Context) -> Self:
        own = cls(as_tree(value), tuple(context.scope.items()))
        if not own.is_constant and "n" in context.scope:
            raise ModelError("here n is the number present, so give the parameter n another name")
        return own

    @property
    def is_constant(self) -> bool:
        return "n" not in names_in(self.tree)

    def _value(self, present: int) -> float:
        scope = dict(self.parameters) | {"n": Quantity(float(present))}
        try:
            return evaluate(self.tree, scope).expect(NUMBER)
        except ModelError as error:
            raise ModelError(f"{error.cause} (at n = {present})") from None


class Balking(ByNumberPresent):
    """The chance that an arrival declines to join."""

    def chance(self, present: int) -> float:
        """Its value, kept within 0 and 1, so that `n / 10` means certainty from ten on."""
        return min(max(self._value(present), 0.0), 1.0)


class LoadDependentSpeed(ByNumberPresent):
    """The speed of every server of a station."""

    def at(self, present: int) -> float:
        speed = self._value(present)
        if not 1e-30 <= speed <= 1e30:
            raise ModelError(
                f"a speed must be above 0 and finite, not {speed:g} (at n = {present})"
            )
        return speed


Speed = float | tuple[float, ...] | LoadDependentSpeed


def read_balking(value: object, context: Context) -> Balking:
    """Reads a `Balking`, and tries it for small numbers present."""
    balking = Balking.read(value, context)
    if balking.is_constant:
        Probability().read(value, context)
    for present in range(_TRIED):
        balking.chance(present)
    return balking


def read_speed(value: object, context: Context) -> Speed:
    """Reads a number, a list with one for each server, or an expression in n."""
    if isinstance(value, list | tuple):
        if not value:
            raise ModelError("the list needs a speed for each server")
        return Listed(_A_SPEED).read(value, context)
    speed = LoadDependentSpeed.read(value, context)
    if speed.is_constant:
        return _A_SPEED.read(value, context)
    speed.at(1)
    return speed
