"""How much a picture says, and in what size of text."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum


class Detail(IntEnum):
    """How much is drawn. Where text would be too small to read, the next lower level is used."""

    NAMES = 0
    STATE = 1  # counts, such as the number present
    FACTS = 2  # rates, loads and rules
    SKETCHES = 3  # the shapes of distributions


@dataclass(frozen=True)
class SceneStyle:
    """What a scene is laid out for."""

    text: float = 11.0  # the size of small text, in the units of the scene
    detail: Detail = Detail.SKETCHES
    aspect: float = 1.8  # of the canvas
    concealed: bool = False  # a class is predicting, so loads and the busiest station are hidden
    all_cells: bool = False  # a large field of cells is shown whole, not in close-up

    @property
    def line(self) -> float:
        """The distance between lines of text."""
        return 1.3 * self.text
