"""The main window, which assembles the features, and the entry points that open it."""
