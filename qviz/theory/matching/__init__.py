"""Finds which formulas hold at each node of a model, by following its flows."""
