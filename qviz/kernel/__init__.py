"""The clock, the event list, random streams, jobs and the base class of nodes."""

from qviz.kernel.extensions import use_extensions

COMPILED = use_extensions()
"""Every module that can be compiled imports this package first."""
