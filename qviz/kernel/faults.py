"""How a run stops when it cannot go on."""

from __future__ import annotations

import os
import traceback


class RunStopped(RuntimeError):
    """The run met a deadlock, stalled time or a limit. Its results so far still stand."""

    def __init__(self, cause: str, nodes: tuple[str, ...] = ()) -> None:
        super().__init__(cause)
        self.nodes = nodes


def node_failure(error: Exception, node: str, event: int) -> RunStopped:
    """The stop for an exception in the middle of an event. The state is left as it then was."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{os.path.basename(frame.filename)}, line {frame.lineno}"
    return RunStopped(
        f"event {event:,}, at {node!r}, raised {type(error).__name__}: {error} ({where})", (node,)
    )
