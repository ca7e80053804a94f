"""Operations that change a shape's form and keep the shape."""

from .compatible import compatible
from .convert import to_bezier, to_nurbs, to_surface, to_triangles
from .parameters import clamp, reparametrize, reverse, swap_directions
from .parts import boundary_curves, extend, iso_curve, sub_simplex, subdivide

__all__ = [
    "boundary_curves",
    "clamp",
    "compatible",
    "extend",
    "iso_curve",
    "reparametrize",
    "reverse",
    "sub_simplex",
    "subdivide",
    "swap_directions",
    "to_bezier",
    "to_nurbs",
    "to_surface",
    "to_triangles",
]
