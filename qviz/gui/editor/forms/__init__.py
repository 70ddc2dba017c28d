"""The editor's form: a row for each key, with pickers for distributions and schedules."""
