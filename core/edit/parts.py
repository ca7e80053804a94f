"""Parts of a shape and its continuation: subdivision, sub-simplices, extension, iso-curves and boundaries."""

from itertools import permutations, product
from math import ceil
from typing import Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from ..bases import TrigonometricBasis
from ..bases.barycentric import blossom_net
from ..checks import Array, GeometryError, number, numbers, optional_positive, vector
from ..shapes import BezierCurve, BezierSimplex, BezierTriangle, Curve, Shape, Surface, TrimmedSurface
from ..shapes.shape import S, euclidean
from ..shapes.simplex import barycentric_of, simplex_of
from ..shapes.tensor import DIRECTIONS, TensorShape
from .kinds import allowance, attainable, corner, tensor

_MOST_TURNS = 500  # by which a trigonometric shape may be extended
_MOST_RANK = 6  # of a simplex that is halved: it has 2 ** rank parts


def subdivide(shape: S, parameter: ArrayLike | None = None) -> list[S]:
    """The parts that meet at `parameter`, each with the shape's orientation.

    A curve gives two, and a surface four (v runs fastest) or, on an edge, two; the default is the middle.
    A triangle gives three round a barycentric point inside, two for one on an edge, and by default four, by
    halving its edges. Volumes and simplices of any dimension follow the same rules.
    """
    if isinstance(shape, BezierSimplex):
        cells = _halves(shape._rank) if parameter is None else _star(shape, parameter)
        return [cast(S, shape._with_net(blossom_net(shape._net, shape.degree, cell))) for cell in cells]
    source = tensor(shape, "split")
    middle = [sum(basis.domain) / 2 for basis in source.bases]
    place = vector(
        np.atleast_1d(numbers(middle if parameter is None else parameter, "parameter")), "parameter", source._rank
    )
    parts = [source]
    for basis, t, name in zip(source.bases, place, DIRECTIONS, strict=False):
        if basis._snapped(basis._inside([t], name))[0] not in basis.domain:
            parts = [half for part in parts for half in part.split(t, name)]
    if len(parts) == 1:
        raise GeometryError(f"{place.tolist()} is an end or corner of the domain; split at a point inside")
    return cast(list[S], parts)


def sub_simplex(shape: BezierSimplex, corners: ArrayLike) -> Any:
    """The triangle or simplex over other `corners`, given as rows of barycentric coordinates.

    Corners outside the domain extend the shape. Fewer corners give a section: two a Bézier curve, three a triangle.
    """
    if not isinstance(shape, BezierSimplex):
        raise GeometryError(f"expected a Bézier triangle or simplex, got {type(shape).__name__}")
    corners, count = np.atleast_2d(shape._barycentric(corners, "a corner")), shape._rank + 1
    if not 2 <= len(corners) <= count:
        raise GeometryError(f"there must be 2 to {count} corners, got {len(corners)}")
    if np.linalg.matrix_rank(corners) < len(corners):
        raise GeometryError("the corners enclose nothing: two coincide, or one lies in line with the others")
    with np.errstate(over="ignore", invalid="ignore"):
        net = blossom_net(shape._net, shape.degree, corners / corners.sum(axis=1, keepdims=True))
    points, weights = euclidean(numbers(net, "the extended net")) if shape.rational else (net[:, :-1], None)
    if len(corners) == 2 and count > 2:
        return BezierCurve(points[::-1], None if weights is None else weights[::-1])
    return simplex_of(points, len(corners), weights)


def extend(shape: S, a: float, b: float, direction: str = "u") -> S:
    """The shape from parameter `a` to `b`, which may lie past its ends: the end spans run on by their own formula.

    The result has its parameters as `segment` gives them. A triangle is extended with `sub_simplex`.
    """
    source = tensor(shape, "extend by parameter")
    axis = source._axis(direction)
    basis = source.bases[axis]
    low, high = basis._snapped(np.array([number(a, "a"), number(b, "b")]))
    if basis.domain[0] <= low and high <= basis.domain[1]:
        return cast(S, source.segment(low, high, direction))
    if low >= high:
        raise GeometryError(f"a segment must start before it ends, got {a:g} to {b:g}")
    if basis.periodic:
        raise GeometryError("a periodic shape has no ends to extend; open it first")
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            if isinstance(basis, TrigonometricBasis):
                return cast(S, _wound_on(source, axis, low, high))
            return cast(S, source._rebased(axis, *basis._restrict(low, high)))
    except GeometryError as error:
        cause = "the shape runs off to infinity on the way" if "denominator" in str(error) else str(error)
        raise GeometryError(f"cannot extend from {a:g} to {b:g}: {cause}") from None


