"""The behaviour of each type of node, one to a file."""
