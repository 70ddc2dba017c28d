"""Streaming statistics in bounded memory.

Each observation adds to running totals for one slice of time. Reading flushes a copy, so that
looking at a run never changes even the rounding of its results.
"""

import qviz.kernel  # noqa: F401  (it puts the compiled modules of this package in place)
