"""qviz: see and understand queues.

The names in `__all__` are the public interface. Every submodule is internal, and may change.
"""

# Each name is loaded when it is first used. The `qviz` command passes through this file before it
# can catch Ctrl-C, so nothing is imported here, not even `typing`.
TYPE_CHECKING = False

__all__ = ["ModelError", "Node", "RunStopped", "Simulation", "__version__", "load", "show", "sweep"]

_HOMES = {
    "ModelError": "qviz.model.errors:ModelError",
    "Node": "qviz.model.python.node:Node",
    "RunStopped": "qviz.kernel.faults:RunStopped",
    "Simulation": "qviz.simulation.simulation:Simulation",
    "__version__": "qviz.model.version:VERSION",
    "load": "qviz.model.loading:load",
    "show": "qviz.gui.showing:show",
    "sweep": "qviz.experiments.sweeps:sweep",
}

if TYPE_CHECKING:
    from qviz.experiments.sweeps import sweep
    from qviz.gui.showing import show
    from qviz.kernel.faults import RunStopped
    from qviz.model.errors import ModelError
    from qviz.model.loading import load
    from qviz.model.python.node import Node
    from qviz.model.version import VERSION
    from qviz.simulation.simulation import Simulation

    __version__ = VERSION
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from pkgutil import resolve_name

        globals()[name] = found = resolve_name(_HOMES[name])
        return found

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
