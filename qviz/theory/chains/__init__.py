"""Markov chains that are built from a model."""
