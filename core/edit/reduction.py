"""Fewer knots and lower degrees: within a tolerance, or as a best fit."""

from dataclasses import dataclass
from typing import Generic, cast

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Basis, BernsteinBasis, SplineBasis, TrigonometricBasis
from ..checks import MAX_DEGREE, Array, GeometryError, Indices, Mask, flag, numbers, whole
from ..shapes import BezierSimplex, Shape, TrimmedSurface
from ..shapes.shape import S
from ..shapes.tensor import DIRECTIONS, TensorShape
from ..vectors import norm
from .deviation import deviation, profile, samples
from .kinds import allowance, tensor
from .projection import projected, projected_simplex

EXACT = 1e-9  # the default tolerance, as a share of the shape's size
_NEAR = 1e-7  # a knot may be named to this share of the domain: in single precision


@dataclass(frozen=True)
class Reduction(Generic[S]):
    """A simpler `shape`, and its `deviation`: the largest distance from the original at equal parameters."""

    shape: S
    deviation: float


def remove_knots(
    shape: S, knots: ArrayLike, direction: str = "u", tolerance: float | None = None, *, best_fit: bool = False
) -> Reduction[S]:
    """The shape without the inner `knots`; name a knot twice to remove it twice. A trigonometric chain loses joints.

    The result is the least-squares fit that keeps the ends. It is refused if it deviates by more than `tolerance`
    (by default 1e-9 of the shape's size), unless `best_fit` is set.
    """
    source = _untrimmed(shape, "remove knots from")
    axis, allowed = source._axis(direction), allowance(source, tolerance, EXACT)
    basis, knots = source.bases[axis], numbers(knots, "knots").ravel()
    counts, places = basis._multiplicities, _named(basis, knots)
    removed = np.bincount(places, minlength=len(counts))
    for i in np.flatnonzero(removed > _spare(basis))[:1]:
        raise GeometryError(f"knot {basis.breaks[i]:g} {_why_kept(basis, int(i), int(removed[i]))}")
    result = projected(source, axis, _thinned(basis, removed)) if len(knots) else source
    action = f"removing knot {knots[0]:g}" if len(set(places)) == 1 else f"removing {len(knots)} knots"
    return _judged(shape, source, result, np.inf if flag(best_fit, "best_fit") else allowed, action)


def reduce_degree(
    shape: S, times: int = 1, direction: str | None = None, tolerance: float | None = None, *, best_fit: bool = False
) -> Reduction[S]:
    """The shape with its degree lowered, in one direction or in all; it undoes `elevate`.

    The result is the least-squares fit that keeps the ends, or a patch's corners. It is refused if it deviates by
    more than `tolerance` (by default 1e-9 of the shape's size), unless `best_fit` is set.
    """
    times = whole(times, "times", 0, MAX_DEGREE)
    source: Shape
    if isinstance(shape, BezierSimplex):
        source, result = shape, cast(Shape, projected_simplex(shape, _lower_degree(shape.degree, times, "")))
    else:
        source = lower = _untrimmed(shape, "reduce the degree of")
        for axis in lower._axes(direction) if times else ():
            where = f" along {DIRECTIONS[axis]}" if lower._rank > 1 else ""
            lower = projected(lower, axis, _lowered(lower.bases[axis], times, where))
        result = lower
    allowed = allowance(source, tolerance, EXACT)
    return _judged(shape, source, result, np.inf if flag(best_fit, "best_fit") else allowed, "reducing the degree")


def simplify(shape: S, direction: str | None = None, tolerance: float | None = None) -> Reduction[S]:
    """The shape without the knots that it can spare, in one direction or in all. The ends are kept.

    It deviates by at most `tolerance`; by default by 1e-9 of its size, so that only needless knots go.
    """
    source = _untrimmed(shape, "remove knots from")
    allowed = target = allowance(source, tolerance, EXACT)
    while True:
        target *= 0.92**source._rank  # what sampling may miss
        result = source
        for axis in source._axes(direction):
            result = _pruned(source, result, axis, target)
        try:
            return _judged(shape, source, result, allowed, "removing knots")
        except GeometryError:
            target /= 2


def _untrimmed(shape: Shape, action: str) -> TensorShape:
    return shape.surface if isinstance(shape, TrimmedSurface) else tensor(shape, action)


def _judged(shape: S, source: Shape, result: Shape, allowed: float, action: str) -> Reduction[S]:
    """`result` with the trims of `shape` and its deviation from `source`, if that is allowed."""
    distance = 0.0 if result is source else deviation(source, result)
    if distance > allowed:
        raise GeometryError(
            f"{action} would cause a deviation of {distance:.6g}, above the tolerance of {allowed:.3g}; "
            "raise the tolerance or ask for a best fit"
        )
    if isinstance(shape, TrimmedSurface):
        result = shape._with_surface(result)  # type: ignore[arg-type]
    return Reduction(cast(S, result), distance)


def _named(basis: Basis, knots: Array) -> Indices:
    """The index among `basis.breaks` of each knot; a seam is break 0."""
    span = basis._span(knots)
    places = span + (knots - basis.breaks[span] > basis.breaks[span + 1] - knots)
    for i in np.flatnonzero(np.abs(basis.breaks[places] - knots) > _NEAR * np.ptp(basis.breaks))[:1]:
        raise GeometryError(
            f"{knots[i]:.12g} is not a knot of the domain; the nearest is {basis.breaks[places[i]]:.12g}"
        )
    return np.asarray(places % (len(basis.breaks) - 1) if basis.periodic else places)


def _spare(basis: Basis) -> Indices:
    """How often each break can be removed."""
    counts = basis._multiplicities.copy() if isinstance(basis, SplineBasis) else np.ones(len(basis.breaks), np.intp)
    counts[[0, -1]] = counts[0] - 1 if basis.periodic else 0, 0
    return counts


