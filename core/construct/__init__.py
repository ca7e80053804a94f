"""Shapes made from other shapes."""

__all__: list[str] = []
