"""Exact conics, interpolation and fitting."""

from .conics import arc, arc_through, circle, conic, conic_type, ellipse, hyperbola, line, parabola
from .fitting import fit
from .interpolation import hermite_spline, interpolate, interpolate_bezier

__all__ = [
    "arc",
    "arc_through",
    "circle",
    "conic",
    "conic_type",
    "ellipse",
    "fit",
    "hermite_spline",
    "hyperbola",
    "interpolate",
    "interpolate_bezier",
    "line",
    "parabola",
]
