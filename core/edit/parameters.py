"""The same shape under other parameters: reversed, swapped, on another domain, or clamped."""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Basis, BernsteinBasis, SplineBasis, TrigonometricBasis
from ..checks import Array, GeometryError, positive, vector
from ..shapes import BezierSimplex, TrimmedSurface
from ..shapes.shape import S
from ..shapes.tensor import TensorShape
from .kinds import corner, spline, tensor


def reverse(shape: S, direction: str = "u") -> S:
    """The shape run backwards along `direction`, on the same domain. A surface's normal flips.

    A triangle keeps the corner that `direction` names ("u", "v" or "w") and exchanges the other two.
    """
    if isinstance(shape, BezierSimplex):
        others = [i for i in range(shape._rank + 1) if shape._rank == 1 or i != corner(shape, direction)]
        return cast(S, _exchanged(shape, others[0], others[1]))
    if isinstance(shape, TrimmedSurface):
        surface = reverse(shape.surface, direction)
        axis = surface._axis(direction)
        return cast(S, shape._with_surface(surface, _moving(axis, shape.domain[axis], shape.domain[axis][::-1])))
    source = tensor(shape, "reverse")
    axis = source._axis(direction)
    basis = source.bases[axis]
    order = ((basis.degree if basis.periodic else basis.size) - 1 - np.arange(basis.size)) % basis.size
    points, weights = source.points.take(order, axis), source.weights.take(order, axis)
    return cast(S, source._of(source._bases_with(axis, _mirrored(basis)), points, weights))


def swap_directions(shape: S) -> S:
    """The surface, volume or triangle with u and v exchanged. Its normal flips."""
    if isinstance(shape, BezierSimplex):
        return cast(S, _exchanged(shape, 0, 1))
    if isinstance(shape, TrimmedSurface):
        return cast(S, shape._with_surface(swap_directions(shape.surface), np.eye(3)[[1, 0, 2]]))
    source = tensor(shape, "swap the directions of")
    if source._rank < 2:
        raise GeometryError("a curve has only one direction; reverse it instead")
    u, v, *rest = source.bases
    return cast(S, source._of([v, u, *rest], source.points.swapaxes(0, 1), source.weights.swapaxes(0, 1)))


def reparametrize(shape: S, domain: ArrayLike = (0.0, 1.0), direction: str = "u", *, bias: float = 1.0) -> S:
    """The same shape on another `domain`. Off [0, 1] a Bézier shape becomes a spline of one span.

    A `bias` other than 1 also changes the pace, through the weights: the point that was at the share s of
    the domain comes to lie at s / (s + bias · (1 - s)). The shape then comes back clamped.
    """
    bias = positive(bias, "bias")
    if isinstance(shape, TrimmedSurface) and bias == 1:
        surface = reparametrize(shape.surface, domain, direction)
        axis = surface._axis(direction)
        return cast(S, shape._with_surface(surface, _moving(axis, shape.domain[axis], surface.domain[axis])))
    source = tensor(shape, "reparametrize" if bias == 1 else "bias")
    axis = source._axis(direction)
    low, high = vector(domain, "domain", 2)
    if low >= high:
        raise GeometryError(f"a domain must start before it ends, got {low:g} to {high:g}")
    if bias != 1:
        source = _biased(clamp(source, direction), axis, bias)
    if source.bases[axis].domain == (low, high):
        return cast(S, source)
    basis = spline(source.bases[axis], "reparametrize")
    moved = _with_knots(basis, _mapped(basis.knots, basis.domain, (low, high)))
    if len(moved.breaks) != len(basis.breaks):
        raise GeometryError(f"the domain from {low:g} to {high:g} is too short to keep the knots apart")
    return cast(S, source._of(source._bases_with(axis, moved), source.points, source.weights))


def clamp(shape: S, direction: str | None = None) -> S:
    """The same shape with its net ending on its ends, in one direction or in all. A periodic one is cut at its seam."""
    if isinstance(shape, BezierSimplex):
        return shape
    if isinstance(shape, TrimmedSurface):
        return cast(S, shape._with_surface(clamp(shape.surface, direction)))
    source = tensor(shape, "clamp")
    for axis in source._axes(direction):
        basis = source.bases[axis]
        if not basis._clamped:
            source = source._rebased(axis, *basis._restrict(*basis.domain))
    return cast(S, source)


def _mapped(knots: Array, old: tuple[float, float], new: tuple[float, float]) -> Array:
    """`knots` under the affine map from one interval to another, with the ends met exactly."""
    share = (knots - old[0]) / (old[1] - old[0])
    moved = new[0] + share * (new[1] - new[0])
    inside = np.where((share >= 0) & (share <= 1), np.clip(moved, min(new), max(new)), moved)
    return np.where(knots == old[1], new[1], inside)


def _moving(axis: int, old: tuple[float, float], new: tuple[float, float]) -> Array:
    """The same map along one axis of the parameter plane, as a matrix for trim loops."""
    matrix = np.eye(3)
    matrix[axis, axis] = (new[1] - new[0]) / (old[1] - old[0])
    matrix[axis, 2] = new[0] - matrix[axis, axis] * old[0]
    return matrix


def _with_knots(basis: Basis, knots: Array) -> SplineBasis:
    if isinstance(basis, BernsteinBasis) and np.array_equal(knots, basis.knots):
        return basis
    return SplineBasis(basis.degree, knots, basis.periodic)


def _mirrored(basis: Basis) -> Basis:
    if isinstance(basis, TrigonometricBasis):
        return TrigonometricBasis(basis.alpha[::-1], basis.space)
    return _with_knots(basis, _mapped(basis.knots[::-1], basis.domain, basis.domain[::-1]))


def _biased(shape: TensorShape, axis: int, bias: float) -> TensorShape:
    """A Möbius map of the parameter: each weight is divided by the map's denominator at its own knots."""
    basis = spline(shape.bases[axis], "reparametrize")
    share = _mapped(basis.knots, basis.domain, (0.0, 1.0))
    denominator = share + bias * (1 - share)
    logs = np.lib.stride_tricks.sliding_window_view(np.log(denominator[1:-1]), basis.degree).sum(axis=1)
    if np.ptp(logs) > np.log(1e12):
        raise GeometryError(f"a bias of {bias:g} would spread the weights by more than 1e12; choose one nearer 1")
    factors = np.exp(logs[0] - logs).reshape(-1, *(1,) * (shape._rank - axis - 1))
    moved = _with_knots(basis, _mapped(share / denominator, (0.0, 1.0), basis.domain))
    points = shape.points * np.where(shape.weights == 0, factors, 1.0)[..., None]
    return shape._of(shape._bases_with(axis, moved), points, shape.weights * factors)


def _exchanged(shape: BezierSimplex, a: int, b: int) -> BezierSimplex:
    indices = shape.indices.copy()
    indices[:, [a, b]] = indices[:, [b, a]]
    order = np.lexsort(indices[:, :-1].T)
    return shape.with_points(shape.points[order], shape.weights[order])
