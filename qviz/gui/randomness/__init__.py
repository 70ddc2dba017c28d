"""The randomness lab: distributions, limit laws and generators, one topic to a page."""
