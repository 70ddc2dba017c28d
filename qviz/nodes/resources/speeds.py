"""The speed of a station's servers, for any number present."""

from __future__ import annotations

from qviz.kernel.faults import RunStopped
from qviz.model.errors import ModelError
from qviz.model.schema.by_number import LoadDependentSpeed, Speed

_MOST_REMEMBERED = 10_000


class Speeds:
    """A station's `speed`. Where that is an expression in n, its values are remembered."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.configure(1.0)

    def configure(self, speed: Speed) -> None:
        self.by_number = speed if isinstance(speed, LoadDependentSpeed) else None
        self.fixed = 1.0 if isinstance(speed, LoadDependentSpeed) else speed
        self.known: dict[int, float] = {}

    def at(self, present: int) -> float | tuple[float, ...]:
        if self.by_number is None or not present:
            return self.fixed
        if present not in self.known:
            if len(self.known) > _MOST_REMEMBERED:
                self.known.clear()
            try:
                self.known[present] = self.by_number.at(present)
            except ModelError as error:
                raise RunStopped(f"'speed' at {self.name!r} fails: {error}", (self.name,)) from None
        return self.known[present]
