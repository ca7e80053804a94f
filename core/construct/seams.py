"""Sections turned to run the same way and to start at matching places, so that a loft does not twist."""

from collections.abc import Sequence

import numpy as np

from ..bases import BernsteinBasis, SplineBasis
from ..checks import Array
from ..edit.convert import to_nurbs
from ..edit.parameters import reverse
from ..joints.joining import join
from ..shapes import Curve
from ..vectors import cross, norm, unit
from .sampling import at_shares, is_closed, is_point, least_rotation, shares_of

_SHARES = (np.arange(96) + 0.5) / 96
_SEAMS = 1440  # places at which a seam is tried
# A seam at a knot adds no control points, and stays put while a section is edited: it wins if it is this good.
_GOOD_ENOUGH = 0.999


def aligned(curves: Sequence[Curve]) -> list[Curve]:
    """The curves, each reversed or with its seam moved to match the one before. The first stays as it is."""
    result: list[Curve] = []
    previous = None
    for curve in curves:
        if not is_point(curve):
            previous = curve = curve if previous is None else _matched(curve, previous)
        result.append(curve)
    return result


def with_seam(curve: Curve, t: float) -> Curve:
    """A closed curve that starts at its parameter `t`, at the same pace."""
    basis = curve.bases[0]
    low, high = basis.domain
    if (t := float(basis._snapped(np.array([t]))[0])) in (low, high):
        return curve
    if basis.periodic:
        curve = curve if t in basis.breaks else curve.insert_knot(t)
        first = int(np.searchsorted(curve.knots, t))
        knots = np.append(curve.knots[first:-1] - t + low, curve.knots[: first + 1] - t + high)
        points, weights = np.roll(curve.points, -first, axis=0), np.roll(curve.weights, -first)
        return Curve._of(
            [SplineBasis(basis.degree, np.append(np.minimum(knots[:-1], high), high), True)], points, weights
        )
    before, after = (to_nurbs(curve) if isinstance(basis, BernsteinBasis) else curve).split(t)
    return join([after, before])


def _matched(curve: Curve, previous: Curve) -> Curve:
    target, own = at_shares(previous, _SHARES), at_shares(curve, _SHARES)
    step = own.mean(axis=0) - target.mean(axis=0)
    target, own = target - target.mean(axis=0), own - own.mean(axis=0)
    if is_closed(previous) and is_closed(curve) and curve.dimension == 3:
        target = target @ _bend(target, own, unit(step)).T
    if not is_closed(curve):
        forward, backward = np.sum(own * target), np.sum(own[::-1] * target)
        return reverse(curve) if backward > forward + 1e-9 * np.sum(own * own) else curve
    forward, backward = (_agreement(points, target) for points in (own, own[::-1]))
    if backward.max() > (1 + 1e-9) * forward.max():
        curve, forward = reverse(curve), backward
    return with_seam(curve, curve.domain[0] + _best_seam(curve, forward) * np.ptp(curve.domain))


def _bend(a: Array, b: Array, step: Array) -> Array:
    """The rotation from the plane of one ring of points to that of the next, as a tube along `step` would bend."""
    areas = [cross(ring, np.roll(ring, -1, axis=0)).sum(axis=0) for ring in (a, b)]
    if min(norm(area) / norm(ring).max() ** 2 for area, ring in zip(areas, (a, b), strict=True)) < 1e-3:
        return np.eye(3)
    m, n = map(unit, areas)
    agreement = (m @ step) * (n @ step) if min(abs(m @ step), abs(n @ step)) > 0.2 else m @ n
    return least_rotation(m, n if agreement >= 0 else -n)


def _agreement(points: Array, target: Array) -> Array:
    """How well one centred ring of points follows another, for each of `_SEAMS` as its start: their correlation."""
    spectrum = (np.fft.rfft(points, axis=0) * np.fft.rfft(target, axis=0).conj()).sum(axis=1)
    return np.fft.irfft(spectrum, _SEAMS)


def _best_seam(curve: Curve, scores: Array) -> float:
    """The share of its domain at which a closed curve should start."""
    seam, knots = scores.argmax() / _SEAMS, shares_of(curve, curve.bases[0].breaks)
    for candidate in (0.0, knots[np.abs(knots - seam).argmin()]):
        if scores[round(candidate * _SEAMS) % _SEAMS] >= _GOOD_ENOUGH * scores.max():
            return float(candidate)
    return float(seam)
