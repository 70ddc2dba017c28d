"""The kinds of file that hold a table. Each is read as a `DataTable` of text."""
