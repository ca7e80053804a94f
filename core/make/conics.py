"""Exact lines and conic sections.

A conic lies in the XY plane about `center`, which also sets its number of coordinates. In space, `normal`
turns that plane, and `x_axis` says where angles start in it.
"""

from math import ceil, cos, cosh, pi, sinh, tau

import numpy as np
from numpy.typing import ArrayLike

from ..bases import SplineBasis
from ..checks import Array, GeometryError, heading, number, numbers, positive, vector
from ..shapes import BezierCurve, Curve, NurbsCurve
from ..vectors import cross, dot, norm, perpendicular, rejection, unit

_SINGLE_PRECISION = 1e-6  # Blender stores angles in float32, so its full turn misses 2π by this much
_ORIGIN = (0, 0, 0)


def line(start: ArrayLike, end: ArrayLike) -> BezierCurve:
    """The straight segment between two points."""
    points = _stacked(start, end)
    if np.array_equal(points[0], points[1]):
        raise GeometryError("a line needs two different points")
    return BezierCurve(points)


def circle(
    radius: float = 1.0, center: ArrayLike = _ORIGIN, normal: ArrayLike | None = None, x_axis: ArrayLike | None = None
) -> NurbsCurve:
    """The full circle on nine points, anticlockwise about `normal` (Z by default) from `x_axis`."""
    return arc(radius, 0, tau, center, normal, x_axis)


def arc(
    radius: float = 1.0,
    start: float = 0.0,
    end: float = pi / 2,
    center: ArrayLike = _ORIGIN,
    normal: ArrayLike | None = None,
    x_axis: ArrayLike | None = None,
) -> NurbsCurve:
    """The circular arc from the angle `start` to `end`, clockwise if `end` is the smaller; placed as `circle` is."""
    return ellipse([positive(radius, "radius")] * 2, start, end, center, normal, x_axis)


def ellipse(
    radii: ArrayLike = (2.0, 1.0),
    start: float = 0.0,
    end: float = tau,
    center: ArrayLike = _ORIGIN,
    normal: ArrayLike | None = None,
    x_axis: ArrayLike | None = None,
) -> NurbsCurve:
    """(a cos θ, b sin θ) for θ from `start` to `end`, with `radii` (a, b); placed as `circle` is.

    It is a rational quadratic on [0, 1], in equal spans of at most a quarter turn.
    """
    start = number(start, "start")
    sweep = number(end, "end") - start
    if not 0 < abs(sweep) <= tau + _SINGLE_PRECISION:
        raise GeometryError(f"an arc must span more than 0 and at most a full turn (2π), got {abs(sweep):g}")
    closed = abs(sweep) >= tau - _SINGLE_PRECISION
    sweep = float(np.copysign(tau, sweep)) if closed else sweep
    spans = max(1, ceil(abs(sweep) / (pi / 2) - _SINGLE_PRECISION))
    angles = start + np.linspace(0, sweep, 2 * spans + 1)
    weights = np.where(np.arange(len(angles)) % 2, cos(sweep / spans / 2), 1.0)
    points = np.stack([np.cos(angles), np.sin(angles)], axis=1) / weights[:, None]
    if abs(sweep) > 1:  # points on the axes and on the unit square miss whole numbers by rounding
        points = np.where(np.abs(points - points.round()) < 1e-15, points.round() + 0.0, points)
    if closed:
        points[-1] = points[0]
    knots = np.pad(np.repeat(np.linspace(0, 1, spans + 1), 2), 1, mode="edge")
    return NurbsCurve(_placed(points * _radii(radii), center, normal, x_axis), 2, knots, weights)


def arc_through(start: ArrayLike, middle: ArrayLike, end: ArrayLike) -> NurbsCurve:
    """The circular arc from `start` through `middle` to `end`."""
    a, b, c = _three_points(start, middle, end)
    first, second = unit(b - a), unit(c - b)
    sine = float(norm(rejection(second, first)))
    if sine < 1e-12 or not first.any():
        raise GeometryError("the three points lie on one line, so no circle passes through them")
    # The arc spans twice the turn at `middle`. Working from the chord keeps nearly straight arcs exact.
    half, along = float(np.arctan2(sine, dot(first, second))), unit(c - a)
    radius = float(norm(c - a)) / (2 * sine)
    unit_arc = arc(radius, -half, half, (0, 0))
    angles, weights = np.linspace(-half, half, len(unit_arc.points)), unit_arc.weights
    step = angles[1] - angles[0]
    rise = 2 * np.sin((half + angles) / 2) * np.sin((half - angles) / 2)
    rise[1::2] += np.cos(angles[1::2]) * np.tan(step) * np.tan(step / 2)
    points = (a + c) / 2 + np.outer(unit_arc.points[:, 1], along)
    points += np.outer(radius * rise, unit(rejection(b - a, along)))
    points[[0, -1]] = a, c
    return unit_arc.with_points(points, weights)


def parabola(
    focal_length: float = 0.25,
    start: float = -1.0,
    end: float = 1.0,
    center: ArrayLike = _ORIGIN,
    normal: ArrayLike | None = None,
    x_axis: ArrayLike | None = None,
) -> BezierCurve:
    """y = x² / (4 `focal_length`) for x from `start` to `end`, with its vertex at `center`."""
    a, b = _range(start, end)
    heights = np.array([a * a, a * b, b * b]) / (4 * positive(focal_length, "focal_length"))
    return BezierCurve(_placed(np.stack([[a, (a + b) / 2, b], heights], axis=1), center, normal, x_axis))


