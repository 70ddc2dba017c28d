"""From data to model: a trace set against fitted distributions."""

from qviz.gui.fitting.dialog import FitDialog

__all__ = ["FitDialog"]
