"""The shapes: immutable values made of a basis and a net of weighted control points."""

from .curve import BezierCurve, CBezierCurve, Curve, NurbsCurve
from .patch import Curvature
from .shape import Shape
from .simplex import BezierSimplex, BezierTriangle
from .surface import BezierSurface, NurbsSurface, Surface
from .trimmed import TrimmedSurface
from .volume import Volume

__all__ = [
    "BezierCurve",
    "BezierSimplex",
    "BezierSurface",
    "BezierTriangle",
    "CBezierCurve",
    "Curvature",
    "Curve",
    "NurbsCurve",
    "NurbsSurface",
    "Shape",
    "Surface",
    "TrimmedSurface",
    "Volume",
]
