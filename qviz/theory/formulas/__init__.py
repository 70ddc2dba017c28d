"""The formulas of queueing theory, as pure functions."""
