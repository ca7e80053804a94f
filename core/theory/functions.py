"""The blending functions of a shape, and polynomials in Bézier form as graphs."""

from math import factorial

import numpy as np
from numpy.typing import ArrayLike

from ..bases.barycentric import bernstein
from ..checks import Array, GeometryError, numbers, within_limit
from ..shapes import BezierCurve, BezierSimplex, BezierSurface, Shape
from ..shapes.simplex import barycentric_of, simplex_of
from ..vectors import dot
from .nets import carrier, checked_parameters


def basis_values(shape: Shape, *parameters: ArrayLike) -> Array:
    """The factor of each control point in `shape.evaluate(*parameters)`: the rational basis, if there are weights.

    The result has the shape of the parameters plus that of `shape.weights`. For the derivatives of one
    direction's functions see `Basis.evaluate`.
    """
    source = carrier(shape)
    checked, layout = checked_parameters(source, parameters)
    weights = source.weights.ravel()
    within_limit(len(checked) * len(weights), "values")
    if isinstance(source, BezierSimplex):
        values = bernstein(source.degree, barycentric_of(checked))
    else:
        values = np.ones((len(checked), 1))
        for basis, t in zip(source.bases, checked.T, strict=True):
            values = (values[:, :, None] * basis.evaluate(t)[:, None]).reshape(len(t), values.shape[1] * basis.size)
    if source.rational:
        values = rational_values(values, weights)
    return values.reshape(*layout, *source.weights.shape)


def rational_values(values: Array, weights: Array) -> Array:
    """The rational basis from rows of the plain one's `values`. A direction counts as if its weight were 1."""
    return np.asarray(values * np.where(weights == 0, 1.0, weights) / dot(values, weights)[:, None])


def function_graph(coefficients: ArrayLike, domain: ArrayLike | None = None) -> Shape:
    """The graph of the polynomial with these Bernstein coefficients, as a Bézier shape over evenly spaced abscissae.

    A list goes with an interval `domain`, by default (0, 1), or with the corners of a triangle or larger simplex.
    A grid goes with a pair of intervals.
    """
    return _graph(coefficients, domain)[0]


def function_integral(coefficients: ArrayLike, domain: ArrayLike | None = None) -> float:
    """The integral of the function of `function_graph`: the mean coefficient times the size of the domain."""
    graph, size = _graph(coefficients, domain)
    return float(graph.points[..., -1].mean() * size)


def _graph(coefficients: ArrayLike, domain: ArrayLike | None) -> tuple[Shape, float]:
    """The graph, and the length, area or volume under it."""
    values = numbers(coefficients, "coefficients")
    if values.ndim not in (1, 2):
        raise GeometryError(f"coefficients must be a list or a grid of numbers, got shape {values.shape}")
    given = numbers(((0, 1), ((0, 1), (0, 1)))[values.ndim - 1] if domain is None else domain, "domain")
    if given.shape == (2,) * values.ndim:
        intervals = given.reshape(-1, 2)
        if (intervals[:, 0] >= intervals[:, 1]).any():
            raise GeometryError(f"an interval must start before it ends, got {given.tolist()}")
        axes = [np.linspace(low, high, count) for (low, high), count in zip(intervals, values.shape, strict=True)]
        points = np.stack([*np.meshgrid(*axes, indexing="ij"), values], axis=-1)
        return (BezierCurve if values.ndim == 1 else BezierSurface)(points), float(np.diff(intervals).prod())
    if values.ndim == 2 or given.ndim != 2 or len(given) != given.shape[1] + 1:
        raise GeometryError(
            "the domain is an interval, n + 1 corners of n coordinates, or for a grid two intervals; "
            f"got shape {given.shape}"
        )
    function, edges = simplex_of(values[:, None], len(given)), given[:-1] - given[-1]
    if np.linalg.matrix_rank(edges) < len(edges):
        raise GeometryError("the corners of the domain share a line or plane")
    graph = function.with_points(np.column_stack([function.indices @ given / function.degree, values]))
    return graph, abs(float(np.linalg.det(edges))) / factorial(len(edges))
