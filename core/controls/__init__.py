"""Shapes as a modeller handles them: shared control points, and edits that keep the points. Not public."""
