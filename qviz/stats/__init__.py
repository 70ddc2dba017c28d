"""Streaming statistics in bounded memory.

Each observation adds to running totals for one slice of time. Reading settles a copy, so that
looking at a run never changes even the rounding of its results.
"""
