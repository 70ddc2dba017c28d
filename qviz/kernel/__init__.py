"""The clock, the event list, random streams, jobs and the base class of nodes."""

from qviz.kernel.extensions import use_extensions

COMPILED = use_extensions()
"""Every package with modules that can be compiled imports this one first."""
