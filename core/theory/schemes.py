"""Evaluation by corner cutting, with every intermediate point: de Casteljau, de Boor and the B-algorithm.

They differ only in the ratios by which each level divides the legs of the one before.
"""

from dataclasses import dataclass
from math import perm

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Basis, BernsteinBasis, SplineBasis, TrigonometricBasis
from ..bases.barycentric import casteljau_step
from ..bases.trigonometric import _series
from ..checks import Array, GeometryError, Indices
from ..shapes import BezierSimplex, Shape
from ..shapes.shape import euclidean
from ..shapes.simplex import barycentric_of
from ..shapes.tensor import TensorShape
from .nets import carrier, checked_parameters


@dataclass(frozen=True)
class Scheme:
    """The points of each level, and their `weights`; one of weight 0 is a direction.

    `levels[0]` holds the control points that act at the parameter, and `indices` their places in the flattened
    net. Each level is laid out like a net, and the last holds only `point`, which lies on the shape.
    """

    levels: tuple[Array, ...]
    weights: tuple[Array, ...]
    indices: Indices
    point: Array


def de_casteljau(shape: Shape, *parameters: ArrayLike) -> Scheme:
    """The scheme of a Bézier curve, patch or simplex at one parameter, given as for `shape.evaluate`.

    A patch takes bilinear steps until one direction is used up, then linear ones.
    """
    _require(shape, BernsteinBasis, "de Casteljau's algorithm is for Bézier shapes; use de_boor or b_algorithm")
    return b_algorithm(shape, *parameters)


def de_boor(shape: Shape, *parameters: ArrayLike) -> Scheme:
    """The scheme of a B-spline curve or surface at one parameter. At a knot it uses the span on the right."""
    _require(shape, SplineBasis, "de Boor's algorithm is for B-splines; use b_algorithm")
    return b_algorithm(shape, *parameters)


def b_algorithm(shape: Shape, *parameters: ArrayLike) -> Scheme:
    """The corner-cutting scheme of any shape at one parameter. On a C-Bézier segment its outer diagonals split it.

    In the Bernstein basis it is de Casteljau's algorithm, and in a B-spline basis de Boor's.
    """
    source = carrier(shape)
    checked, layout = checked_parameters(source, parameters)
    if layout:
        raise GeometryError(f"a scheme belongs to one parameter, got {len(checked)}")
    indices: Indices
    if isinstance(source, BezierSimplex):
        indices, nets = np.arange(len(source.points)), [source._net]
        for degree in range(source.degree, 0, -1):
            nets.append(casteljau_step(nets[-1], degree, barycentric_of(checked[0])))
    else:
        indices, nets = _tensor_levels(source, checked[0])
    levels, weights = zip(*map(euclidean, nets), strict=True)
    return Scheme(levels, weights, indices, levels[-1].ravel())


def _require(shape: Shape, kind: type[Basis], message: str) -> None:
    source = carrier(shape)
    if isinstance(source, TensorShape) and not all(isinstance(basis, kind) for basis in source.bases):
        raise GeometryError(message)


def _tensor_levels(shape: TensorShape, parameter: Array) -> tuple[Indices, list[Array]]:
    acting = np.ix_(*(basis._band(t[None]).columns[0] for basis, t in zip(shape.bases, parameter, strict=True)))
    ratios = [_ratios(basis, t) for basis, t in zip(shape.bases, parameter, strict=True)]
    nets = [shape._net[acting]]
    for level in range(max(map(len, ratios))):
        net = nets[-1]
        for axis, along in enumerate(ratios):
            if level < len(along):
                rows = net.swapaxes(axis, -1)
                net = ((1 - along[level]) * rows[..., :-1] + along[level] * rows[..., 1:]).swapaxes(axis, -1)
        nets.append(net)
    return np.asarray(np.ravel_multi_index(acting, shape.weights.shape)), nets


def _ratios(basis: Basis, t: float) -> list[Array]:
    """For each level, how far along its leg each new point lies."""
    span, p = int(basis._span(np.asarray(t))), basis.degree
    if isinstance(basis, TrigonometricBasis):
        low, high = basis.breaks[span : span + 2]
        near = _trigonometric_ratios(basis.space, float(basis.alpha[span]), min(t - low, high - t) / (high - low))
        return near if t - low <= high - t else [1 - level[::-1] for level in near]
    assert isinstance(basis, SplineBasis)
    knots = basis._open_knots[basis._firsts[span] + 1 :][: 2 * p]
    return [(t - knots[r:p]) / (knots[p : 2 * p - r] - knots[r:p]) for r in range(p)]


def _trigonometric_ratios(space: str, alpha: float, s: float) -> list[Array]:
    """The ratios at the share s ≤ ½ of a segment, without the closed forms, which cancel for small angles.

    The points of level r span the osculating flat of order degree - r, so the next flat down cuts each leg at the
    new point. That flat is the null vector of the basis functions' derivatives.
    """
    series = _series(space, alpha, 0)
    terms, n = series.shape
    # Entry (k, i) is the k-th derivative of function i times s^(k - i), which stays near 1 as s goes to 0.
    falling = np.array([[perm(j, k) for j in range(terms)] for k in range(n - 1)], dtype=float)
    derivatives = falling @ (series * s ** np.maximum(np.arange(terms)[:, None] - np.arange(n), 0))
    ratios = []
    while len(derivatives):
        null = np.append(1.0, np.linalg.solve(derivatives[:, 1:], -derivatives[:, 0]))
        rates = null[:-1] / (s * null[:-1] - null[1:])
        ratios.append(s * rates)
        # The same derivatives in terms of the new level's points.
        derivatives = derivatives[:-1, :-1].copy()
        for i, rate in enumerate(rates):
            derivatives[:, i] /= 1 - s * rate
            derivatives[:, i + 1 : i + 2] -= rate * derivatives[:, i : i + 1]
    return ratios
