"""The legs of a control net, and the weight (Farin) points that lie on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import prod

import numpy as np
from numpy.typing import ArrayLike

from ..bases.barycentric import parents
from ..checks import Array, GeometryError, Indices, number, whole
from ..shapes import BezierSimplex, Curve, Shape, TrimmedSurface
from ..shapes.shape import S, checked_shape
from ..shapes.tensor import TensorShape


@dataclass(frozen=True)
class WeightPoints:
    """`points[k]` lies on the leg between the two control points `legs[k]`, counted through the flattened net.

    It is `fractions[k]` of the way from the first to the second.
    """

    points: Array
    legs: Indices
    fractions: Array


def weight_points(shape: Shape) -> WeightPoints:
    """The point (w₀b₀ + w₁b₁) / (w₀ + w₁) of each leg of the net. A leg whose weights sum to 0 has none."""
    legs = net_legs(shape)
    sums = shape._net.reshape(-1, shape.dimension + 1)[legs].sum(axis=1)
    finite = np.abs(sums[:, -1]) > 1e-15 * np.abs(shape.weights).max()
    legs, sums = legs[finite], sums[finite]
    return WeightPoints(sums[:, :-1] / sums[:, -1:], legs, shape.weights.ravel()[legs[:, 1]] / sums[:, -1])


def slide_weight_point(shape: S, leg: int, fraction: float) -> S:
    """The shape with weight point number `leg` of `weight_points` at `fraction` of the way along its leg.

    On an open curve all later weights are scaled, so that no other weight point moves. Elsewhere the weight
    points depend on each other, and only the weight at the leg's second end changes.
    """
    legs = weight_points(shape).legs
    first, second = legs[whole(leg, "leg", 0, len(legs) - 1)]
    if not 0 < (fraction := number(fraction, "fraction")) < 1:
        raise GeometryError(f"a weight point lies between the ends of its leg, above 0 and below 1, got {fraction:g}")
    points, weights = shape.points.reshape(-1, shape.dimension).copy(), shape.weights.flatten()
    if weights[first] == 0 or weights[second] == 0:
        raise GeometryError("this leg ends in a direction (weight 0), so it has no ratio of weights to set")
    factor = weights[first] * fraction / (1 - fraction) / weights[second]
    changed = slice(second, None if isinstance(shape, Curve) and not shape.periodic else second + 1)
    weights[changed] *= factor
    points[changed][weights[changed] == 0] *= factor
    return shape.with_points(points.reshape(shape.points.shape), weights.reshape(shape.weights.shape))


def net_legs(shape: Shape) -> Indices:
    """The legs (n, 2) of a shape's net, as indices into its flattened points."""
    source = carrier(shape)
    if isinstance(source, BezierSimplex):
        return simplex_legs(source.degree, source._rank)
    return grid_legs(source.weights.shape, [basis.periodic for basis in source.bases])


def grid_legs(layout: Sequence[int], closed: Sequence[bool] = ()) -> Indices:
    """The legs of a tensor-product net: all those along u, then along v."""
    index, legs = np.arange(prod(layout)).reshape(layout), []
    for axis, count in enumerate(layout):
        starts = np.arange(count if closed and closed[axis] else count - 1)
        legs.append(np.stack([index.take(starts + step, axis, mode="wrap").ravel() for step in (0, 1)], axis=1))
    return np.concatenate(legs)


def simplex_legs(degree: int, rank: int) -> Indices:
    """The legs of a simplex's net: the edges of its upright small simplices."""
    if not degree:
        return np.zeros((0, 2), dtype=np.intp)
    return np.sort(parents(degree, rank)[:, list(combinations(range(rank + 1), 2))].reshape(-1, 2), axis=1)


def carrier(shape: Shape) -> TensorShape | BezierSimplex:
    """The shape that holds the net: itself, or a trimmed one's whole surface."""
    source = shape.surface if isinstance(shape, TrimmedSurface) else checked_shape(shape)
    assert isinstance(source, TensorShape | BezierSimplex)
    return source


def checked_parameters(shape: TensorShape | BezierSimplex, given: Sequence[ArrayLike]) -> tuple[Array, tuple[int, ...]]:
    """Arguments as for `shape.evaluate`, as trusted parameters (n, rank), and the layout that they had."""
    needed = 1 if isinstance(shape, BezierSimplex) else shape._rank
    if len(given) != needed:
        names = "barycentric coordinates" if isinstance(shape, BezierSimplex) else ("t", "u, v", "u, v, w")[needed - 1]
        raise GeometryError(f"this shape takes {names}, in {needed} argument{'s' * (needed > 1)}; got {len(given)}")
    return shape._parameters(*given)
