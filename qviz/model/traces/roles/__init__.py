"""Decides what each column of a trace means, and doubts it where it may be wrong."""
