"""Parameters that follow the clock, and the nodes as they are at each of their steps."""
