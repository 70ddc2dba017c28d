"""The window. Only this package imports Qt, and importing it alone does not."""
