"""What the user has pointed at."""

from __future__ import annotations

from typing import Literal, NamedTuple


class Focus(NamedTuple):
    kind: Literal["node", "job", "mobile"]
    name: str  # the node or the place; for a job, wherever it was last known to be
    number: int = 0
