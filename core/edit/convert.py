"""Conversion between kinds of shape: NURBS, Bézier pieces, tensor-product patches and triangles."""

from itertools import product
from math import comb, prod
from typing import Any, overload

import numpy as np

from ..bases import Basis, BernsteinBasis, SplineBasis
from ..bases.band import Band
from ..bases.barycentric import _multinomials, elevated_net, multi_indices
from ..checks import MAX_POINTS, Array, GeometryError, within_limit
from ..shapes import BezierCurve, BezierSimplex, BezierSurface, BezierTriangle, Curve, Shape, Surface, TrimmedSurface
from ..shapes.shape import euclidean
from ..shapes.simplex import MAX_SIMPLEX_DEGREE
from ..shapes.tensor import TensorShape
from ..spans import divided
from .deviation import deviation
from .kinds import allowance, attainable, rounding, tensor

APPROXIMATE = 1e-8  # the default tolerance for trigonometric shapes, as a share of their size


@overload
def to_nurbs(shape: Curve, tolerance: float | None = None) -> Curve: ...
@overload
def to_nurbs(shape: Surface | BezierTriangle, tolerance: float | None = None) -> Surface: ...
@overload
def to_nurbs(shape: Shape, tolerance: float | None = None) -> Any: ...
def to_nurbs(shape: Shape, tolerance: float | None = None) -> Any:
    """Any shape as a NURBS curve, surface or volume with the same parameters; a triangle as `to_surface` gives it.

    This is exact, except that a trigonometric direction becomes a quintic spline within `tolerance`
    (by default 1e-8 of the shape's size).
    """
    if isinstance(shape, TrimmedSurface):
        return shape._with_surface(to_nurbs(shape.surface, tolerance))
    if isinstance(shape, BezierSimplex) and shape._rank <= 2:
        shape = to_surface(shape) if shape._rank == 2 else BezierCurve(shape.points, shape.weights)
    source = tensor(shape, "make NURBS of")
    source = polynomial(source, list(range(source._rank)), tolerance)
    bases = [SplineBasis(b.degree, b.knots) if isinstance(b, BernsteinBasis) else b for b in source.bases]
    return source._of(bases, source.points, source.weights)


@overload
def to_bezier(shape: Curve, tolerance: float | None = None) -> list[Curve]: ...
@overload
def to_bezier(shape: Surface, tolerance: float | None = None) -> list[Surface]: ...
@overload
def to_bezier(shape: Shape, tolerance: float | None = None) -> list[Any]: ...
def to_bezier(shape: Shape, tolerance: float | None = None) -> list[Any]:
    """One Bézier shape for each span, in one list; for a surface v runs fastest. A triangle is its own piece.

    This is exact, except that a trigonometric shape goes through `to_nurbs` with `tolerance`.
    """
    if isinstance(shape, BezierSimplex):
        return [shape]
    source = tensor(shape, "take Bézier pieces of")
    source = polynomial(source, list(range(source._rank)), tolerance)
    within_limit(prod((len(b.breaks) - 1) * (b.degree + 1) for b in source.bases), "control points", MAX_POINTS)
    net = source._net if source.rational else source.points
    for axis, basis in enumerate(source.bases):
        net = SplineBasis._on_breaks(basis.degree, basis.breaks, basis.degree + 1)._from(basis).apply(net, axis)
    bases = [BernsteinBasis(basis.degree) for basis in source.bases]
    slices = [
        [slice(i, i + b.size) for i in range(0, count, b.size)] for b, count in zip(bases, net.shape, strict=False)
    ]
    if source.rational:
        return [source._of(bases, *euclidean(net[block])) for block in product(*slices)]
    return [source._of(bases, net[block]) for block in product(*slices)]


def to_surface(triangle: Shape) -> BezierSurface:
    """A triangle as a Bézier patch of the same degree and normal, whose edge v = 1 is collapsed to a corner.

    The patch at (s, t) is the triangle at (s (1 - t), t, (1 - s)(1 - t)).
    """
    if not isinstance(triangle, BezierTriangle):
        raise GeometryError(f"only a Bézier triangle converts to a surface, got {type(triangle).__name__}")
    n, row = triangle.degree, triangle.indices[:, 1]
    net = np.stack([elevated_net(triangle._net[row == j], n - j, 1, j) for j in range(n + 1)], axis=1)
    net[:, -1] = triangle._net[-1]  # the pole is one point, to the last digit
    return BezierSurface(*euclidean(net))


