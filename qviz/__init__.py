"""qviz: see and understand queues.

The names in `__all__` are the public interface. Every submodule is internal, and may change.
"""

from qviz.experiments.sweeps import sweep
from qviz.kernel.faults import RunStopped
from qviz.model.errors import ModelError
from qviz.model.loading import load
from qviz.model.model import Model as _Model
from qviz.model.python_node import Node
from qviz.model.version import VERSION
from qviz.simulation.simulation import Simulation

__version__ = VERSION
__all__ = ["ModelError", "Node", "RunStopped", "Simulation", "__version__", "load", "show", "sweep"]


def show(model: _Model) -> None:
    """Opens the window on a model, and returns once it is closed."""
    from qviz.gui.preflight import prepare_qt

    if not isinstance(model, _Model):
        raise ModelError(f"expected a model from qviz.load(), not a {type(model).__name__}")
    prepare_qt(needs_display=True)
    from qviz.gui.application import open_window

    open_window(model)
