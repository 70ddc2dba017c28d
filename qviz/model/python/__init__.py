"""Nodes written in Python: the class that users extend, and loading their files."""