def _why_kept(basis: Basis, place: int, times: int) -> str:
    if basis.periodic and place == 0:
        return "is the seam of a periodic shape, which must stay a knot"
    if place in (0, len(basis.breaks) - 1):
        return "is an end of the domain; only inner knots can be removed"
    return f"has multiplicity {_spare(basis)[place]}, so it cannot be removed {times} times"


def _thinned(basis: Basis, removed: Indices) -> Basis:
    """`basis` with each of its breaks removed that many times."""
    if isinstance(basis, TrigonometricBasis):
        alpha = np.add.reduceat(basis.alpha, np.flatnonzero(removed[:-1] == 0))
        if alpha.max() > np.pi * (1 + 1e-13):
            raise GeometryError(f"without the joint a segment would span {alpha.max():g}; the limit is π")
        return TrigonometricBasis(alpha, basis.space)
    if basis.periodic and (left := basis.size - removed.sum()) <= basis.degree:
        raise GeometryError(f"degree {basis.degree} needs {basis.degree + 1} points, but {left} would be left")
    knots, counts = np.unique(basis.knots, return_counts=True)
    counts[np.searchsorted(knots, basis.breaks)] -= removed
    short = max(1 - counts[0], 0)  # the copies of a seam lie at both ends of the period
    counts[[0, -1]] += short, -short
    return SplineBasis(basis.degree, np.repeat(knots, counts), basis.periodic)


def _lower_degree(degree: int, times: int, where: str) -> int:
    if degree - times < 1:
        raise GeometryError(f"degree {degree}{where} cannot be lowered by {times}: the lowest is 1")
    return degree - times


def _lowered(basis: Basis, times: int, where: str) -> Basis:
    """The basis of a lower degree with the same breaks and, where it can, the same smoothness."""
    degree = _lower_degree(basis.degree, times, where)
    if isinstance(basis, TrigonometricBasis):
        if times > 1 or basis.space == "cycloidal":
            raise GeometryError(
                f"C-Bézier is the smallest trigonometric basis{where}; convert the shape to NURBS first"
            )
        return TrigonometricBasis(basis.alpha)
    if isinstance(basis, BernsteinBasis):
        return BernsteinBasis(degree)
    counts = np.maximum(basis._multiplicities - times, 1)
    if basis.periodic:
        counts[0] += max(0, degree + 1 - counts[:-1].sum())
    return SplineBasis._on_breaks(degree, basis.breaks, counts, basis.periodic)


def _pruned(original: TensorShape, shape: TensorShape, axis: int, allowed: float) -> TensorShape:
    """Remove knots along an axis in rounds. A knot near which a round leaves the tolerance is put back for good."""
    grids, result, kept = [samples(basis, basis) for basis in original.bases], shape, np.empty(0)
    while True:
        basis = result.bases[axis]
        costs = np.where(np.isin(basis.breaks, kept), np.inf, _costs(result, axis))
        chosen = _apart(basis, costs / allowed)
        if not chosen.any():
            return result
        while chosen.any():
            try:
                trial = projected(shape, axis, _thinned(basis, chosen.astype(np.intp)))
                wrong = grids[axis][profile(original, trial, grids, axis)[0] > allowed]
            except GeometryError:  # the denominator would vanish
                wrong = basis.breaks[chosen]
            if not len(wrong):
                result = trial
                break
            knots = basis.breaks[chosen]
            kept = np.union1d(kept, knots[np.searchsorted((knots[1:] + knots[:-1]) / 2, wrong)])
            chosen &= ~np.isin(basis.breaks, kept)


def _costs(shape: TensorShape, axis: int) -> Array:
    """For each break, about how far the net must move to do without it once: from the jumps of the derivatives."""
    basis, net = shape.bases[axis], shape._centred_net
    if shape.rational:
        net = net * np.append(np.ones(shape.dimension), shape._extent) / np.abs(shape.weights).max()
    costs, spare, p = np.full(len(basis.breaks), np.inf), _spare(basis) > 0, basis.degree
    for count in np.unique(basis._multiplicities[spare]):
        places = np.flatnonzero(spare & (basis._multiplicities == count))
        before, after = np.nextafter(basis.breaks[np.where(places, places, -1)], -np.inf), basis.breaks[places]
        costs[places] = 0
        for order in [p + 1 - count] if isinstance(basis, SplineBasis) else range(1, p + 1):
            with np.errstate(all="ignore"):
                left, right = basis._band(before, order), basis._band(after, order)
                factors = np.pad(right.values, ((0, 0), (count, 0))) - np.pad(left.values, ((0, 0), (0, count)))
                jumps = norm(right.apply(net, axis) - left.apply(net, axis)).swapaxes(0, axis).reshape(len(places), -1)
                costs[places] = np.fmax(costs[places], jumps.max(axis=1) / np.abs(factors).sum(axis=1))
    return costs


def _apart(basis: Basis, costs: Array) -> Mask:
    """The cheapest breaks, in tolerances, that are worth trying and too far apart to disturb each other."""
    chosen, blocked = np.zeros(len(costs), dtype=bool), costs > 2.0**basis.degree
    if isinstance(basis, TrigonometricBasis):
        blocked[1:-1] |= basis.alpha[1:] + basis.alpha[:-1] > np.pi * (1 + 1e-13)
    room = basis.size - basis.degree - 1
    for i in np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]:
        if not blocked[i] and room > 0:
            reach = 1 if costs[i] < 0.05 else basis.degree
            chosen[i], blocked[max(i - reach, 0) : i + reach + 1], room = True, True, room - 1
    return chosen
