"""The size of a shape, and the tolerance that suits coordinates in single precision."""

from collections.abc import Sequence

import numpy as np

from ..checks import Array
from ..shapes import BezierTriangle, Curve, Shape, Surface, TrimmedSurface
from ..vectors import norm
from .memory import remembered
from .singular import cusps, inflections
from .stretch import Stretch, stretched

_SINGLE = 1e-6


@remembered
def measure(shape: Shape, stretch: Stretch) -> float:
    """A curve's length or a surface's area, after a stretch; 0 for any other shape."""
    shape = stretched(shape, stretch)
    if isinstance(shape, Curve):
        return shape.length()
    return shape.area() if isinstance(shape, Surface | TrimmedSurface | BezierTriangle) else 0.0


def total_extent(shapes: Sequence[Shape]) -> float:
    """The diagonal of the box round all control points."""
    return float(norm(np.ptp(np.vstack([_corners(shape) for shape in shapes]), axis=0)))


def single_tolerance(*shapes: Shape) -> float:
    """How far shapes may miss each other because Blender holds their controls in single precision."""
    return _SINGLE * float(max(max(shape._extent, np.abs(_corners(shape)).max()) for shape in shapes)) or _SINGLE


@remembered
def turning_points(curve: Curve) -> tuple[Array, Array]:
    """The parameters of the inflections and of the cusps of a curve whose controls are in single precision."""
    tolerance = 4 * single_tolerance(curve)
    return inflections(curve, tolerance), cusps(curve, tolerance)


@remembered
def _corners(shape: Shape) -> Array:
    return np.stack([shape._finite_points.min(axis=0), shape._finite_points.max(axis=0)])
