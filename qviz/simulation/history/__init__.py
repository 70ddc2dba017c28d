"""Going back in a run, by checkpoints and replay."""
