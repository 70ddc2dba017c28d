"""Changes to a model's text that keep its comments and order."""