def hyperbola(
    radii: ArrayLike = (1.0, 1.0),
    start: float = -1.0,
    end: float = 1.0,
    center: ArrayLike = _ORIGIN,
    normal: ArrayLike | None = None,
    x_axis: ArrayLike | None = None,
) -> BezierCurve:
    """(a cosh s, b sinh s) for s from `start` to `end`, with `radii` (a, b); placed as `circle` is."""
    a, b = _range(start, end)
    if max(abs(a), abs(b)) > 30:
        raise GeometryError(f"start and end must be within ±30, got {a:g} and {b:g}")
    weights = np.array([1.0, cosh((b - a) / 2), 1.0])
    points = np.array([(cosh(s), sinh(s)) for s in (a, (a + b) / 2, b)]) / weights[:, None]
    return BezierCurve(_placed(points * _radii(radii), center, normal, x_axis), weights)


def conic(start: ArrayLike, apex: ArrayLike, end: ArrayLike, weight: float = 1.0) -> BezierCurve:
    """The conic from `start` to `end` whose end tangents meet in `apex`.

    It is an ellipse for a shoulder `weight` below 1, a parabola for 1 and a hyperbola above. A weight
    between -1 and 0 gives the rest of the ellipse; at 0, `apex` is a direction and the result half an ellipse.
    """
    if (weight := number(weight, "weight")) <= -1:
        raise GeometryError(f"the weight must be above -1, or the conic runs off to infinity; got {weight:g}")
    return BezierCurve(_three_points(start, apex, end), [1, weight, 1])


def conic_type(curve: Curve, tolerance: float | None = None) -> str:
    """What a quadratic curve is part of: "line", "circle", "ellipse", "parabola" or "hyperbola".

    `tolerance` is relative (1e-9 by default). A spline whose spans differ in type is refused.
    """
    if not isinstance(curve, Curve) or not isinstance(curve.bases[0], SplineBasis) or curve.degree > 2:
        raise GeometryError(f"only a Bézier or NURBS curve of degree 2 has a conic type, got {curve!r}")
    slack = 1e-9 if tolerance is None else positive(tolerance, "tolerance")
    curve = curve.elevate(2 - curve.degree)
    basis = curve.bases[0]
    pieces = curve._rebased(0, basis._pieces(basis.breaks))
    net = pieces._centred_net if pieces.rational else np.c_[pieces._centred_net, pieces.weights]
    kinds = {_span_type(net[i : i + 3], slack) for i in range(0, len(net) - 1, 2)}
    if len(kinds) > 1:
        raise GeometryError(f"the curve's spans are of several types: {', '.join(sorted(kinds))}")
    return kinds.pop()


def _span_type(net: Array, slack: float) -> str:
    net = net * np.sign(net[0, -1])
    start, end = net[0, :-1] / net[0, -1], net[2, :-1] / net[2, -1]
    middle = net[1] / np.sqrt(net[0, -1] * net[2, -1])  # in standard form, with end weights 1
    weight, chord = middle[-1], (end - start) / 2
    shoulder = middle[:-1] - weight * (start + end) / 2
    size = max(norm(chord), norm(shoulder))
    if not chord.any() or norm(rejection(shoulder, unit(chord))) <= slack * size:
        return "line"
    if abs(weight**2 - 1) <= slack:
        return "parabola"
    if weight**2 > 1:
        return "hyperbola"
    radius = shoulder / np.sqrt(1 - weight**2)  # conjugate to the chord, and as long on a circle
    error = max(abs(dot(radius, chord)), abs(dot(radius, radius) - dot(chord, chord)))
    return "circle" if error <= slack * dot(chord, chord) / (1 - weight**2) else "ellipse"


def _stacked(*given: ArrayLike) -> Array:
    points = [numbers(point, "a point") for point in given]
    if any(point.ndim != 1 or point.shape != points[0].shape for point in points):
        raise GeometryError("the points must be rows of coordinates of equal length")
    return np.stack(points)


def _three_points(*given: ArrayLike) -> Array:
    points = _stacked(*given)
    if points.shape[1] < 2:
        raise GeometryError("each of the three points needs at least 2 coordinates")
    if np.array_equal(points[0], points[2]):
        raise GeometryError("the start and the end must be different points")
    return points


def _radii(radii: ArrayLike) -> Array:
    return np.array([positive(radius, "each radius") for radius in vector(radii, "radii", 2)])


def _range(start: float, end: float) -> tuple[float, float]:
    a, b = number(start, "start"), number(end, "end")
    if a == b:
        raise GeometryError(f"start and end must differ, got {a:g} for both")
    return a, b


def _placed(points: Array, center: ArrayLike, normal: ArrayLike | None, x_axis: ArrayLike | None) -> Array:
    """Plane `points` carried to `center`, in the plane of `normal`."""
    center = numbers(center, "center")
    if center.shape not in ((2,), (3,)) or (normal is not None and len(center) == 2):
        raise GeometryError("center needs 2 or 3 coordinates, and 3 if there is a normal")
    z = heading((0, 0, 1) if normal is None else normal, "normal", 3)
    x = perpendicular(z)
    if x_axis is not None:
        x = rejection(unit(np.append(vector(x_axis, "x_axis", len(center)), 0.0)[:3]), z)
        if norm(x) < 1e-9:
            raise GeometryError("x_axis must be neither zero nor along the normal")
    placed: Array = center + points @ unit(np.stack([x, cross(z, x)]))[:, : len(center)]
    return placed
