"""Builds nodes from a model, steps and runs them, and gathers the results."""
