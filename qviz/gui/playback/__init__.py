"""Playing a run in real time, and the controls for that."""
