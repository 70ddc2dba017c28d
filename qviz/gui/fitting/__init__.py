"""From data to model: a trace set against fitted distributions."""
