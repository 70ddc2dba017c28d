"""The Scenarios view: named settings, and how their results differ."""
