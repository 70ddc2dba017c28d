"""Reads the numbers, durations and dates in the cells of a table."""
