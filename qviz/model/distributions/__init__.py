"""Probability distributions, and Lehmer's generator of random numbers."""
