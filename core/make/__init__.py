"""Exact conics, interpolation and fitting."""

__all__: list[str] = []
