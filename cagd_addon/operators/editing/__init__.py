"""Operators that change the shapes of an object."""
