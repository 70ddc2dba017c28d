"""qviz: see and understand queues.

The names in `__all__` are the public interface. Every submodule is internal, and may change.
"""

from qviz.experiments.sweeps import sweep
from qviz.kernel.faults import RunStopped
from qviz.model.errors import ModelError
from qviz.model.loading import load
from qviz.model.version import VERSION
from qviz.simulation.simulation import Simulation

__version__ = VERSION
__all__ = ["ModelError", "RunStopped", "Simulation", "__version__", "load", "sweep"]
