"""Live curves and surfaces through, or near, the control points of an object's own shapes."""

from collections.abc import Sequence

import numpy as np

from ..checks import Array, GeometryError
from ..make import arc_through, fit, hermite_spline, interpolate, interpolate_bezier
from ..make.sites import SPACINGS, data_points, sites_along
from ..shapes import BezierCurve, Curve, NurbsCurve, NurbsSurface, Shape, Surface
from ..vectors import norm
from .registry import Parameter, Source, each, register

Triple = tuple[float, float, float]


def carrier(points: Array) -> Shape:
    """The polyline or grid that holds data points as its controls."""
    points = data_points(points)
    return NurbsCurve(points, 1) if points.ndim == 2 else NurbsSurface(points, 1)


def handles(points: Array, periodic: bool = False) -> list[Shape]:
    """For each point the line to a handle, with the tangents of the smooth curve through them all."""
    points, sites = sites_along(data_points(points, grid=False), "uniform", periodic)
    curve = interpolate(points, 3, periodic, "uniform")
    steps = curve.derivative(sites[: len(points)]) * sites[1] / 3
    return [BezierCurve([point, point + step]) for point, step in zip(points, steps, strict=True)]


def _curve_through(
    shape: Curve, degree: int, periodic: bool, parameters: str, start_tangent: Triple, end_tangent: Triple
) -> Shape:
    tangents = _derivatives(shape, start_tangent, end_tangent)
    periodic = periodic or shape.periodic
    ends = (tangents.get(0), tangents.get(-1)) if tangents and not periodic else None
    result: Shape = interpolate(shape.points, degree, periodic, parameters, ends)
    return result


def _bezier_through(shape: Curve, parameters: str, start_tangent: Triple, end_tangent: Triple) -> Shape:
    return interpolate_bezier(shape.points, parameters, _derivatives(shape, start_tangent, end_tangent))


def _derivatives(shape: Curve, start: Triple, end: Triple) -> dict[int, Array]:
    """The tangents that are set, in units of the polygon's length, so that 1 is the curve's natural speed."""
    length = norm(np.diff(shape.points, axis=0)).sum()
    return {i: length * np.array(tangent[: shape.dimension]) for i, tangent in ((0, start), (-1, end)) if any(tangent)}


def _arc_through(shape: Curve) -> Shape:
    if len(shape.points) != 3:
        raise GeometryError(f"an arc passes through 3 points, got {len(shape.points)}")
    return arc_through(*shape.points)


def _surface_through(
    shape: Surface, degree_u: int, degree_v: int, periodic_u: bool, periodic_v: bool, parameters: str
) -> Shape:
    periodic = np.logical_or((periodic_u, periodic_v), shape.periodic).tolist()
    result: Shape = interpolate(shape.points, (degree_u, degree_v), periodic, parameters)
    return result


def _hermite(lines: Sequence[Curve], periodic: bool) -> Shape:
    if any(len(line.points) != 2 for line in lines):
        raise GeometryError("a Hermite curve needs a line from each point to its handle")
    points, tips = np.stack([line.points for line in lines], axis=1)
    curve = hermite_spline(points, 3 * (tips - points), periodic)
    # In Bézier form the points and the handles are control points, so they keep their empties when detached.
    return curve.insert_knot(curve.bases[0].breaks[0 if periodic else 1 : -1])


def _fitted(
    shape: Curve | Surface,
    counts: Sequence[int],
    periodic: Sequence[bool],
    degree: int,
    parameters: str,
    tolerance: float | None,
) -> Shape:
    """A count is cut down to the number of different points, which a drag may change at any moment."""
    points, loops = shape.points, [flag or basis.periodic for flag, basis in zip(periodic, shape.bases, strict=True)]
    for axis, flag in enumerate(loops):
        points, _ = sites_along(points, parameters, flag, axis)
    counts = np.clip(counts, np.add(loops, 2), points.shape[:-1]).tolist()
    count, loop = (counts[0], loops[0]) if len(loops) == 1 else (counts, loops)
    result: Shape = fit(points, None if tolerance else count, degree, loop, parameters, tolerance)
    return result


