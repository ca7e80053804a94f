"""The edges of surfaces as a live construction."""

from ..checks import GeometryError
from ..edit.parts import boundary_curves
from ..shapes import Curve, Shape
from ..shapes.patch import Patch
from .registry import TOLERANCE, Source, register

_COLLAPSED = 1e-6  # an edge below this share of its patch's size is a pole


def _edges(shapes: list[Shape], tolerance: float | None) -> list[Curve]:
    edges = [
        edge
        for shape in shapes
        for edge in boundary_curves(shape, tolerance)
        if edge._extent > _COLLAPSED * shape._extent
    ]
    if not edges:
        raise GeometryError("the surface has no edges: it is closed, or they are collapsed to points")
    return edges


register(
    "boundary_curves",
    "Boundary Curves",
    "Take the edges of each surface or triangle as curves",
    "Derive",
    _edges,
    [Source("Surface", "a surface or a triangle", Patch)],
    [TOLERANCE],
)
