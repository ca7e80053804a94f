"""Continuity between shapes: measure it, reach it, and join curves."""

__all__: list[str] = []
