"""How a run stops when it cannot go on."""

from __future__ import annotations


class RunStopped(RuntimeError):
    """The run met stalled time or a limit. Its state and results up to that event still stand."""

    def __init__(self, cause: str, nodes: tuple[str, ...] = ()) -> None:
        super().__init__(cause)
        self.nodes = nodes
