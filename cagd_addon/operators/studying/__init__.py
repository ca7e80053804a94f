"""Operators that measure a shape, or show how it works."""
