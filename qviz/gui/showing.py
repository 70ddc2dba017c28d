"""`qviz.show`. Importing this does not load Qt."""

from __future__ import annotations

from qviz.gui.preflight import prepare_qt
from qviz.model.model import Model, require_model


def show(model: Model) -> None:
    """Opens the window on a model, and returns once it is closed."""
    require_model(model)
    prepare_qt(needs_display=True)
    from qviz.gui.shell.application import open_window

    open_window(model)
