"""Servers that go off duty, fail, differ in speed or take batches, and their pools."""
