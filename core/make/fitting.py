"""Least-squares splines near given points."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Basis, SplineBasis
from ..bases.banded import solve, solve_between_ends
from ..checks import Array, GeometryError, Indices, positive, whole
from ..shapes import Curve, Surface
from ..vectors import dot, norm
from .interpolation import MAX_DATA_DEGREE, basis_through, periodic_through
from .sites import all_sites, data_points, for_data


def fit(
    points: ArrayLike,
    count: int | Sequence[int] | None = None,
    degree: int | Sequence[int] = 3,
    periodic: bool | Sequence[bool] = False,
    parameters: Any = "chord",
    tolerance: float | None = None,
) -> Any:
    """The spline curve nearest to a list of points in least squares, or the surface nearest to a grid.

    Give the `count` of control points, or a `tolerance` that no point may be further from the result
    (by default 1e-3 of the data's size). An open shape keeps the end points. The rest is as in `interpolate`.
    """
    net, found = all_sites(data_points(points), parameters, periodic)
    if count is not None and tolerance is not None:
        raise GeometryError("give a count of control points or a tolerance, not both")
    size = float(norm(np.ptp(net.reshape(-1, net.shape[-1]), axis=0)))
    # The error along the second direction moves the surface by no more than it moves the net, so the two add up.
    allowed = (1e-3 * size if tolerance is None else positive(tolerance, "tolerance")) / (net.ndim - 1)
    degrees = [whole(p, "degree", 1, MAX_DATA_DEGREE) for p in for_data(degree, "degree", net)]
    bases = []
    for axis, wanted in enumerate(for_data(count, "count", net)):
        rows, sites, p = net.swapaxes(0, axis), found[axis], degrees[axis]
        closed = len(sites) > len(rows)
        if wanted is None:
            basis, rows = _within(rows, sites, p, allowed)
        elif (wanted := whole(wanted, "count", 2 + closed)) > len(rows):
            raise GeometryError(f"{len(rows)} different points determine at most as many control points, not {wanted}")
        else:
            basis, rows, _ = _nearest(rows, sites, _spread(sites, wanted + closed), min(p, wanted - 1))
        bases.append(basis)
        net = rows.swapaxes(0, axis)
    return (Curve if len(bases) == 1 else Surface)._of(bases, net)


def _spread(sites: Array, count: int) -> Indices:
    return np.linspace(0, len(sites) - 1, count).round().astype(np.intp)


def _within(rows: Array, sites: Array, degree: int, allowed: float) -> tuple[Basis, Array]:
    """Choose more and more of the data to carry knots, where the error is too large; at worst all of them."""
    periodic = len(sites) > len(rows)
    if periodic and len(rows) <= degree:
        return periodic_through(rows, sites, degree)
    chosen = _spread(sites, min(len(sites), max(degree, 1 + periodic) + 1 + periodic))
    while True:
        basis, net, t = _nearest(rows, sites, chosen, degree)
        errors = norm(basis._band(t).apply(net) - rows).reshape(len(rows), -1).max(axis=1)
        if rows.ndim == 2:
            errors = np.minimum(errors, _distances(Curve._of([basis], net), rows, t))
        far, wide = np.flatnonzero(errors > allowed), np.flatnonzero(np.diff(chosen) > 1)
        if not len(far):
            return basis, net
        if not len(wide):
            raise GeometryError(f"the tolerance cannot be kept: rounding alone is {errors.max():.3g}; raise it")
        middles = (chosen[wide] + chosen[wide + 1]) // 2
        borders = (chosen[wide[:-1] + 1] + chosen[wide[1:]]) / 2
        chosen = np.union1d(chosen, middles[np.searchsorted(borders, far)])


def _nearest(rows: Array, sites: Array, chosen: Indices, degree: int) -> tuple[Basis, Array, Array]:
    """The basis that would interpolate the `chosen` data, the net of the fit on it, and the data's parameters.

    Those data alone determine the net, so the problem is never singular.
    """
    if len(sites) > len(rows):
        basis, t = _periodic_basis(sites, chosen, degree)
        return basis, rows[0] + solve(basis._band(t), rows - rows[0]), t
    basis = basis_through(sites[chosen], degree)
    net = rows[0] + solve_between_ends(basis._band(sites), rows - rows[0])
    net[[0, -1]] = rows[[0, -1]]
    return basis, net, sites


def _distances(curve: Curve, points: Array, t: Array) -> Array:
    """How far each point is from the curve near its own parameter: an error along the curve does not count."""
    gaps = np.diff(t, prepend=2 * t[0] - t[1], append=2 * t[-1] - t[-2])
    low, high = np.maximum(t - np.abs(gaps[:-1]), curve.domain[0]), np.minimum(t + np.abs(gaps[1:]), curve.domain[1])
    for _ in range(3):
        at, tangents = curve._partials(t[:, None], [(0,), (1,)])
        t = np.clip(t + dot(points - at, tangents) / np.maximum(dot(tangents, tangents), 1e-200), low, high)
    return norm(points - curve._at(t[:, None]))


def _periodic_basis(sites: Array, chosen: Indices, degree: int) -> tuple[Basis, Array]:
    """The basis and the data's parameters in it. At an even degree knots lie between data, and so does the seam."""
    knots, period = sites[chosen], sites[-1] - sites[0]
    if degree % 2:
        return SplineBasis(degree, knots, True), sites[:-1]
    shift = (knots[-1] - knots[-2]) / 2
    middles = (knots[:-2] + knots[1:-1]) / 2 + shift
    t = (sites[:-1] - sites[0] + shift) % period + sites[0]
    return SplineBasis(degree, [sites[0], *middles, sites[-1]], True), t
