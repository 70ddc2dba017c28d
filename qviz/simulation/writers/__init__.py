"""Files that are written while a run goes on."""
