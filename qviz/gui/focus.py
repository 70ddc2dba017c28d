"""What the canvas and the inspector point at."""

from __future__ import annotations

from typing import Literal, NamedTuple


class Focus(NamedTuple):
    """A node, a job or a mobile that the user has pointed at."""

    kind: Literal["node", "job", "mobile"]
    name: str  # the node or the place; for a job, wherever it was last known to be
    number: int = 0
