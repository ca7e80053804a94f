"""Tessellation: from exact shapes to one welded mesh."""

__all__: list[str] = []
