"""Finds the formula that holds for one station, given its traffic."""
