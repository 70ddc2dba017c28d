"""The docked panels round the canvas."""
