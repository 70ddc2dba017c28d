"""Hides the controls that a run has no use for."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from qviz.simulation.run import Capability, Run

_NEED_A_MODEL_FILE = (
    *("save", "save_as", "moment", "paths", "edit"),
    *("reload", "seed", "sweep", "solve", "pair", "reset"),
)


def offer_capabilities(run: Run, commands: Mapping[str, QAction], sliders: QWidget) -> None:
    """Offers the sliders, and the commands that edit or rerun the model, only if `run` can."""
    sliders.setEnabled(Capability.SLIDERS in run.capabilities)
    for name in _NEED_A_MODEL_FILE:
        commands[name].setVisible(Capability.EDITING in run.capabilities)
