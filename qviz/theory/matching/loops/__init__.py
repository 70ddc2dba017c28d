"""Finds what holds on a feedback loop, open or closed."""
