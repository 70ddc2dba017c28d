"""Nodes that users write in Python."""
