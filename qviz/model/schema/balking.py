"""A station's `balk` key."""

from __future__ import annotations

from dataclasses import dataclass

from qviz.model.errors import ModelError
from qviz.model.fields import Context, Probability
from qviz.model.values.expressions import as_tree, evaluate
from qviz.model.values.syntax import Tree, names_in
from qviz.model.values.units import NUMBER, Quantity


@dataclass(frozen=True)
class Balking:
    """The chance that an arrival declines to join, as an expression in the number present."""

    tree: Tree
    parameters: tuple[tuple[str, Quantity], ...]

    @property
    def is_constant(self) -> bool:
        return "n" not in names_in(self.tree)

    def chance(self, present: int) -> float:
        """Its value, kept within 0 and 1, so that `n / 10` means certainty from ten on."""
        scope = dict(self.parameters) | {"n": Quantity(float(present))}
        try:
            return min(max(evaluate(self.tree, scope).expect(NUMBER), 0.0), 1.0)
        except ModelError as error:
            raise ModelError(f"{error.cause} (at n = {present})") from None


def read_balking(value: object, context: Context) -> Balking:
    """Reads a `Balking`, and tries it for small numbers present."""
    tree = as_tree(value)
    if "n" not in names_in(tree):
        Probability().read(value, context)
    elif "n" in context.scope:
        raise ModelError("here n is the number present, so give the parameter n another name")
    balking = Balking(tree, tuple(context.scope.items()))
    for present in range(20):
        balking.chance(present)
    return balking
