"""Arrivals that are listed in a model, or read from a file."""