def to_triangles(surface: Shape, tolerance: float | None = None) -> list[BezierTriangle]:
    """Two triangles of degree m + n for each Bézier piece of a surface of degree (m, n), with its normal.

    At (u, v, w) the first is the piece at (u, v) and the second the piece at (1 - u, 1 - v).
    """
    source = tensor(surface, "make triangles of") if not isinstance(surface, BezierSimplex) else surface
    if not isinstance(source, Surface):
        raise GeometryError(f"only a tensor-product surface converts to triangles, got {type(surface).__name__}")
    patches = to_bezier(source, tolerance)
    m, n = patches[0].degree
    if m + n > MAX_SIMPLEX_DEGREE:
        raise GeometryError(f"the triangles would have degree {m + n}; the limit is {MAX_SIMPLEX_DEGREE}")
    matrix = _to_triangle(m, n)
    nets = (net for patch in patches for net in (patch._net, patch._net[::-1, ::-1]))
    return [BezierTriangle(*euclidean(np.tensordot(matrix, net, 2))) for net in nets]


def polynomial(shape: TensorShape, axes: list[int], tolerance: float | None) -> TensorShape:
    """`shape` with the trigonometric bases among `axes` replaced by splines, within `tolerance`."""
    allowed = allowance(shape, tolerance, APPROXIMATE)
    axes = [axis for axis in axes if not isinstance(shape.bases[axis], SplineBasis)]
    if not axes:
        return shape
    chains = [shape.bases[axis] for axis in axes]
    # Rounding a parameter moves a point too, most on a short segment far along the domain.
    blur = 4e-15 * shape._extent * max(b.domain[1] / np.diff(b.breaks).min() for b in chains)
    allowed = attainable(shape, max(allowed, blur) if tolerance is None else allowed)
    step, best = np.pi, np.inf
    while True:
        result = shape
        for axis in axes:
            result = result._rebased(axis, *_quintic(shape.bases[axis], step))
        error = deviation(shape, result)
        if error <= allowed:
            return result
        # The error falls with the sixth power of the step, until rounding takes over.
        shrink = min(0.9, max(0.1, 0.95 * (allowed / error) ** (1 / 6)))
        stalled = best * 0.7 < error < max(100 * rounding(shape), blur)
        if stalled or step < 1e-4 or result.weights.size > MAX_POINTS * shrink ** len(axes):
            raise GeometryError(f"a tolerance of {allowed:g} cannot be kept; the nearest spline is {error:.3g} away")
        step, best = shrink * min(step, max(np.diff(chain.breaks).max() for chain in chains)), error


def _quintic(source: Basis, step: float) -> tuple[SplineBasis, Band]:
    """Quintic Hermite interpolation on spans of at most `step`: C² within each of the source's segments."""
    breaks = divided(source.breaks, np.ceil(np.diff(source.breaks) / step).astype(np.intp))
    basis = SplineBasis._on_breaks(5, breaks, np.where(np.isin(breaks, source.breaks), 5, 3))
    # Each point is a blossom value with three equal arguments, so two derivatives there determine it.
    arguments = np.lib.stride_tricks.sliding_window_view(basis.knots[1:-1], 5)
    offsets = arguments - arguments[:, 2:3]
    total = offsets.sum(axis=1, keepdims=True)
    pairs = (total**2 - (offsets**2).sum(axis=1, keepdims=True)) / 2
    from_left = (offsets[:, 0] < 0) & (offsets[:, 4] == 0)
    t = np.where(from_left, np.nextafter(arguments[:, 2], -np.inf), arguments[:, 2])
    value, first, second = (source._band(t, order) for order in range(3))
    return basis, Band(value.first, value.values + total / 5 * first.values + pairs / 20 * second.values, source.size)


def _to_triangle(m: int, n: int) -> Array:
    """The matrix (points of a triangle, m + 1, n + 1), from expanding uⁱ (v + w)ᵐ⁻ⁱ vʲ (u + w)ⁿ⁻ʲ."""
    binomials = [np.array([comb(k, i) for i in range(k + 1)], dtype=float) for k in range(max(m, n) + 1)]
    grid = np.zeros((m + n + 1, m + n + 1, m + 1, n + 1))
    for i, j in product(range(m + 1), range(n + 1)):
        terms = np.outer(binomials[n - j], binomials[m - i]) * binomials[m][i] * binomials[n][j]
        grid[i : i + n - j + 1, j : j + m - i + 1, i, j] = terms
    indices = multi_indices(m + n, 2)
    return grid[indices[:, 0], indices[:, 1]] / _multinomials(m + n, 2)[:, None, None]
