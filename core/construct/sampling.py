"""Checks and measurements of the curves that constructions start from."""

from collections.abc import Iterable

import numpy as np

from ..checks import Array, GeometryError, positive
from ..query import arguments
from ..shapes import BezierCurve, Curve, Shape
from ..shapes.shape import shape_list
from ..vectors import norm, padded

# Points this close, as a share of the size, are one point: single precision keeps no more.
SAME = 1e-6
DEFAULT_ERROR = 1e-5  # of the size
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


def curve_list(curves: Shape | Iterable[Shape], dimension: int = 0) -> list[Curve]:
    """Checked curves, lifted to the most coordinates that any has, and to `dimension` if one is given."""
    shapes = shape_list(curves)
    if others := [shape for shape in shapes if not isinstance(shape, Curve)]:
        raise GeometryError(f"expected a curve, got a {type(others[0]).__name__}")
    dimension = dimension or max((shape.dimension for shape in shapes), default=0)
    return [shape.with_points(padded(shape.points, dimension)) for shape in shapes if isinstance(shape, Curve)]


def unbroken(curve: Curve) -> Curve:
    """The curve without knots at which it could come apart. One that does come apart is refused."""
    knots, p = curve.knots, curve.degree
    for t in [t for t in curve.bases[0]._kinks if np.count_nonzero(knots == t) > p]:
        try:
            curve = curve.remove_knot(t, 1, SAME * curve._extent)
        except GeometryError:
            raise GeometryError(f"the curve comes apart at t = {t:g}; split it there, or join its parts") from None
    return curve


def at_shares(curve: Curve, shares: Array) -> Array:
    """The points at these shares of the domain, from 0 to 1."""
    low, high = curve.domain
    return curve._at((low + shares * (high - low))[:, None])


def shares_of(curve: Curve, t: Array) -> Array:
    low, high = curve.domain
    return np.asarray((t - low) / (high - low))


def is_point(curve: Curve) -> bool:
    return bool(curve._extent <= 1e-14 * np.abs(curve.points).max())


def is_closed(curve: Curve) -> bool:
    return not is_point(curve) and arguments.is_closed(curve, SAME * curve._extent)


def allowed_error(tolerance: float | None, size: float) -> float:
    """How far a fitted result may be from the true one."""
    return DEFAULT_ERROR * size if tolerance is None else positive(tolerance, "tolerance")


def quadrature_points(curve: Curve) -> tuple[Array, Array]:
    """Points along the curve, and the arc length that each stands for."""
    breaks = curve.bases[0].breaks
    widths = np.diff(breaks)[:, None] / 2
    points, speeds = curve._partials((breaks[:-1, None] + widths * (_NODES + 1)).reshape(-1, 1), [(0,), (1,)])
    return points, norm(speeds) * (widths * _WEIGHTS).ravel()


def center_of(curve: Curve) -> Array:
    """The centre of gravity of the curve as a wire."""
    points, lengths = quadrature_points(curve)
    return np.asarray(points[0] + lengths @ (points - points[0]) / (lengths.sum() or 1.0))


def plane_normal(curve: Curve) -> Array | None:
    """The unit normal of the plane that fits a space curve best, on the side of +Z if it can; None for a line."""
    points, _ = quadrature_points(curve)
    _, spread, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    if spread[1] <= SAME * spread[0]:
        return None
    leading = next(x for x in axes[2, [2, 0, 1]] if abs(x) > SAME)
    return np.asarray(axes[2] * np.sign(leading))


def least_rotation(a: Array, b: Array) -> Array:
    """The 3 × 3 rotation that takes one unit vector to another, which is not its opposite."""
    return np.eye(3) + 2 * np.outer(b, a) - np.outer(a + b, a + b) / (1 + a @ b)


def marker(point: Array) -> Curve:
    """A curve that stays in one point, which is how a list of shapes holds a point."""
    return BezierCurve([point, point])
