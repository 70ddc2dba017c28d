"""A run's results beside theory, and how far they can be believed."""
