"""The Sweep view and the Solve dialog."""
