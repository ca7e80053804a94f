"""Bézier shapes to and from the power form, Bézier's own edge-vector form and the Hermite form."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from math import comb, perm, prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..bases import BernsteinBasis
from ..bases.barycentric import _multinomials, multi_indices
from ..checks import Array, GeometryError, flag, numbers
from ..shapes import BezierTriangle, Curve, Shape, Surface, Volume
from ..shapes.shape import euclidean, lower_orders
from ..shapes.tensor import DIRECTIONS, TensorShape, bezier_bases
from .convert import to_bezier
from .kinds import spline, tensor

# Power and Hermite coefficients grow as 3ⁿ and n!, so that past this degree they would not hold the shape.
MAX_FORM_DEGREE = 24


@dataclass(frozen=True)
class Form:
    """The `coefficients` of a Bézier shape in another form, laid out like its net.

    `weights` are the coefficients of the denominator in the same form, or None if the shape is not rational.
    """

    coefficients: Array
    weights: Array | None


def to_power(shape: Shape) -> Form:
    """The power form: coefficient i goes with tⁱ; on a patch or triangle, [i, j] goes with uⁱ vʲ.

    For a rational shape they are the numerator's.
    """
    if isinstance(shape, BezierTriangle):
        n, place = shape.degree, tuple(shape.indices[:, :2].T)
        grid, result = np.zeros((2, n + 1, n + 1, shape.dimension + 1))
        grid[place] = shape._net
        result[place] = _along(grid, [_pascal(n, -1)] * 2)[place] * _multinomials(n, 2)[:, None]
        return _form(shape, result)
    piece = _piece(shape, "power")
    matrices = [_pascal(b.degree, 1)[-1][:, None] * _pascal(b.degree, -1) for b in piece.bases]
    return _form(piece, _along(piece._net, matrices))


def from_power(coefficients: ArrayLike, weights: ArrayLike | None = None, *, triangle: bool = False) -> Any:
    """The Bézier curve or patch of a power form, as `to_power` gives it; with `triangle`, the Bézier triangle."""
    net = _net_of(coefficients, weights)
    if not flag(triangle, "triangle"):
        matrices = [_pascal(size - 1, 1) / _pascal(size - 1, 1)[-1] for size in net.shape[:-1]]
        return _bezier(_along(net, matrices))
    if net.ndim != 3:
        raise GeometryError(f"a triangle needs a grid of coefficients, got an array of shape {net[..., 1:].shape}")
    n = max(np.argwhere(net.any(axis=2)).sum(axis=1).max(initial=0), max(net.shape[:2]) - 1)
    pascal = _pascal(n, 1)
    place = tuple(multi_indices(n, 2)[:, :2].T)
    grid = np.pad(net, [(0, n + 1 - size) for size in net.shape[:2]] + [(0, 0)])
    grid[place] /= _multinomials(n, 2)[:, None]
    return BezierTriangle(*euclidean(_along(grid, [pascal] * 2)[place]))


def to_edge_vectors(shape: Shape) -> Form:
    """Bézier's own form: the first control point, then each leg of the polygon; on a patch, in both directions.

    For a rational shape these are the differences of the weighted points.
    """
    piece = _piece(shape, "edge-vector")
    return _form(piece, _along(piece._net, [np.eye(b.size) - np.eye(b.size, k=-1) for b in piece.bases]))


def from_edge_vectors(coefficients: ArrayLike, weights: ArrayLike | None = None) -> Any:
    """The Bézier curve or patch of an edge-vector form, as `to_edge_vectors` gives it."""
    net = _net_of(coefficients, weights)
    return _bezier(_along(net, [np.tri(size) for size in net.shape[:-1]]))


def to_hermite(shape: Shape) -> Form:
    """The Hermite form P(0), P(1), P′(0), P′(1), P″(0), …; on a patch, in both directions, so with the twists.

    An even degree is raised by one first. These are the shape's own derivatives, and `weights` those of its
    denominator: w(0), w(1), w′(0), ….
    """
    piece = _piece(shape, "Hermite")
    for basis, name in zip(piece.bases, DIRECTIONS, strict=False):
        piece = piece.elevate(1 - basis.degree % 2, name)
    ends = np.array([0.0, 1.0])
    matrices = [np.concatenate([b.evaluate(ends, k) for k in range(b.size // 2)]) for b in piece.bases]
    net = _along(piece._net, matrices)
    corners = np.array(list(product(ends, repeat=piece._rank)))
    orders = list(product(*(range(b.size // 2) for b in piece.bases)))
    for order, values in zip(orders, piece._partials(corners, orders), strict=True):
        net[_at_ends(order)][..., :-1] = values.reshape(*(2,) * piece._rank, -1)
    return _form(piece, net)


def from_hermite(coefficients: ArrayLike, weights: ArrayLike | None = None) -> Any:
    """The Bézier curve or patch of a Hermite form, as `to_hermite` gives it.

    `from_hermite([p0, p1, d0, d1])` is the cubic from p0 to p1 with the derivatives d0 and d1. With
    `weights=[w0, w1, w0′, w1′]` it is the rational cubic with the same ends and derivatives.
    """
    given = _net_of(coefficients, weights)
    if any(size % 2 for size in given.shape[:-1]):
        raise GeometryError(f"a Hermite form has as many values at the end as at the start, got {given.shape[:-1]}")
    ends = given[_at_ends((0,) * (given.ndim - 1))]
    if weights is None:
        ends[..., -1] = 1
    if not ends[..., -1].all():
        raise GeometryError("the weights at the ends must not be 0")
    net = given.copy()
    for order in product(*(range(size // 2) for size in given.shape[:-1])):
        net[_at_ends(order)][..., :-1] = sum(  # Leibniz's rule for the derivatives of w · P
            prod(map(comb, order, part))
            * given[_at_ends(part)][..., -1:]
            * given[_at_ends(np.subtract(order, part).tolist())][..., :-1]
            for part in lower_orders([order])
        )
    return _bezier(_along(net, [_from_ends(size - 1) for size in net.shape[:-1]]))


def _piece(shape: Shape, name: str) -> TensorShape:
    source = tensor(shape, f"take the {name} form of")
    if any(len(spline(basis, f"take the {name} form of").breaks) > 2 for basis in source.bases):
        raise GeometryError(f"only a single span has a {name} form; take the shape's Bézier pieces first")
    piece: TensorShape = to_bezier(source)[0]
    return piece


def _form(shape: Shape, net: Array) -> Form:
    return Form(net[..., :-1].copy(), net[..., -1].copy() if shape.rational else None)


def _net_of(coefficients: ArrayLike, weights: ArrayLike | None) -> Array:
    """A caller's coefficients with those of the denominator as a last coordinate; by default it is 1, 0, 0, …."""
    values = numbers(coefficients, "coefficients")
    if not 2 <= values.ndim <= 4 or not values.size:
        raise GeometryError(f"coefficients must be a list or a grid of vectors, got an array of shape {values.shape}")
    bezier_bases(values)
    layout = values.shape[:-1]
    last = np.eye(1, prod(layout)).reshape(layout) if weights is None else numbers(weights, "weights")
    if last.shape != layout:
        raise GeometryError(f"there must be one weight for each coefficient: shape {layout}, got {last.shape}")
    return np.concatenate([values, last[..., None]], axis=-1)


