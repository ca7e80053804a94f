"""The Frenet frame of a curve, its torsion and its osculating circle."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError
from ..shapes import Curve
from ..shapes.limits import VANISHING
from ..vectors import cross, dot, norm, padded
from .arguments import checked_curve


@dataclass(frozen=True)
class FrenetFrame:
    """A curve's `point` with its unit `tangent`, `normal` and `binormal`. The binormal always has 3 coordinates."""

    point: Array
    tangent: Array
    normal: Array
    binormal: Array


@dataclass(frozen=True)
class OsculatingCircle:
    """The circle that fits a curve best at a point: its `center`, its `radius`, and the `axis` that it turns about."""

    center: Array
    radius: Array
    axis: Array


def frenet_frame(curve: Curve, t: ArrayLike) -> FrenetFrame:
    """The Frenet frame at each `t`. The normal is that of `Curve.normal`: to the left, for a plane curve."""
    tangent, normal = checked_curve(curve, "a Frenet frame").tangent(t), curve.normal(t)
    return FrenetFrame(curve.evaluate(t), tangent, normal, cross(padded(tangent), padded(normal)))


def torsion(curve: Curve, t: ArrayLike) -> Array:
    """The torsion at each `t`: positive on a right-handed helix, and 0 where the curve has no curvature."""
    parameters, layout = checked_curve(curve, "torsion")._parameters(t)
    step = np.abs(curve._inward(parameters))
    partials = curve._partials(parameters, [(1,), (2,), (3,)])
    first, second, third = (padded(d) * step**k for k, d in enumerate(partials, 1))
    binormal = cross(first, second)
    bent = norm(binormal) > VANISHING * curve._extent * np.maximum(norm(first), norm(second))
    values: Array = dot(binormal, third) / np.where(bent, dot(binormal, binormal), np.inf) + 0.0
    return values.reshape(layout)[()]


def osculating_circle(curve: Curve, t: ArrayLike) -> OsculatingCircle:
    """The osculating circle at each `t`. Its radius is 0 at a cusp; where the curve runs straight it is refused."""
    frame, curvature = frenet_frame(curve, t), np.asarray(curve.curvature(t))
    if (straight := np.abs(curvature) * curve._extent <= 1e-9).any():
        where = np.asarray(t, dtype=float)[straight][0]
        raise GeometryError(f"the curve has no osculating circle at t = {where:g}: it runs straight there")
    radius = 1 / curvature[..., None]
    axis = frame.binormal * np.sign(curvature)[..., None]
    return OsculatingCircle(frame.point + radius * frame.normal, np.abs(radius[..., 0])[()], axis)
