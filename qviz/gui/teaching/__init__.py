"""Lessons, and the views that explain a model beside its canvas."""
