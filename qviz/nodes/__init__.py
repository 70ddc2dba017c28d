"""The behaviour of each type of node, one to a file."""

import qviz.kernel  # noqa: F401  (it puts the compiled modules of this package in place)
