"""Shapes made by sliding a curve without turning it."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError, flag, numbers, positive
from ..shapes import BezierCurve, Curve, Surface
from ..shapes.loops import ends_of
from ..transform.matrices import translation
from .combine import product, stacked
from .registry import TOLERANCE, Parameter, Source, each, register
from .sampling import curve_list


def extrude(curve: Curve, vector: ArrayLike) -> Surface:
    """The surface curve(u) + v · vector, for v from 0 to 1. A plane curve is lifted into space if the vector is."""
    step = numbers(vector, "vector")
    if step.ndim != 1:
        raise GeometryError(f"vector must be one list of coordinates, got an array of shape {step.shape}")
    if not step.any():
        raise GeometryError("the vector is zero, so the surface would have no area")
    return translational(curve, BezierCurve([np.zeros(len(step)), step]))


def translational(profile: Curve, path: Curve, relative: bool = False) -> Surface:
    """The surface profile(u) + path(v), exact in the bases of both.

    If `relative`, the path's start is subtracted, so that the profile slides from where it stands.
    """

    def add(p: Array, q: Array) -> Array:
        return p[..., :-1] * q[..., -1:] + q[..., :-1] * p[..., -1:]

    profile, path = curve_list([profile, path])
    return product(profile, _from_origin(path) if flag(relative, "relative") else path, add)


def curve_sum(a: Curve, b: Curve, tolerance: float | None = None) -> Curve:
    """The curve a(t) + b(t), at equal shares of their domains.

    It is exact for splines, rational or not, and for trigonometric curves of one total angle, also with a polyline.
    """
    a, b = curve_list([a, b])
    both = stacked([a, b], None if tolerance is None else positive(tolerance, "tolerance") / np.sqrt(2))
    return both.with_points(both.points[:, : a.dimension] + both.points[:, a.dimension :])


def _from_origin(curve: Curve) -> Curve:
    return curve.transformed(translation(-ends_of(curve)[0]))


register(
    "extrude",
    "Extrude",
    "Slide a curve along a vector",
    "Surface",
    each(extrude),
    [Source("Profile", "a curve")],
    [Parameter("vector", (0, 0, 1), "Direction and length of the extrusion", "vector")],
)
register(
    "translational",
    "Translational Surface",
    "Slide a profile along a path without turning it",
    "Surface",
    each(translational),
    [Source("Profile", "a profile curve"), Source("Path", "one path curve", most=1)],
    [Parameter("relative", False, "Slide the profile from where it stands, wherever the path starts", "bool")],
)
register(
    "curve_sum",
    "Sum of Curves",
    "Add the points of two curves as vectors",
    "Curve",
    lambda curves, tolerance: curve_sum(curves[0], curves[1], tolerance),
    [Source("Curve", "two curves", least=2, most=2, pooled=True)],
    [TOLERANCE],
)
