"""Formulas as pure functions, and a matcher that finds those that hold for a model.

Nothing here imports the simulator, so agreement between the two is evidence.
"""
