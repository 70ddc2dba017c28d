"""The picture of each type of node."""
