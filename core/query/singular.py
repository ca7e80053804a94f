"""Inflections and cusps: where the binormal, or the velocity, passes through zero and turns round.

Both are polynomials over each cell, once cleared of denominators, so subdivision misses none.
"""

from functools import lru_cache

import numpy as np

from ..checks import Array, positive
from ..shapes import Curve
from ..shapes.limits import VANISHING
from ..vectors import dot, padded
from .arguments import checked_curve, is_closed
from .cells import Cells, cells_of, multiplied
from .enclosures import inner, length, ratio

_MOST_CELLS = 10_000


def cusps(curve: Curve, tolerance: float | None = None) -> Array:
    """The parameters, in order, at which a curve stops and turns back.

    It counts as stopped where its speed would take it less than `tolerance` in a knot span.
    """
    cells, tolerance = _prepared(checked_curve(curve, "finding cusps"), curve.dimension, tolerance)
    velocity = _velocity(cells.nets)
    return _middles(curve, _reversals(velocity / tolerance, cells, is_closed(curve, tolerance)))


def inflections(curve: Curve, tolerance: float | None = None) -> Array:
    """The parameters, in order, at which a curve goes on smoothly but bends the other way.

    A knot at which the curvature jumps across zero counts, and so does the middle of a straight stretch between
    opposite bends. Bending by less than `tolerance` in a knot span counts as straight.
    """
    cells, tolerance = _prepared(checked_curve(curve, "finding inflections"), 3, tolerance)
    velocity = _velocity(cells.nets)
    if len(velocity) < 2:
        return np.empty(0)
    # The weight's own derivative adds only a multiple of the velocity, which the cross product drops.
    change = np.diff(velocity, axis=0) * (len(velocity) - 1)
    first, second = [1, 2, 0], [2, 0, 1]
    binormal = multiplied(velocity[:, first], change[:, second]) - multiplied(velocity[:, second], change[:, first])
    gaps = _reversals(ratio(binormal, tolerance * length(velocity).mean(axis=0)), cells, is_closed(curve, tolerance))
    if gaps.size:
        before, after = (curve._tangents(t[:, None]) for t in (np.nextafter(gaps[0], -np.inf), gaps[1]))
        gaps = gaps[:, dot(before, after) > 0.9999]
    return _middles(curve, gaps)


def _prepared(curve: Curve, dimension: int, tolerance: float | None) -> tuple[Cells, float]:
    """The cells, each about its own first point and with weights near 1; and the tolerance."""
    cells = cells_of(curve, padded(curve._finite_points[0], dimension))
    weights = cells.nets[:, -1:] / cells.nets[:, -1:].mean(axis=0)
    nets = np.concatenate([(cells.points - cells.points[0]) * weights, weights], axis=1)
    if tolerance is None:
        tolerance = VANISHING * curve._extent + 1e-14 * np.abs(curve._finite_points).max() or 1.0
    return Cells(nets, cells.lows, cells.highs), positive(tolerance, "tolerance")


def _velocity(nets: Array) -> Array:
    """The Bernstein coefficients of w² times the derivative."""
    steps = np.diff(nets, axis=0) * (len(nets) - 1)
    if np.abs(steps[:, -1]).max() < 1e-14:
        return steps[:, :-1]
    return multiplied(steps[:, :-1], nets[:, -1:]) - multiplied(steps[:, -1:], nets[:, :-1])


def _reversals(field: Array, over: Cells, closed: bool) -> Array:
    """The stretches (2, n) across which a polynomial vector `field` (count, dimension, cells) reverses.

    It counts as zero where it is shorter than 1. A stretch across the seam of a `closed` curve ends before it starts.
    """
    cells, clear = Cells(field, over.lows, over.highs), []
    for _ in range(12):
        mean = cells.nets.mean(axis=0)
        away = inner(cells.nets, mean).min(axis=0) > length(mean)
        clear.append(np.vstack([cells.lows, cells.highs, cells.nets[0], cells.nets[-1]])[:, away])
        cells = cells.take(~away & (length(cells.nets).max(axis=0) > 1))
        if not 0 < len(cells) <= _MOST_CELLS + 4 * len(over):
            break
        cells = _sixteenths(cells)
    table = np.hstack(clear)
    table = table[:, np.lexsort(table[1::-1])]
    (lows, highs), (starts, ends) = table[:2], np.split(table[2:], 2)
    lows, starts = np.roll(lows, -1), np.roll(starts, -1, axis=1)
    cosine = ratio(inner(ends, starts), length(ends) * length(starts))
    # Beside a zero, what is left of the field off its line still shows; across a jump nothing excuses an angle.
    turned = cosine < np.where(np.maximum(length(ends), length(starts)) < 2, -0.9, -0.99999)
    turned[-1:] &= closed
    return np.stack([highs, lows])[:, turned]


def _sixteenths(cells: Cells) -> Cells:
    parts, count = _cut_identity(len(cells.nets)), len(cells)
    nets = np.moveaxis(np.tensordot(parts.nets, cells.nets, (1, 0)), 1, 2).reshape(*cells.nets.shape[:2], -1)
    index = np.tile(np.arange(count), len(parts))
    return Cells(nets, *(cells.parameters(index, np.repeat(ends, count, axis=1)) for ends in (parts.lows, parts.highs)))


@lru_cache(maxsize=64)
def _cut_identity(size: int) -> Cells:
    """The matrices that cut a polynomial into sixteen."""
    cells = Cells(np.eye(size)[..., None], np.zeros((1, 1)), np.ones((1, 1)))
    for _ in range(4):
        cells = cells.halved(np.zeros(len(cells), dtype=np.intp))
    return cells


def _middles(curve: Curve, gaps: Array) -> Array:
    (low, high), (start, end) = curve.domain, gaps
    middles = (start + end + (end < start) * (high - low)) / 2
    middles = np.where(middles >= high - 1e-9 * (high - low), np.maximum(middles - (high - low), low), middles)
    return np.sort(curve.bases[0]._snapped(middles))
