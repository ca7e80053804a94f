"""Bézier pieces put back together as one B-spline curve or surface."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..bases import SplineBasis
from ..checks import Array, GeometryError
from ..shapes import Shape
from ..shapes.shape import euclidean, homogeneous, shape_list
from ..shapes.tensor import DIRECTIONS, TensorShape
from ..vectors import norm, padded
from .kinds import allowance, spline, tensor
from .parameters import clamp
from .reduction import EXACT, simplify

_WIDEST_RATIO = 1e6  # between the lengths of spans


def from_bezier(pieces: Iterable[Shape], tolerance: float | None = None) -> Any:
    """One clamped NURBS curve or surface on [0, 1] from Bézier pieces in the order of `to_bezier`.

    Knots are spaced so that smooth joints are smooth in the parameter too, and those that are not needed are
    removed. Neighbours must meet within `tolerance`, by default 1e-9 of their size.
    """
    shapes = _alike(pieces)
    points, weights = np.array([s.points for s in shapes]), np.array([s.weights for s in shapes])
    allowed = max(allowance(shape, tolerance, EXACT) for shape in shapes)
    layout, rank = _layout(points, allowed), shapes[0]._rank
    origin = shapes[0]._finite_points[0]
    nets = homogeneous(points - (weights != 0)[..., None] * origin, weights)
    nets = nets.reshape(*layout, *nets.shape[1:])
    for axis in reversed(range(rank)):
        _match_weights(nets, axis)
    bases = [
        SplineBasis._on_breaks(basis.degree, _breaks(nets, axis), basis.degree)
        for axis, basis in enumerate(shapes[0].bases)
    ]
    # A point that neighbours share is taken from the later one.
    piece = [np.minimum(np.arange(b.size) // b.degree, count - 1) for b, count in zip(bases, layout, strict=True)]
    within = [np.arange(b.size) - b.degree * i for b, i in zip(bases, piece, strict=True)]
    points, weights = euclidean(nets[(*np.ix_(*piece), *np.ix_(*within))])
    joined = shapes[0]._of(bases, points + (weights != 0)[..., None] * origin, weights)
    return simplify(joined, None, allowance(joined, None, 1e-12)).shape


def _alike(pieces: Iterable[Shape]) -> list[TensorShape]:
    """The pieces, checked, with one degree and one number of coordinates."""
    shapes = [clamp(tensor(shape, "make a spline of")) for shape in shape_list(pieces)]
    if {shape._rank for shape in shapes} not in ({1}, {2}):
        raise GeometryError("the pieces must be Bézier curves or Bézier surfaces, at least one and not both kinds")
    for i, shape in enumerate(shapes):
        if any(len(spline(basis, "make a spline of").breaks) > 2 for basis in shape.bases):
            raise GeometryError(f"piece {i} has several spans; take its Bézier pieces first")
    for axis, name in enumerate(DIRECTIONS[: shapes[0]._rank]):
        degree = max(1, *(shape.bases[axis].degree for shape in shapes))
        shapes = [shape.elevate(degree - shape.bases[axis].degree, name) for shape in shapes]
    dimension = max(shape.dimension for shape in shapes)
    return [shape.with_points(padded(shape.points, dimension)) for shape in shapes]


def _sides(grid: Array, axis: int, row: int = 0) -> tuple[Array, Array]:
    """For each joint along an axis of a grid of nets, the `row`-th row before it and after it; joints come first."""
    rows = np.moveaxis(grid, (axis, axis + (grid.ndim - 1) // 2), (0, 1))
    return rows[:-1, -1 - row], rows[1:, row]


def _layout(points: Array, allowed: float) -> tuple[int, ...]:
    """The number of pieces along each direction, found from the ends or edges that they share."""
    count = len(points)
    if points.ndim == 3:
        gaps = norm(np.subtract(*_sides(points, 0)))
        for i in np.flatnonzero(gaps > allowed)[:1]:
            raise GeometryError(f"piece {i} ends {gaps[i]:.6g} away from the start of piece {i + 1}; they must meet")
        return (count,)
    for rows in (rows for rows in range(1, count + 1) if count % rows == 0):
        grid = points.reshape(rows, -1, *points.shape[1:])
        if all(norm(np.subtract(*_sides(grid, axis))).max(initial=0) <= allowed for axis in (0, 1)):
            return rows, count // rows
    raise GeometryError("the patches do not form a grid: listed with v running fastest, each must meet the next")


def _match_weights(nets: Array, axis: int) -> None:
    """Scale the pieces in place, so that neighbours along `axis` agree in the weights that they share."""
    if nets.shape[axis] == 1:
        return
    before, after = (side[..., -1] for side in _sides(nets, axis))
    shared = tuple(range(1 if axis == 0 else 2, before.ndim))  # rows along v are matched first, then move as one
    ratios = (before * after).sum(axis=shared, keepdims=True) / (after * after).sum(axis=shared, keepdims=True)
    if (np.abs(before - ratios * after) > EXACT * np.abs(before).max(axis=shared, keepdims=True)).any():
        raise GeometryError("neighbouring patches have weights that are out of proportion along their shared edge")
    np.moveaxis(nets, axis, 0)[1:] *= np.cumprod(ratios, axis=0)[..., None, None]


def _breaks(nets: Array, axis: int) -> Array:
    """Knots on [0, 1] that make each joint C¹ if any can, and else follow the lengths of the pieces' polygons."""
    count = nets.shape[axis]
    if count == 1:
        return np.array([0.0, 1.0])
    (end, start), (before, after) = _sides(nets, axis), _sides(nets, axis, 1)
    arriving, leaving = (
        (b[..., :-1] * a[..., -1:] - a[..., :-1] * b[..., -1:]).reshape(count - 1, -1)
        for a, b in ((before, end), (start, after))
    )
    rows = np.moveaxis(euclidean(nets)[0], (axis, axis + (nets.ndim - 1) // 2), (0, 1))
    lengths = norm(np.diff(rows, axis=1)).reshape(count, -1).sum(axis=1)
    with np.errstate(all="ignore"):
        ratios = norm(leaving) / norm(arriving)
        smooth = norm(leaving - ratios[:, None] * arriving) < 1e-6 * norm(leaving)
        widths = np.cumprod(np.append(1.0, np.where(smooth, ratios, lengths[1:] / lengths[:-1])))
        if not widths.max() < _WIDEST_RATIO * widths.min():
            widths = np.ones(count)
    breaks = np.append(0.0, np.cumsum(widths))
    return np.asarray(breaks / breaks[-1])
