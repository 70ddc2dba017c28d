"""The figure of a cellular network, and its parts."""
