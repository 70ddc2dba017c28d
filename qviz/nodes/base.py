"""What the simulation asks of every node in a model."""

from __future__ import annotations

from typing import Any

from qviz.kernel.node import Node
from qviz.stats.readings import Reading


class ModelNode(Node):
    __slots__ = ()

    def configure(self, spec: Any) -> None:
        """Takes on a description: before the run, and again whenever a parameter alters it."""

    def restart_statistics(self) -> None:
        """Forgets what was measured, but not the jobs that are present."""

    def reading(self) -> Reading | None:
        return None
