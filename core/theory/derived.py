"""Shapes and values that come from differences of the net: hodographs, polars, blossoms and twists."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Basis, BernsteinBasis, SplineBasis, TrigonometricBasis
from ..bases.band import Band
from ..bases.barycentric import casteljau_step
from ..checks import MAX_DEGREE, Array, GeometryError, choice, number, numbers, per_direction, vector, whole
from ..shapes import BezierSimplex, BezierTriangle, Shape, Surface, TrimmedSurface
from ..shapes.shape import S, euclidean
from ..shapes.simplex import MAX_SIMPLEX_DEGREE, simplex_of
from ..shapes.tensor import DIRECTIONS, TensorShape
from .nets import carrier
from .products import simplex_product, tensor_product


def hodograph(shape: S, order: int = 1, direction: str | ArrayLike = "u") -> S:
    """The exact derivative of any order, as a shape on the same domain whose points are vectors.

    Each order lowers a polynomial's degree, though not below 1, and doubles a rational shape's. On a simplex,
    `direction` is barycentric, or "u" for (1, 0, -1) and "v" for (0, 1, -1).
    """
    result: Any = carrier(shape)
    for _ in range(whole(order, "order", 0, MAX_DEGREE)):
        if isinstance(result, BezierSimplex):
            result = _simplex_hodograph(result, _simplex_direction(result, direction))
        else:
            result = _tensor_hodograph(result, result._axis(direction))
    return _trimmed_like(shape, result)


def polar(shape: S, t: ArrayLike, direction: str = "u") -> S:
    """The first polar at `t`: the blossom with one argument fixed, whose net is one step of de Casteljau or de Boor.

    It is one degree lower, though not below 1, and touches the shape at `t`, which may lie outside the domain.
    On a simplex `t` is barycentric.
    """
    source: Any = carrier(shape)
    if isinstance(source, BezierSimplex):
        net = casteljau_step(source._net, source.degree, source._barycentric(vector(t, "t", source._rank + 1), "t"))
        bases = None
    else:
        axis, t = source._axis(direction), number(t, "t")
        basis, first, second, low, high = _lowered(_polynomial(source.bases[axis], "polar"), source._net, axis)
        net = first + (t - low) / (high - low) * (second - first)
        bases = source._bases_with(axis, basis)
    try:
        result = _shape_on(source, bases, *euclidean(net))
    except GeometryError:
        raise GeometryError(
            "the polar runs off to infinity: its weights change sign; take t nearer the domain"
        ) from None
    return _trimmed_like(shape, result)


def blossom(shape: Shape, *arguments: ArrayLike, span: int | Sequence[int] | None = None) -> Array:
    """The symmetric, multi-affine function that equals the shape where all its arguments are equal.

    Give one list of `degree` parameters for each direction, or for a simplex `degree` rows of barycentric
    coordinates; they may leave the domain. A spline has one blossom for each `span`, counted from 0: by default
    that of the arguments' mean, so that consecutive knots give a control point.
    """
    source = carrier(shape)
    needed = 1 if isinstance(source, BezierSimplex) else source._rank
    if len(arguments) != needed:
        raise GeometryError(f"this blossom takes {needed} list{'s' * (needed > 1)} of arguments, got {len(arguments)}")
    net = source._net
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        if isinstance(source, BezierSimplex):
            rows = source._barycentric(_counted(arguments[0], (source.degree, source._rank + 1)), "an argument")
            for done, row in enumerate(rows):
                net = casteljau_step(net, source.degree - done, row)
        else:
            spans = per_direction(span, "span", needed)
            for axis, basis in enumerate(source.bases):
                values = _counted(arguments[axis], (_polynomial(basis, "blossom").degree,))
                net = _blossom_row(_polynomial(basis, "blossom"), values, spans[axis]).apply(net, axis)
        point = net.ravel()[:-1] / (net.ravel()[-1] if source.rational else 1.0)
    if not np.isfinite(point).all():
        raise GeometryError("the blossom is at infinity for these arguments")
    return point


def twist_vectors(shape: Shape) -> Array:
    """The mixed derivative at each corner: Suv (2, 2, dimension), or on a triangle (3, dimension), along its edges.

    The twist everywhere, as a shape, is `hodograph(hodograph(surface), direction="v")`.
    """
    patch = carrier(shape)
    if isinstance(patch, BezierTriangle):
        corners = patch.domain
        return np.array([patch.derivative(c, np.delete(corners, i, axis=0) - c) for i, c in enumerate(corners)])
    if not isinstance(patch, Surface):
        raise GeometryError("only surfaces and triangles have twist vectors")
    return patch.derivative(np.array(patch.domain[0])[:, None], patch.domain[1], (1, 1))


def _tensor_hodograph(shape: TensorShape, axis: int) -> Shape:
    basis = shape.bases[axis]
    if shape.rational:
        return _rational_hodograph(shape, axis)
    if isinstance(basis, TrigonometricBasis):
        return shape.with_points(_chain_derivative(basis, shape._centred_net, axis, shape._extent))
    spline = _polynomial(basis, "hodograph")
    lower, first, second, low, high = _lowered(spline, shape.points, axis, keep_period=True)
    return _shape_on(shape, shape._bases_with(axis, lower), spline.degree * (second - first) / (high - low))


def _lowered(
    basis: SplineBasis, net: Array, axis: int, keep_period: bool = False
) -> tuple[Basis, Array, Array, Array, Array]:
    """The basis one degree lower, and for each of its functions a leg of the net: two points and their knots."""
    p, knots = basis.degree, basis._open_knots
    low, high = knots[1 : -p - 1], knots[p + 1 : -1]
    legs = np.flatnonzero(high > low)  # no leg crosses a jump
    lower: Basis
    if isinstance(basis, BernsteinBasis):
        lower = BernsteinBasis(p - 1)
    elif keep_period and basis.periodic and len(legs) == len(low):
        lower, legs = SplineBasis(p - 1, basis.knots, periodic=True), legs[: basis.size]
    else:
        lower = SplineBasis(p - 1, np.append(low[legs], knots[-p - 1 : -1]))
    layout = [-1 if i == axis else 1 for i in range(net.ndim)]
    first, second = (net.take(legs + step, axis, mode="wrap") for step in (0, 1))
    return lower, first, second, low[legs].reshape(layout), high[legs].reshape(layout)


def _chain_derivative(basis: TrigonometricBasis, net: Array, axis: int, size: float) -> Array:
    """A trigonometric space holds its own derivatives: match each segment's by Hermite interpolation."""
    n, spans = basis.degree + 1, np.arange(len(basis.alpha))
    blocks = np.linalg.solve(basis._at_ends(), basis._at_ends(1)) / basis.alpha[:, None, None]
    pieces = Band(np.repeat(spans * (n - 1), n), blocks.reshape(-1, n), basis.size).apply(net.swapaxes(0, axis))
    jumps = np.abs(pieces[n::n] - pieces[n - 1 : -1 : n]).max(axis=tuple(range(1, net.ndim)))
    # Controls that have been moved in Blender are single precision, so a smooth joint is so only to about 1e-7.
    if (rough := jumps * np.minimum(basis.alpha[1:], basis.alpha[:-1]) > 1e-6 * size).any():
        raise GeometryError(
            f"the derivative jumps at the joint t = {basis.breaks[1:-1][rough][0]:g}, which one C-Bézier chain "
            "cannot hold; split the shape there"
        )
    return np.delete(pieces, spans[1:] * n - 1, axis=0).swapaxes(0, axis)


