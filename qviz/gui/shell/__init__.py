"""The main window, which assembles the features, and its menus and files."""
