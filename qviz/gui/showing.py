"""`qviz.show`. Importing this does not load Qt."""

from __future__ import annotations

from qviz.gui.preflight import prepare_qt
from qviz.model.errors import ModelError
from qviz.model.model import Model


def show(model: Model) -> None:
    """Opens the window on a model, and returns once it is closed."""
    if not isinstance(model, Model):
        raise ModelError(f"expected a model from qviz.load(), not a {type(model).__name__}")
    prepare_qt(needs_display=True)
    from qviz.gui.shell.application import open_window

    open_window(model)