def _rational_hodograph(shape: TensorShape, axis: int) -> Shape:
    """(X′w - Xw′) / w², piece by piece."""
    sources = [_polynomial(basis, "rational hodograph") for basis in shape.bases]
    _check_doubling(max(basis.degree for basis in sources), MAX_DEGREE)
    net = shape._centred_net / np.abs(shape.weights).max()
    pieces = [SplineBasis(basis.degree, np.repeat(basis.breaks, basis.degree + 1)) for basis in sources]
    for i, basis in enumerate(pieces):
        net = basis._from(sources[i]).apply(net, i)
    lower, first, second, low, high = _lowered(pieces[axis], net, axis)
    slope = pieces[axis]._from(lower).apply(sources[axis].degree * (second - first) / (high - low), axis)
    degrees = [basis.degree for basis in sources]
    net = _quotient(tensor_product(*_factors(net, slope), degrees))
    bases: list[Basis] = []
    for i, basis in enumerate(sources):
        # Where the result is continuous, neighbouring pieces share their end point.
        p = 2 * basis.degree
        joined = np.flatnonzero(basis._multiplicities[1:-1] + (i == axis) <= basis.degree) + 1
        net = np.delete(net, joined * (p + 1), axis=i)
        knots = np.delete(np.repeat(basis.breaks, p + 1), joined * (p + 1))
        bases.append(BernsteinBasis(p) if isinstance(basis, BernsteinBasis) else SplineBasis(p, knots))
    return shape._of(bases, *euclidean(net))


