"""Operators that make new objects."""
