"""Operations that change a shape's form and keep the shape."""

from .compatible import compatible
from .convert import to_bezier, to_nurbs, to_surface, to_triangles
from .forms import Form, from_edge_vectors, from_hermite, from_power, to_edge_vectors, to_hermite, to_power
from .parameters import clamp, reparametrize, reverse, swap_directions
from .parts import boundary_curves, extend, iso_curve, sub_simplex, subdivide
from .pieces import from_bezier
from .reduction import Reduction, reduce_degree, remove_knots, simplify
from .seams import close_seam, open_seam
from .trim import trim, untrim

__all__ = [
    "Form",
    "Reduction",
    "boundary_curves",
    "clamp",
    "close_seam",
    "compatible",
    "extend",
    "from_bezier",
    "from_edge_vectors",
    "from_hermite",
    "from_power",
    "iso_curve",
    "open_seam",
    "reduce_degree",
    "remove_knots",
    "reparametrize",
    "reverse",
    "simplify",
    "sub_simplex",
    "subdivide",
    "swap_directions",
    "to_bezier",
    "to_edge_vectors",
    "to_hermite",
    "to_nurbs",
    "to_power",
    "to_surface",
    "to_triangles",
    "trim",
    "untrim",
]
