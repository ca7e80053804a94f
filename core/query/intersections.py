"""Intersections of a curve with a curve, itself, a line, a plane, a surface or a triangle."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError, numbers, positive
from ..shapes import BezierCurve, BezierSurface, Curve, Shape, TrimmedSurface
from ..shapes.patch import Patch
from ..shapes.tensor import TensorShape
from ..vectors import cross, norm, padded, perpendicular, unit
from .arguments import checked_curve, is_closed
from .cells import Cells, cells_of, public_parameters
from .closest import closest
from .meetings import meetings
from .rims import Rim

_DEFAULT = 1e-9  # of the smaller shape's size
_FINEST = 2e-13  # of the largest coordinate


@dataclass(frozen=True)
class Intersections:
    """Where two shapes meet, in order along the first.

    `points` is (n, dimension). Each row of `parameters` has the first shape's parameters, then the second's.
    `overlaps` is (m, 2, columns): for each shared stretch one such row for its start, and one for its end.
    """

    points: Array
    parameters: Array
    overlaps: Array


def intersect(a: Shape, b: Shape | ArrayLike | None = None, tolerance: float | None = None) -> Intersections:
    """Where a curve meets a curve, a surface or a triangle, in either order; without `b`, where it meets itself.

    `b` may also be the coefficients of a line ax + by + c = 0 in the plane, or of a plane ax + by + cz + d = 0.
    Shapes meet where they are within `tolerance`, by default 1e-9 of the smaller one's size. A tangency is one
    point, and a shared stretch is an overlap and no points.
    """
    if isinstance(a, Patch) and isinstance(b, Curve):
        found = intersect(b, a, tolerance)
        return Intersections(found.points, np.roll(found.parameters, -1, -1), np.roll(found.overlaps, -1, -1))
    if not isinstance(a, Curve):
        raise GeometryError(f"one of the shapes to intersect must be a curve, got {type(a).__name__}")
    if b is None or isinstance(b, Curve | Patch):
        return _of_shapes(a, b, tolerance)
    if isinstance(b, Shape):
        raise GeometryError(f"a curve meets a curve, a surface or a triangle, got {type(b).__name__}")
    return _with_hyperplane(a, numbers(b, "the coefficients of a line or plane"), tolerance)


def intersect_line(
    curve: Curve, point: ArrayLike, direction: ArrayLike, tolerance: float | None = None
) -> Intersections:
    """Where a curve meets the endless line `point` + s · `direction`. The parameters are t and s."""
    checked_curve(curve, "an intersection with a line")
    base, step = numbers(point, "point"), numbers(direction, "direction")
    if base.ndim != 1 or base.shape != step.shape:
        raise GeometryError(f"a line needs one point and one direction, got shapes {base.shape} and {step.shape}")
    if not (speed := float(norm(step))):
        raise GeometryError("the line's direction must not be zero")
    dimension = max(curve.dimension, len(base))
    base, step = padded(base, dimension), padded(step, dimension) / speed
    center, radius = _ball(curve, dimension)
    along = (center - base) @ step + np.array([-radius, radius])
    found = _of_shapes(curve, BezierCurve(base + along[:, None] * step), tolerance)
    for rows in (found.parameters, found.overlaps):
        rows[..., 1] = (along[0] + 2 * radius * rows[..., 1]) / speed
    return found


def _with_hyperplane(curve: Curve, coefficients: Array, tolerance: float | None) -> Intersections:
    if coefficients.shape not in ((3,), (4,)) or len(coefficients) <= curve.dimension:
        needed = "3 coefficients for a line, or 4" if curve.dimension < 3 else "4 coefficients"
        raise GeometryError(
            f"a curve with {curve.dimension} coordinates needs {needed} for a plane, got {coefficients.size}"
        )
    if not (scale := norm(coefficients[:-1])):
        raise GeometryError("the normal of a line or plane must not be zero")
    normal, (center, radius) = coefficients[:-1] / scale, _ball(curve, len(coefficients) - 1)
    foot = center - (center @ normal + coefficients[-1] / scale) * normal
    steps = np.array([[-radius], [radius]])
    across = steps * perpendicular(normal)
    if len(normal) == 2:
        found = _of_shapes(curve, BezierCurve(foot + across), tolerance)
    else:
        found = _of_shapes(
            curve, BezierSurface(foot + across[:, None] + steps * unit(cross(normal, across[1]))), tolerance
        )
    return Intersections(found.points, found.parameters[:, :1], found.overlaps[..., :1])


def _ball(curve: Curve, dimension: int) -> tuple[Array, float]:
    """A ball that holds the curve with room to spare."""
    center = padded(curve._finite_points[0], dimension)
    return center, 2 * float(np.linalg.norm(cells_of(curve, center).hulls, axis=1).max()) or 1.0


def _of_shapes(a: Curve, b: Curve | Patch | None, tolerance: float | None) -> Intersections:
    other = a if b is None else b
    origin = padded(a._finite_points[0], max(a.dimension, other.dimension))
    finest = _FINEST * max(np.abs(shape._finite_points).max() + shape._extent for shape in (a, other)) or 1e-100
    if tolerance is None:
        tolerance = max(_DEFAULT * min(a._extent, other._extent), finest)
    elif (tolerance := positive(tolerance, "tolerance")) < finest:
        raise GeometryError(
            f"tolerance {tolerance:g} is finer than these coordinates allow; use {1.1 * finest:.2g} or more"
        )
    whole = other.surface if isinstance(other, TrimmedSurface) else other
    breaks = [basis.breaks for basis in whole.bases] if isinstance(whole, TensorShape) else [np.array([0.0, 1.0])] * 2
    cells = cells_of(a, origin)
    closed = [is_closed(shape, tolerance) for shape in (a, other) if isinstance(shape, Curve)]
    theirs = None if b is None else cells_of(whole, origin)
    points, overlaps = meetings(cells, theirs, [a.bases[0].breaks, *breaks], closed, tolerance)
    if isinstance(other, TrimmedSurface):
        points, overlaps = _trimmed(a, cells, other, origin, points[0], overlaps[:, 0], tolerance)
    parameters, starts, ends = (np.hstack([p[:1].T, public_parameters(other, p[1:])]) for p in (points, *overlaps))
    return Intersections(padded(a._at(parameters[:, :1]), len(origin)), parameters, np.stack([starts, ends], axis=1))


def _trimmed(
    curve: Curve, cells: Cells, shape: TrimmedSurface, origin: Array, points: Array, overlaps: Array, tolerance: float
) -> tuple[Array, Array]:
    """What the trims leave of the meetings with a whole surface, given by the curve's parameters (n,) and (2, m)."""

    def located(t: Array) -> tuple[Array, Array]:
        nearest = closest(shape, padded(curve._at(t[:, None]), len(origin)))
        return np.vstack([t, nearest.parameter.T]), nearest.distance

    kept: list[list[float]] = []
    if overlaps.size:
        rim = Rim(shape, origin)
        crossings, along = meetings(cells, rim.cells, [curve.bases[0].breaks, rim.breaks], [False], tolerance)
        cuts = np.append(crossings[0], along[:, 0])
        slack = 1e-12 * np.ptp(curve.domain)
        for start, end in overlaps.T:
            t = np.unique([start, *cuts[(cuts > start + slack) & (cuts < end - slack)], end])
            inside = located((t[:-1] + t[1:]) / 2)[1] <= tolerance
            runs = np.flatnonzero(np.diff(inside, prepend=False, append=False))
            kept += t[runs].reshape(-1, 2).tolist()
            lone = [not any(pair) for pair in pairwise([False, *inside, False])]
            points = np.append(points, t[lone])
    found, distances = located(np.sort(points))
    ends = np.stack([located(t)[0] for t in np.reshape(kept, (-1, 2)).T])
    return found[:, distances <= tolerance], ends
