"""A spline curve or surface within a tolerance of a function."""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Basis, SplineBasis
from ..bases.banded import solve
from ..checks import Array, GeometryError, numbers, positive
from ..shapes import Curve, Surface
from ..spans import in_spans
from ..vectors import norm

_MARGIN = 0.8  # of the tolerance, since the largest error may lie between samples
_MOST_SAMPLES = 2_000_000
_SMALLEST_SPAN = 1e-9  # as a share of the domain


def spline_basis(breaks: ArrayLike, degree: int = 5, corners: ArrayLike = (), periodic: bool = False) -> SplineBasis:
    """A basis to start `approximate` from: clamped or periodic, smooth at `breaks` and only C⁰ at `corners`."""
    corners = np.unique(numbers(corners, "corners"))
    breaks = np.union1d(numbers(breaks, "breaks"), corners)
    repeats = np.where(np.isin(breaks, corners), degree, 1)
    repeats[[0, -1]] = (1, repeats[[0, -1]].max()) if periodic else degree + 1
    while periodic and repeats.sum() <= degree + 1:
        places = np.arange(1, len(breaks))
        breaks, repeats = np.insert(breaks, places, (breaks[:-1] + breaks[1:]) / 2), np.insert(repeats, places, 1)
    return SplineBasis(degree, np.repeat(breaks, repeats), periodic)


def greville(basis: Basis) -> Array:
    """The parameter that belongs to each control point of a clamped or periodic spline basis."""
    assert isinstance(basis, SplineBasis)
    low, high = basis.domain
    windows = basis._open_knots[np.arange(basis.size)[:, None] + np.arange(1, basis.degree + 1)]
    sites = windows[:, 0] + (windows - windows[:, :1]).mean(axis=1)  # exact at a knot of full multiplicity
    return np.clip(np.where(sites < low, sites + (high - low), sites), low, high)


def collocated(function: Callable[..., Array], bases: Sequence[Basis]) -> Any:
    """The curve or surface on spline `bases` that meets `function` at their Greville parameters.

    It is the function itself if the bases can hold it.
    """
    sites = [greville(basis) for basis in bases]
    values = numbers(function(*sites), "the function's points")
    origin = values[(0,) * len(bases)]
    net = values - origin
    for axis, basis in enumerate(bases):
        net = solve(basis._band(sites[axis]), net, axis)
    return (Curve if len(bases) == 1 else Surface)._of(bases, net + origin)


def approximate(function: Callable[..., Array], bases: Sequence[Basis], tolerance: float | None = None) -> Any:
    """A polynomial spline within `tolerance` of `function` at equal parameters: a curve or a surface.

    `function(t)` returns (len(t), dimension); `function(us, vs)` returns the grid (len(us), len(vs), dimension).
    `bases` has one clamped or periodic basis for each direction (see `spline_basis`), whose spans are halved
    where the error is too large. The ends are met exactly. The default tolerance is 1e-5 of the size.
    """
    bases, shape = list(bases), collocated(function, bases)
    tolerance = 1e-5 * shape._extent if tolerance is None else positive(tolerance, "tolerance")
    while True:
        probes = [_probes(basis) for basis in bases]
        worst = float(_errors(function, shape, probes).max())
        if worst <= _MARGIN * tolerance + 4e-16 * np.abs(shape.points).max():
            return shape
        sites, by_span = [greville(basis) for basis in bases], []
        for axis, basis in enumerate(bases):
            errors = _errors(function, shape, [*sites[:axis], probes[axis], *sites[axis + 1 :]])
            by_span.append(errors.swapaxes(0, axis).reshape(len(basis.breaks) - 1, -1).max(axis=1))
        allowed = min(_MARGIN * tolerance / len(bases), max(errors.max() for errors in by_span))
        stuck = False
        for axis, basis in enumerate(bases):
            rough = by_span[axis] >= allowed
            stuck |= bool((np.diff(basis.breaks)[rough] < _SMALLEST_SPAN * np.ptp(basis.breaks)).any())
            bases[axis] = basis._refined((basis.breaks[:-1][rough] + basis.breaks[1:][rough]) / 2)
        if stuck or prod(len(basis.breaks) * (basis.degree + 3) for basis in bases) > _MOST_SAMPLES:
            raise GeometryError(
                f"the tolerance {tolerance:g} cannot be kept: the deviation is still {worst:.3g}; raise the tolerance"
            )
        shape = collocated(function, bases)


def _probes(basis: Basis) -> Array:
    """Parameters at which to measure the error, equally many in each span."""
    return in_spans(basis.breaks, (np.arange(basis.degree + 3) + 0.5) / (basis.degree + 3))


def _errors(function: Callable[..., Array], shape: Curve | Surface, parameters: Sequence[Array]) -> Array:
    return norm(shape._grid(parameters) - numbers(function(*parameters), "the function's points"))