def _fit_curve(
    shape: Curve, count: int, periodic: bool, degree: int, parameters: str, tolerance: float | None
) -> Shape:
    return _fitted(shape, [count], [periodic], degree, parameters, tolerance)


def _fit_surface(
    shape: Surface,
    count_u: int,
    count_v: int,
    periodic_u: bool,
    periodic_v: bool,
    degree: int,
    parameters: str,
    tolerance: float | None,
) -> Shape:
    return _fitted(shape, [count_u, count_v], [periodic_u, periodic_v], degree, parameters, tolerance)


def _degree(name: str) -> Parameter:
    return Parameter(name, 3, "Degree of the spline; it is lower where the points are too few", "int", 1, 9)


def _count(name: str, default: int) -> Parameter:
    return Parameter(name, default, "Number of control points; fewer give a smoother shape", "int", 2, 100_000)


def _periodic(name: str) -> Parameter:
    return Parameter(name, False, "Run smoothly from the last point back to the first", "bool")


_PARAMETERS = Parameter(
    "parameters",
    "centripetal",
    "Step of the parameter between points: equal, the root of their distance, or their distance",
    "choice",
    choices=tuple(SPACINGS),
)
_TANGENTS = [
    Parameter(f"{end}_tangent", (0.0, 0.0, 0.0), f"Direction of an open curve at its {end}; 0 leaves it free", "vector")
    for end in ("start", "end")
]
_WITHIN = Parameter(
    "tolerance", 0.0, "Largest distance from a point; above 0 it decides the number of control points", "distance", 0
)
_POLYLINE, _GRID = (
    Source("Points", "a curve whose controls are the points"),
    Source("Points", "a surface whose controls are the points", Surface),
)

register(
    "curve_through",
    "Curve Through Points",
    "A smooth curve that passes through its empties",
    "Curve",
    each(_curve_through),
    [_POLYLINE],
    [_degree("degree"), _periodic("periodic"), _PARAMETERS, *_TANGENTS],
    own=True,
)
register(
    "bezier_through",
    "Bézier Through Points",
    "The one Bézier curve that passes through its empties",
    "Curve",
    each(_bezier_through),
    [_POLYLINE],
    [_PARAMETERS, *_TANGENTS],
    own=True,
)
register(
    "arc_through",
    "Arc Through Points",
    "The circular arc that passes through three empties",
    "Curve",
    each(_arc_through),
    [_POLYLINE],
    own=True,
)
register(
    "hermite_spline",
    "Hermite Spline",
    "A cubic curve through its points, with a handle for the tangent at each",
    "Curve",
    _hermite,
    [Source("Handles", "lines from each point to its handle", least=2)],
    [_periodic("periodic")],
    own=True,
)
register(
    "fit_curve",
    "Fitted Curve",
    "A smooth curve that passes near its empties, by least squares",
    "Curve",
    each(_fit_curve),
    [_POLYLINE],
    [_count("count", 6), _WITHIN, _degree("degree"), _periodic("periodic"), _PARAMETERS],
    own=True,
)
register(
    "surface_through",
    "Surface Through Points",
    "A smooth surface that passes through a grid of empties",
    "Surface",
    each(_surface_through),
    [_GRID],
    [_degree("degree_u"), _degree("degree_v"), _periodic("periodic_u"), _periodic("periodic_v"), _PARAMETERS],
    own=True,
)
register(
    "fit_surface",
    "Fitted Surface",
    "A smooth surface that passes near a grid of empties, by least squares",
    "Surface",
    each(_fit_surface),
    [_GRID],
    [
        _count("count_u", 4),
        _count("count_v", 4),
        _WITHIN,
        _degree("degree"),
        _periodic("periodic_u"),
        _periodic("periodic_v"),
        _PARAMETERS,
    ],
    own=True,
)
