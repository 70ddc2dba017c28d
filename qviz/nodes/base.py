"""What the simulation asks of every node in a model."""

from __future__ import annotations

from typing import Any

from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from qviz.model.model import Model
from qviz.stats.readings import Reading


class ModelNode(Node):
    __slots__ = ()

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        """Takes from the model only what no parameter can alter."""
        super().__init__(kernel, name)

    def parts(self) -> list[ModelNode]:
        """The places within it that have results of their own. It configures them itself."""
        return []

    def configure(self, spec: Any) -> None:
        """Takes on a description: before the run, and again whenever a parameter alters it."""

    def restart_statistics(self) -> None:
        """Forgets what was measured, but not the jobs that are present."""

    def reading(self) -> Reading | None:
        return None
