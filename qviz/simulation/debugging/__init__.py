"""Breakpoints, and the conditions that they stop on."""
