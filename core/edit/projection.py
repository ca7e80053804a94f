"""The nearest shape in a smaller basis, by least squares over the domain, with the ends kept."""

from functools import lru_cache
from math import comb

import numpy as np

from ..bases import Basis, BernsteinBasis, SplineBasis
from ..bases.band import Band
from ..bases.banded import solve, solve_between_ends
from ..bases.barycentric import elevated_net, multi_indices
from ..checks import Array, GeometryError
from ..shapes import BezierSimplex, Shape
from ..shapes.shape import euclidean, homogeneous
from ..shapes.tensor import TensorShape
from ..spans import in_spans

_SAMPLED_DEGREE = 16  # above it, the values of Bernstein polynomials determine a net too loosely
_LEAST_WEIGHT = 0.1  # that a fit may have, as a share of the shape's least
_MOST_POINTS = 3000  # of a simplex, whose fit is a dense problem


def projected(shape: TensorShape, axis: int, basis: Basis) -> TensorShape:
    """The best fit to `shape` with `basis` along one axis, on the same domain. It is exact wherever it can be."""
    if not basis.periodic and not basis._clamped:
        return projected(shape, axis, basis._restricted(*basis.domain))._rebased(axis, basis)
    source = shape.bases[axis]
    if isinstance(basis, BernsteinBasis) and source.degree > _SAMPLED_DEGREE:
        lowering = _lowering(source.degree, 1, basis.degree)
        change = Band(np.zeros(basis.size, dtype=np.intp), lowering, source.size)
        return shape._rebased(axis, basis, change)
    nodes, shares = np.polynomial.legendre.leggauss(source.degree + (1 if isinstance(source, SplineBasis) else 4))
    widths = np.diff(source.breaks)[:, None]
    t = np.pad(in_spans(source.breaks, (nodes + 1) / 2), 1, constant_values=source.domain)
    band, importance = basis._band(t), np.sqrt(widths * shares / widths.max()).ravel()
    values = source._band(t).apply(shape._centred_net, axis).swapaxes(0, axis)
    net = _fitted(band, importance, values, basis.periodic)
    if (
        shape.rational
        and shape.weights.min() > 0
        and np.abs(band.apply(net) - values)[..., -1].max() > 1e-12 * values[..., -1].max()
    ):
        # The weights cannot be kept. Fix positive ones, and choose the points that suit them best.
        weights = np.maximum(net[..., -1:], _LEAST_WEIGHT * shape.weights.min())
        net = _fitted(band, importance, values / values[..., -1:] * band.apply(weights), basis.periodic)
    return shape._of(shape._bases_with(axis, basis), *_uncentred(shape, net.swapaxes(0, axis)))


def projected_simplex(shape: BezierSimplex, degree: int) -> BezierSimplex:
    """The best fit of a lower `degree`. Each face is fitted by itself, so that neighbours stay joined."""
    if len(shape.points) > _MOST_POINTS:
        raise GeometryError(f"a simplex of up to {_MOST_POINTS:,} points can be reduced, got {len(shape.points):,}")
    lowering = _lowering(shape.degree, shape._rank, degree)
    try:
        return shape._of_degree(degree, homogeneous(*_uncentred(shape, lowering @ shape._centred_net)))
    except GeometryError:  # the fitted denominator vanishes
        return shape._of_degree(degree, homogeneous(lowering @ shape.points, np.ones(len(lowering))))


def _fitted(band: Band, importance: Array, values: Array, periodic: bool) -> Array:
    """Weighted least squares along the first axis. The first and last rows are the ends, which an open fit keeps."""
    if not periodic:
        return solve_between_ends(band, values, importance)
    scale = np.pad(importance, 1)
    return solve(Band(band.first, band.values * scale[:, None], band.size), (values.T * scale).T)


def _uncentred(shape: Shape, net: Array) -> tuple[Array, Array]:
    """The points and weights of a net that is laid out as `shape._centred_net`."""
    if not shape.rational:
        return net + shape._finite_points[0], np.ones(net.shape[:-1])
    weights = net[..., -1]
    weights[np.abs(weights) < 1e-13 * np.abs(weights).max()] = 0
    points, weights = euclidean(net)
    return points + (weights != 0)[..., None] * shape._finite_points[0], weights


@lru_cache(maxsize=16)
def _lowering(degree: int, rank: int, lower: int) -> Array:
    """The matrix from a Bézier net to its fit of a `lower` degree: corners first, then edges, then faces.

    With the weights Π (i + 1) / i on the points inside a face, fitting the net fits the polynomial along an edge.
    """
    elevation = elevated_net(np.eye(comb(lower + rank, rank)), lower, rank, degree - lower)
    indices, bits = multi_indices(degree, rank), 1 << np.arange(rank + 1)
    old, new = (indices > 0) @ bits, (multi_indices(lower, rank) > 0) @ bits
    weights = np.sqrt(np.prod(1 + (indices > 0) / np.maximum(indices, 1), axis=1, keepdims=True))
    matrix, identity = np.zeros(elevation.shape[::-1]), np.eye(len(indices))
    for face in np.unique(new):  # a face's bits exceed those of the faces in it
        rows, unknown = old == face, new == face
        rest = identity[rows] - elevation[rows] @ matrix
        system = weights[rows] * elevation[rows][:, unknown]
        matrix[unknown] = np.linalg.lstsq(system, weights[rows] * rest, rcond=None)[0]
    return matrix
