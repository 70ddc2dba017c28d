"""The `qviz` command."""

from qviz.cli.app import main

__all__ = ["main"]
