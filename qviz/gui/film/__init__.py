"""Pictures and films of the canvas or the window, the same on a fast machine or a slow."""
