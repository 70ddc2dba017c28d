"""How a run stops when it cannot go on."""

from __future__ import annotations


class RunStopped(RuntimeError):
    """The run met a deadlock, stalled time or a limit. Its results so far still stand."""

    def __init__(self, cause: str, nodes: tuple[str, ...] = ()) -> None:
        super().__init__(cause)
        self.nodes = nodes
