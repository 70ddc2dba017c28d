"""The description of a system: schema, units, expressions, distributions and files."""
