"""The figure of a station, and its parts."""
