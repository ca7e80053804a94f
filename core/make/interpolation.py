"""Curves and surfaces that pass through given points."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Basis, BernsteinBasis, SplineBasis
from ..bases.band import Band
from ..bases.banded import solve
from ..checks import Array, GeometryError, flag, listed, numbers, vector, whole
from ..shapes import BezierCurve, Curve, NurbsCurve, Surface
from .approximate import greville, spline_basis
from .sites import all_sites, data_points, for_data, sites_along

MAX_DATA_DEGREE = 31
_MISS = 1e-8  # the share of the data's size by which rounding may make a result miss its data

Condition = tuple[float, int, Array]  # a parameter, an order of derivative, and its value


def interpolate(
    points: ArrayLike,
    degree: int | Sequence[int] = 3,
    periodic: bool | Sequence[bool] = False,
    parameters: Any = "chord",
    tangents: Sequence[ArrayLike | None] | None = None,
) -> Any:
    """The spline curve through a list of points, or the surface through a grid, as smooth as its degree allows.

    `parameters` are "uniform", "chord" or "centripetal" on [0, 1], or a list with one for each point (and one
    more to end a period). `tangents` are an open curve's first derivatives at its start and end; either may be
    None, which leaves that end not-a-knot. On a grid `degree`, `periodic` and `parameters` may be pairs.
    Repeated neighbours are merged, and an open shape with too few points for `degree` gets a lower one.
    """
    net, found = all_sites(data_points(points), parameters, periodic)
    if tangents is not None and (net.ndim > 2 or periodic):
        raise GeometryError("only an open curve takes end tangents")
    degrees = [whole(p, "degree", 1, MAX_DATA_DEGREE) for p in for_data(degree, "degree", net)]
    bases = []
    for axis, sites in enumerate(found):
        rows = net.swapaxes(0, axis)
        if len(sites) > len(rows):
            basis, rows = periodic_through(rows, sites, degrees[axis])
        else:
            basis, rows = open_through(rows, sites, degrees[axis], _end_conditions(tangents, sites, net.shape[-1]))
        bases.append(basis)
        net = rows.swapaxes(0, axis)
    return (Curve if len(bases) == 1 else Surface)._of(bases, net)


def interpolate_bezier(
    points: ArrayLike, parameters: str | ArrayLike = "chord", derivatives: Mapping[int, ArrayLike] | None = None
) -> BezierCurve:
    """The one Bézier curve of lowest degree through the points, at `parameters` in [0, 1].

    `derivatives` maps a point's index to the first derivative there, or to a list of the first few.
    """
    if not isinstance(derivatives, Mapping | None):
        raise GeometryError("derivatives must map the index of a point to its derivatives, such as {0: (1, 0, 0)}")
    data, sites = sites_along(data_points(points, grid=False), parameters, False, merge=not derivatives)
    conditions: dict[int, list[Condition]] = {}
    for key, given in (derivatives or {}).items():
        index = whole(key, "the index of a derivative", -len(data), len(data) - 1) % len(data)
        if index in conditions:
            raise GeometryError(f"the derivatives at point {index} are given twice")
        values = enumerate(np.atleast_2d(numbers(given, "derivatives")), 1)
        conditions[index] = [(sites[index], k, vector(value, "a derivative", data.shape[1])) for k, value in values]
    extra = [condition for group in conditions.values() for condition in group]
    if (count := len(data) + len(extra)) > MAX_DATA_DEGREE + 1:
        raise GeometryError(f"one Bézier curve meets at most {MAX_DATA_DEGREE + 1} conditions, got {count}")
    basis = BernsteinBasis(count - 1)
    return BezierCurve(_net_through(basis, data, basis._inside(sites, "parameter"), extra))


def hermite_spline(
    points: ArrayLike, tangents: ArrayLike, periodic: bool = False, parameters: str | ArrayLike | None = None
) -> NurbsCurve:
    """The C¹ cubic spline with the given point and first derivative at each parameter.

    The parameters default to 0, 1, 2, …; otherwise they are as in `interpolate`.
    """
    data, slopes = data_points(points, grid=False), numbers(tangents, "tangents")
    if slopes.shape != data.shape:
        raise GeometryError(f"there must be one tangent for each point: shape {data.shape}, got {slopes.shape}")
    periodic = flag(periodic, "periodic")
    given = np.arange(len(data) + periodic) if parameters is None else parameters
    _, sites = sites_along(data, given, periodic, merge=False)
    thirds = np.diff(sites)[:, None] / 3
    leaving = data[: len(thirds)] + thirds * slopes[: len(thirds)]
    arriving = np.roll(data, -1, axis=0)[: len(thirds)] - thirds * np.roll(slopes, -1, axis=0)[: len(thirds)]
    # With double knots the data points drop out of the net: each divides the leg between its two handles.
    handles, knots = np.stack([leaving, arriving], axis=1).reshape(-1, data.shape[1]), np.repeat(sites, 2)
    if periodic:
        return NurbsCurve(np.roll(handles, 1, axis=0), 3, knots[1:], periodic=True)
    return NurbsCurve([data[0], *handles, data[-1]], 3, np.pad(knots, 2, mode="edge"))


def open_through(rows: Array, sites: Array, degree: int, extra: Sequence[Condition] = ()) -> tuple[Basis, Array]:
    """The clamped basis and net that meet `rows` at `sites`, and any derivative conditions."""
    if extra and degree < 2:
        raise GeometryError("end tangents need a degree of at least 2")
    basis = basis_through(np.sort(np.append(sites, [t for t, _, _ in extra])), degree)
    return basis, _net_through(basis, rows, sites, extra)


def basis_through(sites: Array, degree: int) -> SplineBasis:
    """The clamped basis with one function for each site, of a lower degree if they are too few."""
    degree = min(degree, len(sites) - 1)
    # Knots at the data for an odd degree and between them for an even one keep the system well conditioned.
    candidates, skipped = sites if degree % 2 else (sites[:-1] + sites[1:]) / 2, (degree + 1) // 2
    return SplineBasis(degree, np.pad([sites[0], *candidates[skipped:-skipped], sites[-1]], degree, mode="edge"))


def periodic_through(rows: Array, sites: Array, degree: int) -> tuple[Basis, Array]:
    """The periodic basis and net that meet `rows` at `sites`, whose last ends the period."""
    turns, period = degree // len(rows) + 1, sites[-1] - sites[0]
    if degree % 2 and turns == 1:
        basis = SplineBasis(degree, sites, True)
        return basis, _net_through(basis, rows, sites[:-1])
    # Too few points need several turns to fill a basis, and an even degree has no knot at the first point.
    # Solve on such a basis, then take the same spline to one that covers one period from the first point.
    knots = sites[:-1] if degree % 2 else (sites[:-1] + sites[1:]) / 2
    wide = SplineBasis(degree, np.append(knots + period * np.arange(turns)[:, None], knots[0] + turns * period), True)

    def wrapped(t: Array) -> Array:
        return np.where(t < knots[0], t + turns * period, t)

    everywhere = (sites[:-1] + period * np.arange(turns)[:, None]).ravel()
    net = _net_through(wide, np.concatenate([rows] * turns), wrapped(everywhere))
    basis = spline_basis([sites[0], *knots, sites[-1]], degree, periodic=True)
    return basis, solve(basis._band(greville(basis)), wide._band(wrapped(greville(basis))).apply(net))


def _end_conditions(tangents: Sequence[ArrayLike | None] | None, sites: Array, dimension: int) -> list[Condition]:
    if tangents is None:
        return []
    if len(tangents := listed(tangents)) != 2:
        raise GeometryError("tangents must be a pair, for the start and the end; either may be None")
    ends = zip(sites[[0, -1]], tangents, strict=True)
    return [(t, 1, vector(tangent, "a tangent", dimension)) for t, tangent in ends if tangent is not None]


def _net_through(basis: Basis, rows: Array, sites: Array, extra: Sequence[Condition] = ()) -> Array:
    """Solve for the net about the first row, so that data far from the origin lose no digits."""
    bands, targets = [basis._band(sites)], [rows - rows[0]]
    for t, order, value in extra:
        band = basis._band(np.array([t]), order)
        scale = np.abs(band.values).max()
        bands.append(Band(band.first, band.values / scale, band.size))
        targets.append(value[None] / scale)
    system = Band(np.concatenate([b.first for b in bands]), np.concatenate([b.values for b in bands]), basis.size)
    values = np.concatenate(targets)
    net = solve(system, values)
    if np.abs(system.apply(net) - values).max() > _MISS * np.abs(values).max():
        raise GeometryError(f"degree {basis.degree} swings too wildly to meet these points; use a lower degree")
    net += rows[0]
    if not basis.periodic:  # the ends are the data themselves, to the last bit, so that neighbours share them
        for end in (0, -1):
            if sites[end] == basis.domain[end]:
                net[end] = rows[end]
    return net