@overload
def iso_curve(shape: Surface | BezierTriangle, t: float, direction: str = "u") -> Curve: ...
@overload
def iso_curve(shape: Shape, t: float, direction: str = "u") -> Any: ...
def iso_curve(shape: Shape, t: float, direction: str = "u") -> Any:
    """The curve of a surface on which the parameter `direction` is fixed at `t`; of a volume, that surface.

    On a triangle the barycentric coordinate "u", "v" or "w" is fixed, and the curve runs from the side of the
    next corner to that of the one after: for "u", from v to w.
    """
    t = number(t, "t")
    if isinstance(shape, BezierTriangle):
        fixed = corner(shape, direction)
        if not 0 <= t < 1:
            raise GeometryError(f"{direction} must be at least 0 and below 1, got {t:g}")
        return sub_simplex(shape, np.roll([[t, 1 - t, 0], [t, 0, 1 - t]], fixed, axis=1))
    source = tensor(shape, "take an iso-curve of")
    if source._rank == 1:
        raise GeometryError("a curve has no iso-curves; evaluate it for a point")
    axis = source._axis(direction)
    band = source.bases[axis]._band(source.bases[axis]._inside([t], direction))
    family, bases = Curve if source._rank == 2 else Surface, source.bases[:axis] + source.bases[axis + 1 :]
    if source.rational:
        return family._of(bases, *euclidean(band.apply(source._net, axis).squeeze(axis)))
    return family._of(bases, band.apply(source.points, axis).squeeze(axis))


def boundary_curves(shape: Shape, tolerance: float | None = None) -> list[Curve]:
    """The edges of a surface in the order v lowest, u highest, v highest, u lowest; of a triangle u, v, w = 0.

    Each is as `iso_curve` gives it, and may be collapsed to a point. A periodic direction has no edges.
    A trimmed surface gives a spline for each curve of its loops, within `tolerance` (by default 1e-5 of its size).
    """
    tolerance = optional_positive(tolerance, "tolerance")
    if isinstance(shape, TrimmedSurface):
        allowed = attainable(shape, allowance(shape, tolerance, 1e-5))
        return [_rim(shape, curve, allowed) for loop in (*shape.outer, *shape.holes) for curve in loop]
    if isinstance(shape, BezierTriangle):
        return [iso_curve(shape, 0, name) for name in DIRECTIONS]
    source = tensor(shape, "take the boundary of")
    if not isinstance(source, Surface):
        raise GeometryError(f"only surfaces and triangles have boundary curves, got {type(shape).__name__}")
    edges = [(source.bases[axis], DIRECTIONS[axis], end) for axis, end in ((1, 0), (0, 1), (1, 1), (0, 0))]
    return [iso_curve(source, basis.domain[end], name) for basis, name, end in edges if not basis.periodic]


def _rim(shape: TrimmedSurface, curve: Curve, tolerance: float) -> Curve:
    from ..make.approximate import approximate, spline_basis  # constructors are built on edits

    basis = spline_basis(curve.bases[0].breaks, corners=curve.bases[0]._kinks)
    rim: Curve = approximate(lambda t: shape._at(shape._on_loop(curve, t)), [basis], tolerance)
    return rim


def _star(shape: BezierSimplex, parameter: ArrayLike) -> list[Array]:
    """The corners of the cells that join a point to each face that does not hold it."""
    point = barycentric_of(shape._parameters(vector(parameter, "parameter", shape._rank + 1))[0])[0]
    point[point < 1e-12] = 0
    if np.count_nonzero(point) < 2:
        raise GeometryError(f"{point.tolist()} is a corner; split at a point inside or on an edge")
    return [np.where(shape.domain[i, :, None], point / point.sum(), shape.domain) for i in np.flatnonzero(point)]


def _halves(rank: int) -> list[Array]:
    """Freudenthal's 2 ** rank cells of a simplex with halved edges: the cube's simplices with 2 ≥ x₁ ≥ … ≥ 0."""
    if rank > _MOST_RANK:
        raise GeometryError(f"a simplex of up to {_MOST_RANK + 1} corners can be halved; split this one at a point")
    cells: list[Array] = []
    for ones, order in product(range(rank + 1), permutations(range(rank))):
        steps = np.vstack([np.arange(rank) < ones, np.eye(rank)[list(order)]])
        cell = -np.diff(np.cumsum(steps, axis=0) / 2, axis=1, prepend=1, append=0) + 0.0
        if cell.min() >= 0:
            cells.append(cell if np.linalg.det(cell) > 0 else cell[[1, 0, *range(2, rank + 1)]])
    return cells


def _wound_on(shape: TensorShape, axis: int, low: float, high: float) -> TensorShape:
    """A trigonometric extension, in steps short enough for the basis's power series."""
    direction, end = DIRECTIONS[axis], shape.bases[axis].domain[1]
    if max(-low, high - end) > _MOST_TURNS * 2 * np.pi:
        raise GeometryError(f"a trigonometric shape can be extended by at most {_MOST_TURNS} turns")
    for reach, forward in ((high - end, True), (-low, False)):
        count = max(0, ceil(reach / np.pi))
        for _ in range(count):
            basis, step = cast(TrigonometricBasis, shape.bases[axis]), reach / count
            alpha = basis.alpha.tolist()
            last = alpha.pop(-1 if forward else 0)
            added = [last + step] if last + step <= np.pi else [last, step] if forward else [step, last]
            longer = TrigonometricBasis(alpha + added if forward else added + alpha, basis.space)
            shape = shape._rebased(axis, longer, longer._from(basis, 0.0 if forward else -step))
    start, stop = max(low, 0.0), min(high - min(low, 0.0), shape.bases[axis].domain[1])
    return shape.segment(start, stop, direction) if low > 0 or high < end else shape
