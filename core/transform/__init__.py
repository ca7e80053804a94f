"""Affine and projective maps as matrices."""

__all__: list[str] = []
