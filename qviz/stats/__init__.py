"""Streaming statistics in bounded memory.

Nodes note each observation in a small journal, which NumPy folds into totals when it is full.
Reading folds a copy, so that looking at a run never changes even the rounding of its results.
"""