def _bezier(net: Array) -> TensorShape:
    family = (Curve, Surface, Volume)[net.ndim - 2]
    return family._of([BernsteinBasis(size - 1) for size in net.shape[:-1]], *euclidean(net))


def _along(net: Array, matrices: Sequence[Array]) -> Array:
    for axis, matrix in enumerate(matrices):
        net = np.moveaxis(np.tensordot(matrix, net, (1, axis)), 0, axis)
    return net


def _pascal(degree: int, sign: int) -> Array:
    """Pascal's triangle as a matrix; with `sign` -1 its inverse, which takes forward differences."""
    if degree > MAX_FORM_DEGREE:
        raise GeometryError(
            f"power and Hermite forms lose too many digits above degree {MAX_FORM_DEGREE}, got {degree}"
        )
    return np.array([[comb(i, k) * sign ** (i + k) for k in range(degree + 1)] for i in range(degree + 1)], dtype=float)


def _at_ends(order: Sequence[int]) -> tuple[slice, ...]:
    """Where a Hermite form holds one partial derivative, at all ends or corners."""
    return tuple(slice(2 * k, 2 * k + 2) for k in order)


def _from_ends(degree: int) -> Array:
    """The matrix from a Hermite form to the Bézier points: each half follows from the derivatives at its end."""
    half = (degree + 1) // 2
    block = _pascal(degree, 1)[:half, :half] / np.array([float(perm(degree, k)) for k in range(half)])
    matrix = np.zeros((degree + 1, degree + 1))
    matrix[:half, ::2], matrix[half:, 1::2] = block, (block * (-1.0) ** np.arange(half))[::-1]
    return matrix
