"""Shapes made by sliding a curve without turning it."""

import numpy as np
from numpy.typing import ArrayLike

from ..bases import BernsteinBasis
from ..checks import GeometryError
from ..checks import vector as checked_vector
from ..shapes import Curve, Surface
from .registry import Parameter, Source, each, register


def extrude(curve: Curve, vector: ArrayLike) -> Surface:
    """The surface curve(u) + v · vector, for v from 0 to 1."""
    step = checked_vector(vector, "vector", curve.dimension)
    if not step.any():
        raise GeometryError("the vector is zero, so the surface would have no area")
    points = np.stack([curve.points, curve.points + (curve.weights != 0)[:, None] * step], axis=1)
    return Surface._of([*curve.bases, BernsteinBasis(1)], points, np.stack([curve.weights] * 2, axis=1))


register(
    "extrude",
    "Extrude",
    "Slide a curve along a vector",
    "Surface",
    each(extrude),
    [Source("Profile", "a curve")],
    [Parameter("vector", (0, 0, 1), "Direction and length of the extrusion", "vector")],
)
