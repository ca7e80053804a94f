"""Arithmetic on curves. Most constructed surfaces are bilinear in one curve along u and one along v."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..bases import Basis, SplineBasis
from ..checks import MAX_POINTS, Array, GeometryError
from ..edit.compatible import compatible
from ..edit.parameters import reparametrize
from ..make.approximate import approximate, collocated, spline_basis
from ..shapes import Curve, Surface
from ..shapes.shape import euclidean, homogeneous
from ..shapes.tensor import TensorShape
from ..spans import in_spans
from .sampling import at_shares, shares_of, unbroken

_HIGHEST_DEGREE = 12  # past this a common denominator is worse to work with than a fit
_ROUNDING = 1e-12


def product(a: Curve, b: Curve, form: Callable[[Array, Array], Array]) -> Surface:
    """The surface form(a(u), b(v)), where `form` is linear in each of two homogeneous points and broadcasts."""
    if (count := len(a.points) * len(b.points)) > MAX_POINTS:
        raise GeometryError(f"the surface would need {count:,} control points; a shape may have {MAX_POINTS:,}")
    points = form(a._net[:, None], b._net[None])
    net = np.concatenate([points, np.outer(a.weights, b.weights)[..., None]], axis=-1)
    return Surface._of([*a.bases, *b.bases], *euclidean(net))


def stacked(curves: Sequence[Curve], tolerance: float | None = None) -> Curve:
    """One curve with the coordinates of all `curves` side by side, at equal shares of their domains.

    It is exact on a shared basis or over a common denominator, and otherwise within `tolerance`.
    """

    def function(shares: Array) -> Array:
        return np.hstack([at_shares(curve, shares) for curve in curves])

    curves = [unbroken(curve) for curve in curves]
    splines = all(isinstance(curve.bases[0], SplineBasis) for curve in curves)
    shared = compatible([reparametrize(c) if splines else c for c in curves])
    basis = shared[0].bases[0]
    denominators: list[Curve] = []
    if splines or not isinstance(basis, SplineBasis):
        for curve in shared:
            if not any(_proportional(curve.weights, d.weights) for d in denominators):
                denominators.append(curve)
    if len(denominators) == 1:
        return Curve._of([basis], np.hstack([_reweighted(c, shared[0].weights) for c in shared]), shared[0].weights)
    if splines and (exact := _over_common_denominator(curves, shared, denominators, function)):
        return exact
    fitted: Curve = approximate(function, [fitting_basis(curves)], tolerance)
    return fitted


def fitting_basis(curves: Sequence[Curve]) -> SplineBasis:
    """A basis on [0, 1] from which to fit something that is as smooth as these curves."""
    breaks = _distinct(np.concatenate([shares_of(c, c.bases[0].breaks) for c in curves]))
    corners = _distinct(np.concatenate([shares_of(c, c.bases[0]._kinks) for c in curves]))
    return spline_basis([t for t in breaks if not np.isclose(corners, t, 0, _ROUNDING).any()], corners=corners)


def rougher(basis: Basis, periodic: bool) -> SplineBasis:
    """A basis from which to fit what depends on a shape's tangents, and so is one order less smooth than it."""
    repeats = np.searchsorted(basis.knots, basis.breaks, "right") - np.searchsorted(basis.knots, basis.breaks)
    smoothness = (basis.degree - repeats - 1).clip(0, 4)
    counts = 5 - smoothness
    if not periodic or counts[:-1].sum() <= 5:
        counts[[0, -1]] = 6
        return SplineBasis(5, np.repeat(basis.breaks, counts))
    counts[0], counts[-1] = max(counts[0], counts[-1]), 1
    return SplineBasis(5, np.repeat(basis.breaks, counts), periodic=True)


def held(function: Callable[..., Array], shape: TensorShape) -> Any:
    """`function` of a grid of parameters as a shape with the bases and weights of `shape`, or None if it is not one."""
    if max(shape.weights.shape) > 200 or shape.weights.min() <= 0:
        return None
    grids = [sites_in(basis) for basis in shape.bases]
    values, weights = function(*grids), shape.weights
    for axis, basis in enumerate(shape.bases):
        weights = basis._band(grids[axis]).apply(weights, axis)
    net = values * weights[..., None]
    for axis, basis in enumerate(shape.bases):
        inverse = np.linalg.pinv(basis.evaluate(grids[axis]))
        net = np.tensordot(inverse, net, (1, axis)).swapaxes(0, axis)
    result = shape._of(shape.bases, net / shape.weights[..., None], shape.weights)
    return result if np.abs(result._grid(grids) - values).max() <= _ROUNDING * np.abs(values).max() else None


def sites_in(basis: Basis) -> Array:
    """More parameters inside each span than it has functions, and not symmetric, so that a miss shows."""
    return in_spans(basis.breaks, (np.arange(basis.degree + 4) + 0.4) / (basis.degree + 4))


def _over_common_denominator(
    curves: Sequence[Curve], shared: Sequence[Curve], denominators: Sequence[Curve], function: Callable[[Array], Array]
) -> Curve | None:
    """Products of splines are splines, so collocation in a large enough basis finds them exactly."""
    degrees = [c.degree if np.ptp(c.weights) else 0 for c in curves]
    rational = [d for d in denominators if not _proportional(d.weights, np.ones(len(d.weights)))]
    own = [degrees[next(i for i, c in enumerate(shared) if c is d)] for d in rational]
    degree = sum(own) + max(curve.degree - p for curve, p in zip(curves, degrees, strict=True))
    if degree > _HIGHEST_DEGREE:
        return None
    basis = shared[0].bases[0]
    while basis.degree < degree:
        basis = basis._elevated()

    def lifted(t: Array) -> Array:
        weights = [d.bases[0]._band(t).apply(d.weights / np.abs(d.weights).max()) for d in rational]
        return homogeneous(function(t), np.abs(np.prod(weights, axis=0)))

    return Curve._of([basis], *euclidean(collocated(lifted, [basis]).points))


def _proportional(a: Array, b: Array) -> bool:
    return bool(np.abs(a * (b @ b) - b * (a @ b)).max() <= 1e-14 * np.abs(a).max() * (b @ b))


def _reweighted(curve: Curve, weights: Array) -> Array:
    """The curve's points under `weights`, a multiple of its own: only directions change."""
    factor = (weights @ curve.weights) / (curve.weights @ curve.weights)
    return np.asarray(curve.points * np.where(curve.weights == 0, factor, 1.0)[:, None])


def _distinct(shares: Array) -> Array:
    shares = np.unique(shares)
    return shares[np.diff(shares, append=np.inf) > _ROUNDING]
