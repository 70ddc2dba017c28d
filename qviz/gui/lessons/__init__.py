"""Lessons, the course menu and the teaching views."""