def _simplex_hodograph(shape: BezierSimplex, direction: Array) -> Shape:
    n, corners = shape.degree, shape._rank + 1
    if not shape.rational:
        return _shape_on(shape, None, n * casteljau_step(shape.points, n, direction))
    _check_doubling(n, MAX_SIMPLEX_DEGREE)
    net = shape._centred_net / np.abs(shape.weights).max()
    slope = n * casteljau_step(net, n, direction)
    slope = simplex_product(slope, np.ones((corners, 1)), (n - 1, 1), shape._rank)
    points, weights = euclidean(_quotient(simplex_product(*_factors(net, slope), (n, n), shape._rank)))
    return simplex_of(points, corners, weights)


def _factors(net: Array, slope: Array) -> tuple[Array, Array]:
    """Two nets whose product, coordinate by coordinate, is (X′w, Xw′, w²)."""
    weight, rate = (np.broadcast_to(values[..., -1:], net.shape) for values in (net, slope))
    left = np.concatenate([slope[..., :-1], net], axis=-1)
    return left, np.concatenate([weight[..., 1:], rate[..., 1:], weight[..., :1]], axis=-1)


def _quotient(products: Array) -> Array:
    """The homogeneous net of the derivative from the products of `_factors`."""
    dimension = products.shape[-1] // 2
    return np.concatenate([products[..., :dimension] - products[..., dimension:-1], products[..., -1:]], axis=-1)


def _check_doubling(degree: int, most: int) -> None:
    if 2 * degree > most:
        raise GeometryError(f"the hodograph of this rational shape needs degree {2 * degree}; the limit is {most}")


def _shape_on(like: Any, bases: Sequence[Basis] | None, points: Array, weights: Array | None = None) -> Shape:
    """A shape of the same family as `like`. One of degree 0 is raised to 1, which every operation accepts."""
    if bases is None:
        corners = like._rank + 1
        if len(points) == 1:
            points, weights = points.repeat(corners, axis=0), None if weights is None else weights.repeat(corners)
        return simplex_of(points, corners, weights)
    raised = [basis if basis.degree else basis._elevated() for basis in bases]
    for axis, basis in enumerate(bases):
        if not basis.degree:
            copies = raised[axis]._from(basis).first
            points, weights = points.take(copies, axis), None if weights is None else weights.take(copies, axis)
    shape: TensorShape = like._of(raised, points, weights)
    return shape


def _trimmed_like(shape: S, result: Any) -> S:
    same: S = shape._with_surface(result) if isinstance(shape, TrimmedSurface) else result
    return same


def _polynomial(basis: Basis, result: str) -> SplineBasis:
    if not isinstance(basis, SplineBasis):
        raise GeometryError(f"a C-Bézier shape has no {result} of its own kind; convert it to NURBS first")
    return basis


def _blossom_row(basis: SplineBasis, values: Array, span: int | None) -> Band:
    if span is None:
        return basis._blossom(basis._span(values.mean(keepdims=True)), values[None])
    return basis._blossom(np.array([whole(span, "span", 0, len(basis.breaks) - 2)]), values[None])


def _counted(arguments: ArrayLike, layout: tuple[int, ...]) -> Array:
    values = numbers(arguments, "arguments")
    if values.shape != layout:
        raise GeometryError(f"degree {layout[0]} needs arguments of shape {layout}, got {values.shape}")
    return values


def _simplex_direction(shape: BezierSimplex, direction: str | ArrayLike) -> Array:
    if isinstance(direction, str):
        return np.asarray(shape.domain[choice(direction, "direction", DIRECTIONS[: shape._rank])] - shape.domain[-1])
    return shape._barycentric(vector(direction, "direction", shape._rank + 1), "a direction", 0)
